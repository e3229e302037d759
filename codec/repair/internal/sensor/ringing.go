package sensor

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec/repair/internal/autoreg"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	ringingWindow = 640
	// Autoregression is slow, so it is tried on a few stretches only.
	ringingStretches = 4
	ringingStretch   = 2048
	// It must take leastGain off the squared error to be used.
	leastGain = 0.05
)

func newInterpolator() *autoreg.Interpolator {
	return &autoreg.Interpolator{Window: ringingWindow, Sensor: true}
}

// tryRinging finds the share that autoregression deserves, which is large for a
// signal that rings: vibration, or a heartbeat. It returns the trials that showed
// it, with the estimates that this share gives.
func (p *panel) tryRinging(actual []hole) (trials []trial) {
	interpolator := newInterpolator()
	if actual[0].Len() > interpolator.Reach() || !actual[0].before || !actual[0].after {
		return nil
	}
	// What it cannot do for short gaps, it seldom can for longer ones.
	if p.thrift > 1 && p.ringingFailures > 2 && p.rung == nil {
		return nil
	}
	var rung [][]float64
	stretches := min(max(ringingStretches/p.thrift, 1), (p.len()+ringingStretch-1)/ringingStretch)
	for i := range stretches {
		start := max((2*i+1)*p.len()/(2*stretches)-ringingStretch/2, 0)
		end := min(start+ringingStretch, p.len())
		x, first := slices.Clone(p.samples[start:end]), len(trials)
		for frame := start + 16; frame < end; frame++ {
			if !p.has(frame) {
				continue
			}
			if t, ok := p.trialAfter(frame, actual[frame%len(actual)]); ok && t.End+16 < end {
				t.estimates = slices.Clone(p.blend(t.hole, t.liveliness, t.frames))
				for i := t.Start; i < t.End; i++ {
					x[i-start] = math.NaN()
				}
				trials, frame = append(trials, t), t.End+2*t.Len()+12+frame%5
			}
		}
		interpolator.Fill(x, nil)
		for _, t := range trials[first:] {
			changes := make([]float64, len(t.frames))
			for i, frame := range t.frames {
				if !math.IsNaN(x[frame-start]) {
					changes[i] = p.scale(x[frame-start]) - t.estimates[i]
				}
			}
			rung = append(rung, changes)
		}
	}

	var along, size, errors, scatter float64
	for k, t := range trials {
		var own float64
		for i, frame := range t.frames {
			own, size = own+rung[k][i]*(p.values[frame]-t.estimates[i]), size+rung[k][i]*rung[k][i]
		}
		along, scatter, errors = along+own, scatter+own*own, errors+p.squaredError(t.frames, t.estimates)
	}
	// The gain must not be the luck of one or two trials.
	if share := min(along/size, 1); share > 0 && share*(2*along-share*size) > leastGain*errors && along*along > 3*scatter && !p.isAlias(p.ring()) {
		p.ringing = share
	} else {
		p.ringingFailures++
	}
	for k, t := range trials {
		for i := range t.estimates {
			t.estimates[i] += p.ringing * rung[k][i]
		}
	}
	return trials
}

// isAlias reports whether the column has been filled with a tone that is not there.
// If a column is known only every few rows, such a tone agrees with it wherever it is
// known, so no trial can tell. But it strays further from straight lines across the
// gaps than the known samples do from lines twice as long.
func (p *panel) isAlias(x []float64) bool {
	var strayed, filled, bent, known float64
	for t, v := range x {
		if n := int(p.counts[t]); p.has(t) && n > 0 && n+1 < p.known() {
			bend := p.values[t] - (p.values[p.nth(n-1)]+p.values[p.nth(n+1)])/2
			bent, known = bent+bend*bend, known+1
		} else if away := p.scale(v) - p.values[t]; !p.has(t) && !math.IsNaN(v) {
			strayed, filled = strayed+away*away, filled+1
		}
	}
	return strayed/filled > bent/known && 20*len(p.spread(p.known(), 1)) < p.known()
}

// ring returns the column as autoregression fills it.
func (t *target) ring() []float64 {
	if t.rung != nil {
		return t.rung
	}
	t.rung = slices.Clone(t.samples)
	near := gaps.Span{Start: max(t.table.Keep.Start-ringingWindow, 0), End: min(t.table.Keep.End+ringingWindow, t.len())}
	interpolator := newInterpolator()
	// In pieces, since its memory grows with the length that it is given.
	for start := near.Start; start < near.End; start += 4 * ringingStretch {
		from, end := max(start-ringingWindow, 0), min(start+4*ringingStretch, near.End)
		x := slices.Clone(t.samples[from:min(end+ringingWindow, t.len())])
		interpolator.Fill(x, nil)
		copy(t.rung[start:end], x[start-from:])
	}
	return t.rung
}

// mixRinging gives autoregression its share of the estimates of a real hole.
func (p *panel) mixRinging(frames []int, estimates []float64) {
	for i, frame := range frames {
		if x := p.ring()[frame]; !math.IsNaN(x) {
			estimates[i] += p.ringing * (p.scale(x) - estimates[i])
		}
	}
}

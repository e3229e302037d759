package sensor

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec/repair/internal/autoreg"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	arWindow = 640
	// Autoregression is slow, so it is tried on a few stretches only.
	arStretches = 4
	arStretch   = 2048
	// It must take leastGain off the squared error to be used.
	leastGain = 0.05
)

func newInterpolator() *autoreg.Interpolator {
	return &autoreg.Interpolator{Window: arWindow, Sensor: true}
}

// tryAutoregression finds the share that autoregression deserves, which is large for a
// signal that rings: vibration, or a heartbeat. It returns the trials that showed
// it, with the estimates that this share gives.
func (p *ensemble) tryAutoregression(actual []hole) (trials []trial) {
	interpolator := newInterpolator()
	if actual[0].Len() > interpolator.Reach() || !actual[0].before || !actual[0].after {
		return nil
	}
	// What it cannot do for short gaps, it seldom can for longer ones.
	if p.economy > 1 && p.arFailures > 2 && p.arFilled == nil {
		return nil
	}
	var arChanges [][]float64
	stretches := min(max(arStretches/p.economy, 1), (p.len()+arStretch-1)/arStretch)
	for i := range stretches {
		start := max((2*i+1)*p.len()/(2*stretches)-arStretch/2, 0)
		end := min(start+arStretch, p.len())
		x, first := slices.Clone(p.samples[start:end]), len(trials)
		for frame := start + 16; frame < end; frame++ {
			if !p.has(frame) {
				continue
			}
			if t, ok := p.trialAfter(frame, actual[frame%len(actual)]); ok && t.End+16 < end {
				t.estimates = slices.Clone(p.blend(t.hole, t.volatility, t.frames))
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
			arChanges = append(arChanges, changes)
		}
	}

	var along, size, errors, scatter float64
	for k, t := range trials {
		var own float64
		for i, frame := range t.frames {
			own, size = own+arChanges[k][i]*(p.values[frame]-t.estimates[i]), size+arChanges[k][i]*arChanges[k][i]
		}
		along, scatter, errors = along+own, scatter+own*own, errors+p.squaredError(t.frames, t.estimates)
	}
	// The gain must not be the luck of one or two trials.
	if share := min(along/size, 1); share > 0 && share*(2*along-share*size) > leastGain*errors && along*along > 3*scatter && !p.isAlias(p.autoregressed()) {
		p.arShare = share
	} else {
		p.arFailures++
	}
	for k, t := range trials {
		for i := range t.estimates {
			t.estimates[i] += p.arShare * arChanges[k][i]
		}
	}
	return trials
}

// isAlias reports whether the column has been filled with a tone that is not there.
// If a column is known only every few rows, such a tone agrees with it wherever it is
// known, so no trial can tell. But it strays further from straight lines across the
// gaps than the known samples do from lines twice as long.
func (p *ensemble) isAlias(x []float64) bool {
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

// autoregressed returns the column as autoregression fills it.
func (t *target) autoregressed() []float64 {
	if t.arFilled != nil {
		return t.arFilled
	}
	t.arFilled = slices.Clone(t.samples)
	near := gaps.Span{Start: max(t.table.Keep.Start-arWindow, 0), End: min(t.table.Keep.End+arWindow, t.len())}
	interpolator := newInterpolator()
	// In pieces, since its memory grows with the length that it is given.
	for start := near.Start; start < near.End; start += 4 * arStretch {
		from, end := max(start-arWindow, 0), min(start+4*arStretch, near.End)
		x := slices.Clone(t.samples[from:min(end+arWindow, t.len())])
		interpolator.Fill(x, nil)
		copy(t.arFilled[start:end], x[start-from:])
	}
	return t.arFilled
}

// mixAutoregression gives autoregression its share of the estimates of a real hole.
func (p *ensemble) mixAutoregression(frames []int, estimates []float64) {
	for i, frame := range frames {
		if x := p.autoregressed()[frame]; !math.IsNaN(x) {
			estimates[i] += p.arShare * (p.scale(x) - estimates[i])
		}
	}
}

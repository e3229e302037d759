package autoreg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/repair/internal/banded"
	"github.com/nutc/nutc/internal/lpc"
)

// chance is the square of a reflection coefficient that n samples of noise seldom
// reach, or 0 if every coefficient is to be believed.
func (p *Interpolator) chance(n int) float64 {
	if p.Sensor {
		return 5 / float64(n)
	}
	return 0
}

// removeBaseline takes away the local mean, or for a sensor the local trend.
func (p *Interpolator) removeBaseline(order int) {
	n := len(p.guess)
	p.padded, p.modelled = banded.Zeros(p.padded, order+n), banded.Zeros(p.modelled, n)
	p.centred = p.padded[order:]
	first := 0
	if p.Sensor {
		first = 1
		floats.SubTo(p.modelled[1:], p.guess[1:], p.guess[:n-1])
	} else {
		copy(p.modelled, p.guess)
	}
	baseline := p.centred[first:]
	copy(baseline, p.modelled[first:])
	p.blur(baseline, p.Window)
	floats.Sub(p.modelled[first:], baseline)
	if p.Sensor {
		floats.CumSum(p.centred, p.modelled)
	} else {
		copy(p.centred, p.modelled)
	}
}

// fitModels gives each quarter of a window the model of the window around it.
// The very first samples have too short a past for that, so each takes the
// filter of the order that fits.
func (p *Interpolator) fitModels(order int, firstPass bool) {
	n := len(p.guess)
	taper := make([]float64, min(p.Window, n))
	for i := range taper {
		taper[i] = math.Sin(math.Pi * (float64(i) + 0.5) / float64(len(taper)))
	}
	floats.Scale(1/floats.Norm(taper, 2), taper)
	tapered := banded.Zeros(nil, len(taper)+order)[:len(taper)]
	p.models = p.models[:0]
	if p.Sensor { // no step leads to the first sample, so it may be anything
		p.models = append(p.models, newModel(1, lpc.Filter{1}, 1/minVariance, order))
	}
	for t := 0; t < n; t = p.models[len(p.models)-1].end {
		end := min(max(t+p.Window/4, order+1), n)
		start := min(max((t+end-len(taper))/2, 0), n-len(taper))
		correlation := banded.Zeros(nil, order+1)
		if !firstPass {
			p.addCovariances(correlation, taper, start)
		}
		if p.Sensor {
			correlation = ofSteps(correlation)
		}
		floats.MulTo(tapered, taper, p.modelled[start:start+len(taper)])
		banded.Accumulate(correlation, tapered, tapered, 1)
		correlation[0] = max(correlation[0], 0) + minVariance
		for f, variance := range levinson(correlation, p.chance(len(taper))) {
			full := len(f) == len(correlation)
			if !full && t > 0 {
				continue
			}
			if p.Sensor {
				f = onSteps(f)
			}
			m := newModel(len(f), f, max(variance, minVariance), order)
			if full {
				m.end = end
			}
			p.models = append(p.models, m)
		}
	}
}

// addCovariances adds what the autocorrelation of the guesses in a window lacks of
// the expected autocorrelation of the samples that they stand for.
func (p *Interpolator) addCovariances(correlation, taper []float64, start int) {
	from, _ := slices.BinarySearch(p.missing, start)
	to, _ := slices.BinarySearch(p.missing, start+len(taper))
	for v := from; v < to; v++ {
		t, covariances := p.missing[v], p.system.Inverse(v)
		later := taper[t-start:]
		own := later[0]
		for j, u := range p.missing[v:min(v+len(covariances), to)] {
			correlation[u-t] += covariances[j] * own * later[u-t]
		}
	}
}

// ofSteps turns a signal's autocorrelation into that of its steps, one lag shorter.
func ofSteps(correlation []float64) []float64 {
	steps := banded.Zeros(nil, len(correlation)-1)
	for lag := range steps {
		steps[lag] = 2*correlation[lag] - correlation[lag+1] - correlation[max(lag-1, 1-lag)]
	}
	return steps
}

package sensor

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	// Trials are sorted into at most maxRegimes by volatility, each with at least
	// trialsPerRegime independent ones.
	maxRegimes      = 4
	trialsPerRegime = 12
	// pooling is how much all the trials count for in a regime, beside its own.
	pooling = 0.2
	// With fewer independent trials than this, a gap gets a straight line.
	fewestTrials = 1.2
)

// An ensemble is the experts for one group of holes, with the trust that each has earned.
type ensemble struct {
	*target
	experts []expert
	guides  []guide

	regimes []regime
	arShare float64 // the share of autoregression in the blend
	skill   float64 // the blend's squared error in the trials, over the line's
	margins margins

	flanks        flanks
	frames        []int
	blended, part []float64
}

// A regime is the weights of the experts in holes up to some volatility. What
// suits a machine at rest may not suit it at work.
type regime struct {
	volatility float64
	weights    []float64
}

// train hides known samples in holes like the real ones, and learns from them.
func (p *ensemble) train(actual []hole) {
	trials := p.trials(actual)
	for i := range trials {
		t := &trials[i]
		p.flanks.find(p.column, t.hole)
		t.estimates = make([]float64, len(p.experts)*len(t.frames))
		for k, e := range p.experts {
			e(t.hole, &p.flanks, t.frames, t.estimates[k*len(t.frames):][:len(t.frames)])
		}
	}
	p.weigh(trials)
	var ours, lines float64
	for i := range trials {
		t, n := &trials[i], len(trials[i].frames)
		blended := make([]float64, n)
		for k, weight := range p.weightsFor(t.volatility) {
			floats.AddScaled(blended, weight, t.estimates[k*n:][:n])
		}
		ours, lines = ours+p.squaredError(t.frames, blended), lines+p.squaredError(t.frames, t.estimates)
		t.estimates = blended
	}
	p.skill = (ours + negligible) / (lines + negligible)
	if arTrials := p.tryAutoregression(actual); p.arShare > 0 {
		trials = arTrials
	}
	for _, t := range trials {
		p.conform(t.hole, t.estimates)
	}
	p.margins = p.findMargins(trials)
}

func (t *target) squaredError(frames []int, estimates []float64) (sum float64) {
	for i, frame := range frames {
		sum += (estimates[i] - t.values[frame]) * (estimates[i] - t.values[frame])
	}
	return sum
}

// weigh finds the regimes and their weights.
func (p *ensemble) weigh(trials []trial) {
	count := independent(trials)
	if count < fewestTrials {
		p.regimes = []regime{{weights: []float64{1}}}
		return
	}
	sorted := slices.SortedStableFunc(slices.Values(trials), func(a, b trial) int { return cmp.Compare(a.volatility, b.volatility) })
	regimes := min(max(int(count/trialsPerRegime), 1), maxRegimes)
	overall := p.errorProducts(trials)
	for i := range regimes {
		own := sorted[i*len(sorted)/regimes : (i+1)*len(sorted)/regimes]
		products := p.errorProducts(own)
		floats.AddScaled(products, pooling*(products[0]+negligible)/(overall[0]+negligible), overall)
		p.regimes = append(p.regimes, regime{own[len(own)-1].volatility, bestBlend(products, len(p.experts), count/float64(regimes))})
	}
}

// errorProducts returns the matrix of the sums of products of the experts' errors.
// A trial counts by the size of its errors and not by their square, or one freak
// event would decide for all.
func (p *ensemble) errorProducts(trials []trial) []float64 {
	n := len(p.experts)
	products, own, errors := make([]float64, n*n), make([]float64, n*n), make([]float64, n)
	for _, t := range trials {
		clear(own)
		for i, frame := range t.frames {
			for k := range errors {
				errors[k] = t.estimates[k*len(t.frames)+i] - p.values[frame]
			}
			for k, e := range errors {
				floats.AddScaled(own[k*n:][:n], e, errors)
			}
		}
		var size float64
		for k := range n {
			size += own[k*n+k]
		}
		floats.AddScaled(products, 1/math.Sqrt(size/float64(n*len(t.frames))+t.volatility/10+negligible), own)
	}
	return products
}

// bestBlend returns the weights, which sum to 1 and are none below 0, that make the
// least error. The fewer the trials, the less it relies on errors cancelling,
// and the more on the first expert.
func bestBlend(products []float64, n int, trials float64) []float64 {
	for i := range n {
		products[i*n+i] = products[i*n+i]*(1+0.5/trials) + negligible
		if i > 0 {
			products[i*n+i] *= 1 + 0.5/trials
		}
	}
	best := 0
	for i := range n {
		if products[i*n+i] < products[best*n+best] {
			best = i
		}
	}
	weights := make([]float64, n)
	weights[best] = 1
	// Even a little of a far worse expert costs more in a gap that is unlike the trials
	// than it saves in those.
	useless := func(i int) bool { return products[i*n+i] > 25*products[best*n+best] }
	for range 50 {
		for i := range n {
			for j := range i { // move weight from j to i
				slope := floats.Dot(products[i*n:][:n], weights) - floats.Dot(products[j*n:][:n], weights)
				if bend := products[i*n+i] + products[j*n+j] - 2*products[i*n+j]; bend > 0 && !useless(i) && !useless(j) {
					step := min(max(-slope/bend, -weights[i]), weights[j])
					weights[i], weights[j] = weights[i]+step, weights[j]-step
				}
			}
		}
	}
	return weights
}

func (p *ensemble) weightsFor(volatility float64) []float64 {
	for _, r := range p.regimes {
		if volatility <= r.volatility {
			return r.weights
		}
	}
	return p.regimes[len(p.regimes)-1].weights
}

// blend returns the experts' estimates at some frames of a hole. The next call
// overwrites them.
func (p *ensemble) blend(h hole, volatility float64, frames []int) []float64 {
	n := len(frames)
	p.blended, p.part = slices.Grow(p.blended[:0], n)[:n], slices.Grow(p.part[:0], n)[:n]
	clear(p.blended)
	p.flanks.find(p.column, h)
	for k, weight := range p.weightsFor(volatility) {
		if weight > 0 {
			p.experts[k](h, &p.flanks, frames, p.part)
			floats.AddScaled(p.blended, weight, p.part)
		}
	}
	return p.blended
}

// fill sets the estimates of a real hole, as far as they are to be kept.
func (p *ensemble) fill(h hole, estimates []gaps.Estimate) {
	p.frames = p.frames[:0]
	for t := max(h.Start, p.table.Keep.Start); t < min(h.End, p.table.Keep.End); t++ {
		p.frames = append(p.frames, t)
	}
	volatility := p.volatility(h)
	values := p.blend(h, volatility, p.frames)
	if p.arShare > 0 {
		p.mixAutoregression(p.frames, values)
	}
	p.conform(h, values)
	lowest, highest := p.constraints.limits(p.column, h)
	for i, t := range p.frames {
		e, margin := &estimates[i], math.NaN()
		if e.Value, e.Guess = p.unscale(values[i]), p.isGuess(h); p.table.Intervals {
			margin = p.radius * p.margin(h, volatility, t)
		}
		e.Value = p.constraints.settle(min(max(e.Value, lowest), highest))
		e.Low, e.High = max(e.Value-margin, lowest), min(e.Value+margin, highest)
	}
}

func (c *column) unscale(x float64) float64 { return c.centre + c.radius*x }

func (c *column) scale(x float64) float64 { return (x - c.centre) / c.radius }

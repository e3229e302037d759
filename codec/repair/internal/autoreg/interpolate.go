package autoreg

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/repair/internal/banded"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

// Samples are scaled to ±1 before these apply.
const (
	// minVariance is a noise floor, 100 dB down, that keeps the equations solvable.
	minVariance = 1e-10
	// maxGuess leaves room for a missing peak above all the known samples.
	maxGuess = 3
	// A residual's variance is judged from those within about pulseRadius of it, and
	// from the model's own variance with the weight modelTrust.
	pulseRadius = 3
	modelTrust  = 0.7
)

// An Interpolator fills short gaps by expectation-maximisation on an
// autoregressive model that changes with time. Each pass has three steps:
//
//  1. Fit a model to each window of the signal as guessed so far. The guesses'
//     covariances count too: without them each model would trust its own echo.
//  2. Weigh each residual by the inverse of its local variance. The pulses that
//     excite a voice are then free to be large, and the ringing between them is not.
//  3. Pick the missing samples that make the weighted residuals smallest.
//
// Step 3 gives what a Rauch–Tung–Striebel smoother would, but its cost follows the
// number of missing samples, which leaves time for models of far higher order.
type Interpolator struct {
	// Window is how many samples a model is fitted to.
	Window int
	// Sensor suits the models to readings, which drift and often have no fine
	// structure. They then describe the steps between samples, and grow only on
	// evidence, so where there is none the result is a straight line.
	Sensor bool

	missing   []int     // the times to fill
	guess     []float64 // all samples, known and guessed
	known     []float64 // the share of known samples about each time
	padded    []float64 // as many zeros as the order, and then centred
	centred   []float64 // guess less its slow baseline
	modelled  []float64 // centred, or for a sensor its steps
	models    []model
	residuals []float64
	weights   []float64
	system    banded.System
	sums      []float64
}

// fill fills x, which has a known sample, with one pass for each of the orders.
// Unless deviations is nil, it gets the standard error of each estimate.
func (p *Interpolator) fill(x, deviations, rails []float64, orders []int) {
	centre, radius := gaps.Extent(x)
	if radius == 0 {
		gaps.Join(x)
		return
	}
	p.missing = p.missing[:0]
	p.guess, p.known = banded.Zeros(p.guess, len(x)), banded.Zeros(p.known, len(x))
	for t, v := range x {
		if p.guess[t] = (v - centre) / radius; math.IsNaN(v) {
			p.missing = append(p.missing, t)
		} else {
			p.known[t] = 1
		}
	}
	gaps.Join(p.guess)
	keepBeyond := func() {
		for i := 0; rails != nil && i < len(p.missing); i++ {
			t := p.missing[i]
			if rail := (rails[t] - centre) / radius; (rail-p.guess[t])*rail > 0 {
				p.guess[t] = rail
			}
		}
	}
	keepBeyond()
	p.blur(p.known, pulseRadius)

	highest := max(len(x)/4, 1)
	for pass := range orders {
		order, next := min(orders[pass], highest), 0
		if pass+1 < len(orders) {
			next = min(orders[pass+1], highest)
		} else if deviations != nil {
			next = order
		}
		p.removeBaseline(order)
		p.fitModels(order, pass == 0)
		p.weigh(pass == 0)
		p.solve(order, next)
		keepBeyond()
	}
	for v, t := range p.missing {
		x[t] = centre + radius*p.guess[t]
		if deviations != nil {
			deviations[t] = radius * math.Sqrt(max(p.system.Inverse(v)[0], 0))
		}
	}
}

// blur smooths x with a triangle, by two running means over ±radius samples.
func (p *Interpolator) blur(x []float64, radius int) {
	p.sums = banded.Zeros(p.sums, len(x)+1)
	for range 2 {
		floats.CumSum(p.sums[1:], x)
		for t := range x {
			from, to := max(t-radius, 0), min(t+radius+1, len(x))
			x[t] = (p.sums[to] - p.sums[from]) / float64(to-from)
		}
	}
}

// weigh finds the residuals and their weights. Straight lines leave residuals that
// say little, so the first pass goes by the models alone.
func (p *Interpolator) weigh(firstPass bool) {
	p.residuals, p.weights = banded.Zeros(p.residuals, len(p.guess)), banded.Zeros(p.weights, len(p.guess))
	t := 0
	for _, m := range p.models {
		clear(p.residuals[t:m.end]) // the model before has run over into them
		banded.Accumulate(p.residuals[t:m.end], m.taps, p.padded[t:], 1)
		t = m.end
	}
	floats.MulTo(p.weights, p.residuals, p.residuals)
	p.blur(p.weights, pulseRadius)
	t = 0
	for _, m := range p.models {
		for ; t < m.end; t++ {
			if firstPass {
				p.weights[t] = 1 / m.variance
			} else { // only known samples add to the residuals' energy
				p.weights[t] = (p.known[t] + modelTrust) / (max(p.weights[t], 0) + modelTrust*m.variance)
			}
		}
	}
}

// solve moves the guesses to the least-squares solution, and finds as much of
// their covariance as a model of the next order needs.
func (p *Interpolator) solve(order, nextOrder int) {
	p.system.Reset(p.missing, order, nextOrder)
	excess := make([]float64, len(p.missing))
	effects, ties := make([]float64, order+1), banded.Zeros(nil, order+1)
	models := p.models
	for v, t := range p.missing {
		for models[0].end <= t {
			models = models[1:]
		}
		row := p.system.Row(v)
		neighbours := p.missing[v : v+len(row)]
		ties = banded.Zeros(ties, neighbours[len(row)-1]-t+1)
		for i, from := 0, t; i < len(models) && from <= t+order; i++ {
			to := min(models[i].end, t+order+1)
			excess[v] += p.tie(ties, effects[:to-from], models[i].taps[order-(to-1-t):], to)
			from = to
		}
		for j, u := range neighbours {
			row[j] = ties[u-t]
		}
	}
	p.system.Solve(excess)
	for v, t := range p.missing {
		if !math.IsNaN(excess[v]) {
			p.guess[t] = bounded(p.guess[t] - excess[v])
		}
	}
	if nextOrder > 0 {
		p.system.Invert()
	}
}

// tie adds one model's part to a row of the normal equations. The row's sample
// enters the residual at end−1−k through taps[k], for each k that effects has room
// for, and the sample lag later enters it through taps[k+lag]. So tie adds the
// weighted products to ties[lag], and returns those with the residuals.
func (p *Interpolator) tie(ties, effects, taps []float64, end int) (slope float64) {
	weights, residuals := p.weights[end-len(effects):end], p.residuals[end-len(effects):end]
	for k, tap := range taps[:len(effects)] {
		effect := weights[len(effects)-1-k] * tap
		effects[k] = effect
		slope += effect * residuals[len(effects)-1-k]
	}
	for lag := 0; lag < min(len(ties), len(taps)); lag += banded.Block {
		banded.Accumulate(ties[lag:min(lag+banded.Block, len(ties))], effects[:min(len(effects), len(taps)-lag)], taps[lag:], 1)
	}
	return slope
}

func bounded(guess float64) float64 { return min(max(guess, -maxGuess), maxGuess) }

package statespace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/predictor/internal/linear"
)

// An armax is the model
//
//	y[n] = Σ a[i]·y[n−i] + Σ b[i]·u[n−i] + Σ c[i]·e[n−i] + d·u[n] + offset + e[n]
//
// This is the paper's (3), with the forecast errors e in place of its sensor
// noise, which cannot be observed. It runs in observer form: state i is the
// part of the forecast for i samples ahead that the past has already settled.
type armax struct {
	order int
	// weights holds a, b, the initial state, d, offset and c, in that order.
	weights  []float64
	variance float64 // of e
}

// Where each group starts in the weights.
func (m armax) inputs() int      { return m.order }
func (m armax) initial() int     { return 2 * m.order }
func (m armax) feedthrough() int { return 3 * m.order }
func (m armax) offset() int      { return 3*m.order + 1 }
func (m armax) errors() int      { return 3*m.order + 2 }

// identify returns the model with the least forecast errors on scaled samples,
// choosing its order by the Bayesian information criterion. With outputOnly, c is 0.
func identify(samples []sample, maxOrder int, outputOnly bool) armax {
	const refinements = 12
	known, bridged := float64(countKnown(samples)), bridge(samples)
	best, bestScore := armax{}, math.Inf(1)
	for order := 1; order <= maxOrder && (order == 1 || float64(12*order) <= known); order++ {
		model := firstGuess(samples, bridged, order, outputOnly)
		free := len(model.weights)
		if outputOnly {
			free = model.errors()
		}
		model = model.improve(samples, free, refinements)
		if score := known*math.Log(model.variance) + float64(free)*math.Log(known); score < bestScore {
			best, bestScore = model, score
		}
	}
	return best
}

// firstGuess returns a model from which to search.
//
// A slow system behind a noisy sensor needs a c that averages over many samples,
// and a search from c = 0 does not find it. But for a fixed c the other weights
// are a linear problem, so many can be tried: first with all roots in one place,
// then with roots that close in on those of a, where sensor noise alone would put
// them (as Steiglitz and McBride do).
func firstGuess(samples, bridged []sample, order int, outputOnly bool) armax {
	best := idle(make([]float64, order))
	best.variance = best.run(samples, nil)
	try := func(roots []float64, shrink float64) armax {
		m := idle(scaleRoots(roots, shrink))
		m = m.improve(bridged, m.errors(), 1)
		if m.variance = m.run(samples, nil); m.variance < best.variance {
			best = m
		}
		return m
	}
	allAtOne, binomial := make([]float64, order), -1.0
	for i := range allAtOne {
		binomial *= -float64(order-i) / float64(i+1)
		allAtOne[i] = binomial
	}
	try(allAtOne, 0)
	if outputOnly {
		return best
	}
	for _, pole := range []float64{0.6, 0.9, 0.98, 0.996} {
		try(allAtOne, pole)
	}
	latest := best
	for _, shrink := range []float64{0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998} {
		latest = try(latest.weights[:order], shrink)
	}
	return best
}

// idle returns the model with the given a that always forecasts 0.
func idle(a []float64) armax {
	m := armax{order: len(a), weights: make([]float64, 4*len(a)+2)}
	copy(m.weights, a)
	floats.ScaleTo(m.weights[m.errors():], -1, a)
	return m
}

// scaleRoots multiplies the roots of 1 − Σ a[i]·z^−(i+1) by a factor.
func scaleRoots(a []float64, factor float64) []float64 {
	a = slices.Clone(a)
	for i := range a {
		a[i] *= math.Pow(factor, float64(i+1))
	}
	return a
}

// bridge returns the samples with each lost output on the line between its neighbours.
func bridge(samples []sample) []sample {
	samples = slices.Clone(samples)
	last := 0
	for i, s := range samples {
		if math.IsNaN(s.output) {
			continue
		}
		for j := last + 1; j < i; j++ {
			samples[j].output = s.output + (samples[last].output-s.output)*float64(i-j)/float64(i-last)
		}
		last = i
	}
	return samples
}

// improve takes Levenberg–Marquardt steps on the first free weights.
func (m armax) improve(samples []sample, free, steps int) armax {
	const (
		leastDamping = 1e-12
		enough       = 0.5 // gain in twice the log likelihood
	)
	damping := leastDamping
	for range steps {
		problem := newLeastSquares(free, len(samples))
		m.variance = m.run(samples, problem)
		problem.reduce()
		before := m.variance
		for ; m.variance == before && damping < 100; damping *= 10 {
			trial := armax{order: m.order, weights: slices.Clone(m.weights)}
			floats.Add(trial.weights[:free], problem.solve(damping))
			if !trial.stable(len(samples)) {
				continue
			}
			if trial.variance = trial.run(samples, nil); trial.variance < before {
				m = trial
			}
		}
		damping = max(damping/100, leastDamping)
		if !(float64(len(samples))*math.Log(before/m.variance) > enough) {
			break
		}
	}
	return m
}

// stable reports whether errors die away, and forecasts grow by no more than a
// factor of e over a tenth of the samples. Some growth is needed to follow a
// system that is still speeding up.
func (m armax) stable(samples int) bool {
	feedback := slices.Clone(m.weights[m.errors():])
	floats.Scale(-1, feedback)
	return rootsWithin(feedback, 1) && rootsWithin(m.weights[:m.order], 1+10/float64(samples))
}

// rootsWithin is the Schur–Cohn test on 1 − Σ a[i]·z^−(i+1).
func rootsWithin(a []float64, radius float64) bool {
	a = scaleRoots(a, 1/radius)
	for n := len(a) - 1; n >= 0; n-- {
		reflection := a[n]
		if !(math.Abs(reflection) < 1) {
			return false
		}
		for i, j := 0, n-1; i <= j; i, j = i+1, j-1 {
			shrink := 1 - reflection*reflection
			a[i], a[j] = (a[i]+reflection*a[j])/shrink, (a[j]+reflection*a[i])/shrink
		}
	}
	return true
}

// run returns the mean squared forecast error. A lost output is replaced by its
// forecast. If problem is not nil, it also gathers each forecast's gradient there.
func (m armax) run(samples []sample, problem *leastSquares) float64 {
	const floor = 1e-18 // an exact fit still leaves rounding
	w, size := m.weights, len(m.weights)
	a, b, c := w[:m.order], w[m.inputs():], w[m.errors():]
	state := append(slices.Clone(w[m.initial():m.feedthrough()]), 0)
	slopes := make([]float64, (m.order+1)*size) // of each state, by each weight
	for i := range m.order {
		slopes[i*size+m.initial()+i] = 1
	}
	gradient := make([]float64, size)

	var sum, known float64
	for _, s := range samples {
		forecast := state[0] + w[m.feedthrough()]*s.input
		y, lost := s.output, math.IsNaN(s.output)
		if lost {
			y = forecast
		} else {
			known++
		}
		e := y - forecast
		sum += e * e
		for i := range a {
			state[i] = state[i+1] + a[i]*y + b[i]*s.input + c[i]*e
		}
		state[0] += w[m.offset()]
		if problem == nil {
			continue
		}

		copy(gradient, slopes)
		gradient[m.feedthrough()] += s.input
		for i := range m.order { // the initial state's effect fades into slow denormals
			if g := &gradient[m.initial()+i]; math.Abs(*g) < 1e-100 {
				*g = 0
			}
		}
		if !lost {
			problem.add(gradient, e)
		}
		for i := range a {
			feedback := -c[i]
			if lost {
				feedback = a[i]
			}
			row := slopes[i*size : (i+1)*size]
			floats.AddScaledTo(row, slopes[(i+1)*size:(i+2)*size], feedback, gradient)
			row[i] += y
			row[m.inputs()+i] += s.input
			row[m.errors()+i] += e
		}
		slopes[m.offset()]++
	}
	return sum/known + floor
}

// system returns the model for a Kalman filter, which unlike run knows how much
// to trust the first samples after a loss. Its state is the observer's, then e,
// then a constant 1.
func (m armax) system() linear.System {
	w, noise, one := m.weights, m.order, m.order+1
	square := func() [][]float64 {
		rows := make([][]float64, m.order+2)
		for i := range rows {
			rows[i] = make([]float64, len(rows))
		}
		return rows
	}
	s := linear.System{
		Transition: square(), ProcessNoise: square(),
		Input: make([]float64, m.order+2), Output: make([]float64, m.order+2), Feedthrough: w[m.feedthrough()],
		InitialState: append(slices.Clone(w[m.initial():m.feedthrough()]), 0, 1),
		SensorNoise:  1e-9 * m.variance,
	}
	for i, a := range w[:m.order] {
		if i+1 < m.order {
			s.Transition[i][i+1] = 1
		}
		s.Transition[i][0], s.Transition[i][noise] = a, a+w[m.errors()+i]
		s.Input[i] = w[m.inputs()+i] + a*s.Feedthrough
	}
	s.Transition[0][one], s.Transition[one][one] = w[m.offset()], 1
	s.Output[0], s.Output[noise] = 1, 1
	s.ProcessNoise[noise][noise] = m.variance
	s.InitialCovariance = s.ProcessNoise
	return s
}

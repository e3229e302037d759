package statespace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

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
//
// A slow system behind a noisy sensor needs a c that averages over many samples,
// and a search from c = 0 does not find it. But for a fixed c the other weights
// are a linear problem, so several lengths of memory are tried as starts.
func identify(samples []sample, maxOrder int, outputOnly bool) armax {
	const refinements = 12
	memories := []float64{0, 0.6, 0.9, 0.98, 0.996}
	if outputOnly {
		memories = memories[:1]
	}
	known, bridged := float64(countKnown(samples)), bridge(samples)
	best, bestScore := armax{}, math.Inf(1)
	for order := 1; order <= maxOrder && (order == 1 || float64(12*order) <= known); order++ {
		model := armax{variance: math.Inf(1)}
		for _, memory := range memories {
			start := withMemory(order, memory)
			start = start.improve(bridged, start.errors(), 1)
			if start.variance = start.run(samples, nil); start.variance < model.variance {
				model = start
			}
		}
		if model.weights == nil { // every start ran away among the lost samples
			model = withMemory(order, 0)
		}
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

// withMemory returns a model that forecasts 0, with every root of c at pole.
func withMemory(order int, pole float64) armax {
	m := armax{order: order, weights: make([]float64, 4*order+2)}
	coefficient := 1.0
	for i := range order { // of (1 − pole·z⁻¹)^order
		coefficient *= -pole * float64(order-i) / float64(i+1)
		m.weights[i], m.weights[m.errors()+i] = -coefficient, coefficient
	}
	return m
}

// improve takes Levenberg–Marquardt steps on the first free weights.
func (m armax) improve(samples []sample, free, steps int) armax {
	const (
		leastDamping = 1e-13
		enough       = 0.5 // gain in twice the log likelihood
	)
	damping := leastDamping
	for range steps {
		normal := normalEquations{mat.NewSymDense(free, nil), mat.NewVecDense(free, nil)}
		m.variance = m.run(samples, &normal)
		before := m.variance
		for ; m.variance == before && damping < 1e4; damping *= 30 {
			trial := armax{order: m.order, weights: slices.Clone(m.weights)}
			floats.Add(trial.weights[:free], normal.solve(damping))
			if !trial.stable(len(samples)) {
				continue
			}
			if trial.variance = trial.run(samples, nil); trial.variance < before {
				m = trial
			}
		}
		damping = max(damping/900, leastDamping)
		if !(float64(len(samples))*math.Log(before/m.variance) > enough) {
			break
		}
	}
	return m
}

// stable reports whether errors die away, and forecasts grow by no more than a
// factor of e over the given number of samples.
func (m armax) stable(samples int) bool {
	feedback := slices.Clone(m.weights[m.errors():])
	floats.Scale(-1, feedback)
	return rootsWithin(feedback, 1) && rootsWithin(m.weights[:m.order], 1+1/float64(samples))
}

// rootsWithin is the Schur–Cohn test on 1 − Σ a[i]·z^−(i+1).
func rootsWithin(a []float64, radius float64) bool {
	a = slices.Clone(a)
	for i := range a {
		a[i] /= math.Pow(radius, float64(i+1))
	}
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
// forecast. If normal is not nil, it also gathers each forecast's gradient there.
func (m armax) run(samples []sample, normal *normalEquations) float64 {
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
		if normal == nil {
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
			normal.add(gradient, e)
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

// normalEquations are JᵀJ·step = Jᵀe, for a least-squares step.
type normalEquations struct {
	matrix *mat.SymDense
	right  *mat.VecDense
}

func (n *normalEquations) add(gradient []float64, e float64) {
	matrix, right := n.matrix.RawSymmetric().Data, n.right.RawVector().Data
	size := len(right)
	for i, g := range gradient[:size] {
		if g != 0 {
			floats.AddScaled(matrix[i*size+i:(i+1)*size], g, gradient[i:size])
			right[i] += g * e
		}
	}
}

// solve returns the damped step, which is zero if there is none.
func (n *normalEquations) solve(damping float64) []float64 {
	size := n.right.Len()
	damped := mat.NewSymDense(size, nil)
	damped.CopySym(n.matrix)
	for i := range size { // the constant holds still a weight that has no effect
		damped.SetSym(i, i, damped.At(i, i)*(1+damping)+1e-12)
	}
	step := mat.NewVecDense(size, nil)
	var cholesky mat.Cholesky
	if cholesky.Factorize(damped) {
		_ = cholesky.SolveVecTo(step, n.right) // poorly conditioned or not, the step is tried before it is taken
	}
	return step.RawVector().Data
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

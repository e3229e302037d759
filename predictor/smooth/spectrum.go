package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// A spectrum is a periodogram, averaged into bands that widen with frequency.
type spectrum []band

type band struct {
	power    float64
	weight   float64   // how many independent values were averaged
	cos, sin []float64 // of 1, 2, … times its frequency
}

func newSpectrum(measured []float64, mean, deviation float64, order int) (s spectrum) {
	const (
		bandsPerFrequency = 24
		mostBands         = 128  // of the widest kind
		independent       = 0.74 // the share of values that the taper leaves so
	)
	n := len(measured)
	taper := window.NewValues(window.Tukey{Alpha: 0.5}.Transform, n+2)[1 : n+1]
	length := 1 // a power of two, since the transform is slow for large primes
	for length < n {
		length *= 2
	}
	padded := make([]float64, length)
	for i, z := range measured {
		padded[i] = taper[i] * (z - mean) / deviation
	}
	coefficients, energy := fourier.NewFFT(length).Coefficients(nil, padded), floats.Dot(taper, taper)
	for low := 1; low < len(coefficients); {
		high := min(low+max(1, min(low/bandsPerFrequency, len(coefficients)/mostBands)), len(coefficients))
		b := band{weight: independent * float64(high-low) * float64(n) / float64(length)}
		for _, c := range coefficients[low:high] {
			b.power += (real(c)*real(c) + imag(c)*imag(c)) / energy / float64(high-low)
		}
		for lag := 1; lag <= order; lag++ {
			sin, cos := math.Sincos(math.Pi * float64(lag) * float64(low+high-1) / float64(length))
			b.cos, b.sin = append(b.cos, cos), append(b.sin, sin)
		}
		s, low = append(s, b), high
	}
	return s
}

// misfit returns Whittle's negative log likelihood, and its gradient unless that is nil.
func (s spectrum) misfit(x shape, gradient []float64) (sum float64) {
	sensor, driving := x.noises()
	predictors := x.predictors()
	a := predictors[len(predictors)-1]
	var bySensor, byDriving float64
	byA := make([]float64, len(a))
	for _, b := range s {
		cos, sin := b.cos[:len(a)], b.sin[:len(a)]
		re, im := 1-floats.Dot(a, cos), floats.Dot(a, sin)
		response := 1 / (re*re + im*im + quietest*quietest)
		expected := driving*response + sensor
		sum += b.weight * (math.Log(expected) + b.power/expected)
		if gradient != nil {
			slope := b.weight * (expected - b.power) / (expected * expected)
			bySensor, byDriving = bySensor+slope, byDriving+slope*response
			slope *= 2 * driving * response * response
			floats.AddScaled(byA, slope*re, cos)
			floats.AddScaled(byA, -slope*im, sin)
		}
	}
	// A signal can always pass white noise off as its own. Where the record
	// cannot tell, this prior calls it the sensor's.
	const lean = 2
	sum, bySensor = sum-lean*math.Log(sensor), bySensor-lean/sensor
	// A peak between two bands could be of any height, and they would not show it.
	const steepness = 10
	excess := max(0, math.Log(driving*powerGain(predictors)/loudest))
	sum, byDriving = sum+excess*excess*steepness, byDriving+2*excess*steepness/driving
	if gradient == nil {
		return sum
	}
	gradient[0], gradient[1] = bySensor*(sensor-quietest), byDriving*(driving-quietest)
	for m, a := range slices.Backward(predictors) { // back through Levinson's recursion
		byReflection, byLower := byA[m]+4*excess*steepness*a[m]/(1-a[m]*a[m]), make([]float64, m)
		for i := range m {
			byReflection -= byA[i] * predictors[m-1][m-1-i]
			byLower[i] = byA[i] - a[m]*byA[m-1-i]
		}
		gradient[2+m], byA = byReflection*(mostTilted-a[m]*a[m]/mostTilted), byLower
	}
	return sum
}

// fit returns the best shape of an order that it finds from two starts: a shape
// of lower order, and that one with its noise raised to the spectrum's floor.
func (s spectrum) fit(lower shape, order int) shape {
	var total, logTop, top float64
	for i, b := range s {
		total += b.weight
		if 4*i >= 3*len(s) {
			logTop, top = logTop+b.weight*math.Log(b.power+quietest), top+b.weight
		}
	}
	floor := logTop/top - 0.2
	start := make(shape, 2+order)
	if copy(start, lower) == 0 {
		start[0], start[1], start[2] = floor, -3, 2
	}
	raised := slices.Clone(start)
	raised[0], raised[1] = floor, start[1]-2

	problem := optimize.Problem{ // per value, which suits the search's first step
		Func: func(x []float64) float64 { return s.misfit(x, nil) / total },
		Grad: func(gradient, x []float64) {
			s.misfit(x, gradient)
			floats.Scale(1/total, gradient)
		},
	}
	best, least := start, problem.Func(start)
	for _, x := range []shape{start, raised} {
		settings := optimize.Settings{MajorIterations: 150, Converger: &optimize.FunctionConverge{Absolute: 0.05 / total, Iterations: 8}}
		// A search that stalls reports an error along with the best point it reached.
		if result, _ := optimize.Minimize(problem, x, &settings, &optimize.BFGS{}); result != nil && result.F < least {
			best, least = result.X, result.F
		}
	}
	return best
}

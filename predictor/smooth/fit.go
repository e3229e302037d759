package smooth

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nutc/nutc/predictor/internal/linear"
	"github.com/nutc/nutc/predictor/statespace"
)

const (
	defaultOrder = 16
	maxOrder     = 32
)

// Fit returns a model of an evenly spaced record: an autoregressive signal about
// a constant offset, measured with white noise. Its order is at most order, which
// is 1 to 32, or 0 for 16. A lower one is used where it explains the data as well.
func Fit(measured []float64, order int) (*statespace.Model, error) {
	if order = cmp.Or(order, defaultOrder); order < 1 || order > maxOrder {
		return nil, fmt.Errorf("a fitted model's order must be 1 to %d, not %d", maxOrder, order)
	}
	first := slices.IndexFunc(measured, linear.Usable)
	if first < 0 {
		return nil, ErrTooFew
	}
	for measured = measured[first:]; !linear.Usable(measured[len(measured)-1]); {
		measured = measured[:len(measured)-1]
	}
	r, err := newRecord(nil, measured)
	if err != nil {
		return nil, err
	}
	if r.known == len(measured) {
		return fitComplete(measured, order)
	}

	// A spectrum needs every sample. Draw the missing ones, first about a spline
	// and then from each model in turn: the stochastic EM algorithm.
	const rounds = 3
	random := rand.New(rand.NewPCG(1, 1))
	curve := r.curve([]Section{{0, r.crossValidate()}})
	complete := slices.Clone(measured)
	draw := func(value func(i int) float64) {
		for i, z := range measured {
			if !linear.Usable(z) {
				complete[i] = value(i)
			}
		}
	}
	draw(func(i int) float64 { return curve.Values[i] + curve.Noise*random.NormFloat64() })
	for range rounds {
		model, err := fitComplete(complete, order)
		if err != nil {
			return nil, err
		}
		s, err := Kalman{Model: model}.prepare(len(measured))
		if err != nil {
			return nil, err
		}
		// A simulated record, bent to pass through the known samples, is a fair draw.
		noise := math.Sqrt(model.SensorNoise)
		simulated := s.simulator(nil, model.InitialCovariance).record(random, func() float64 { return noise * random.NormFloat64() })
		excess := floats.SubTo(make([]float64, len(measured)), measured, simulated)
		s.system.Offset = 0
		bend, _ := s.backward(s.forward(excess))
		draw(func(i int) float64 { return simulated[i] + bend[i] })
	}
	return fitComplete(complete, order)
}

// fitComplete maximises Whittle's likelihood, which compares spectra and so costs
// the same for any length. The order grows until the Bayesian information
// criterion has twice failed to improve.
func fitComplete(measured []float64, order int) (*statespace.Model, error) {
	mean, deviation := stat.MeanStdDev(measured, nil)
	deviation = max(deviation, 1e-12*math.Abs(mean), 1e-30)
	spectrum := newSpectrum(measured, mean, deviation, order)

	var best, current shape
	least, failures := math.Inf(1), 0
	for p := 1; p <= order && failures < 2 && (p == 1 || 8*p <= len(measured)); p += min(max(1, p/2), max(1, order-p)) {
		current = spectrum.fit(current, p)
		failures++
		if score := 2*spectrum.misfit(current, nil) + float64(p)*math.Log(float64(len(measured))); score < least {
			best, least, failures = current, score, 0
		}
	}
	model := best.model(mean, deviation)
	if err := model.Validate(); err != nil {
		return nil, fmt.Errorf("no model can be fitted to values of this size: %w", err)
	}
	return model, nil
}

// A shape is a model of a signal of unit variance, in numbers that may take any
// value: the logarithms of the noise's variance and of the driving noise's, then
// the inverse hyperbolic tangent of each reflection coefficient.
type shape []float64

// These limits keep a model within what a Kalman filter can resolve in float64.
const (
	loudest    = 10       // the signal's variance, beyond which a fit is penalised
	quietest   = 1e-11    // the least variance of either noise
	mostTilted = 1 - 1e-7 // the largest reflection coefficient
)

func (s shape) noises() (sensor, driving float64) {
	return quietest + math.Exp(min(s[0], 9)), quietest + math.Exp(min(s[1], 9))
}

// predictors returns the coefficients of the best predictor of each order from 1
// up, by Levinson's recursion. The last of each is its reflection coefficient.
func (s shape) predictors() (all [][]float64) {
	var lower []float64
	for _, x := range s[2:] {
		reflection := mostTilted * math.Tanh(x)
		a := append(make([]float64, len(lower), len(lower)+1), reflection)
		for i := range lower {
			a[i] = lower[i] - reflection*lower[len(lower)-1-i]
		}
		all, lower = append(all, a), a
	}
	return all
}

// powerGain is the signal's variance over that of its driving noise.
func powerGain(predictors [][]float64) float64 {
	gain := 1.0
	for i, a := range predictors {
		gain /= 1 - a[i]*a[i]
	}
	return gain
}

// model returns the shape in companion form, starting in its stationary state.
func (s shape) model(mean, deviation float64) *statespace.Model {
	sensor, driving := s.noises()
	sensor, driving = sensor*deviation*deviation, driving*deviation*deviation
	predictors := s.predictors()
	p := len(predictors)
	autocovariance := []float64{driving * powerGain(predictors)}
	for lag, a := range predictors {
		var next float64
		for i := range a {
			next += a[i] * autocovariance[lag-i]
		}
		autocovariance = append(autocovariance, next)
	}

	square := func() [][]float64 { return slices.Collect(slices.Chunk(make([]float64, p*p), p)) }
	m := &statespace.Model{
		Transition: square(), Output: make([]float64, p), Offset: mean,
		ProcessNoise: square(), SensorNoise: sensor, InitialCovariance: square(),
	}
	m.Transition[0], m.Output[0], m.ProcessNoise[0][0] = predictors[p-1], 1, driving
	for i := range p {
		if i > 0 {
			m.Transition[i][i-1] = 1
		}
		for j := range p {
			m.InitialCovariance[i][j] = autocovariance[max(i-j, j-i)]
		}
	}
	return m
}

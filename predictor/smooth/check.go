package smooth

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/nutc/nutc/predictor/internal/linear"
)

// Significance is the p-value at or below which a test rejects a model. A right
// model then passes all five of a [Report] about 97 times in 100.
const Significance = 0.01

const (
	// bandLength is how many samples, from the first known one, a band covers.
	bandLength = 512
	// simulations, with the real record, make 120 curves. The third lowest and
	// third highest then bound 95%, and the least p-value is below Significance.
	simulations = 119
	bandRank    = 3
)

// A Report says whether a model fits a record. Each figure is a p-value: the
// chance that a right model would look this bad or worse.
type Report struct {
	// Bias tests that the Kalman filter's innovations average zero (thesis 4.4.1).
	Bias float64
	// Whiteness tests that they are uncorrelated. It is the Ljung–Box test, which
	// weighs up to 20 of the thesis's autocovariances (4.4.4) together.
	Whiteness float64
	// The bootstrap bands (thesis 4.6) differ in how they make up sensor noise
	// from a spline's residuals: as Gaussian noise of that size, by drawing
	// residuals, or by drawing them and adding a little Gaussian noise.
	Parametric, Discrete, Smoothed Band
}

// A Band is where the estimate lies, 95 times in 100 at each sample, for records
// simulated from the model. It covers 512 samples from the first known one.
type Band struct {
	Start     int // the index of its first sample
	Low, High []float64
	// Outside is the share of the real estimate that lies outside.
	Outside float64
	// P ranks the real estimate among the simulated ones, by distance from their mean.
	P float64
}

// Fits reports whether the model passed every test.
func (r Report) Fits() bool {
	return min(r.Bias, r.Whiteness, r.Parametric.P, r.Discrete.P, r.Smoothed.P) > Significance
}

// Check tests the model against a record. The same record gives the same report.
func (k Kalman) Check(measured []float64) (Report, error) {
	s, err := k.prepare(len(measured))
	if err != nil {
		return Report{}, err
	}
	var innovations []float64
	for _, st := range s.forward(measured) {
		if !math.IsNaN(st.innovation) {
			innovations = append(innovations, st.innovation/math.Sqrt(st.variance))
		}
	}
	if len(innovations) < fewestKnown {
		return Report{}, ErrTooFew
	}
	report := Report{Bias: bias(innovations), Whiteness: whiteness(innovations)}

	residuals, err := splineResiduals(measured)
	if err != nil {
		return Report{}, err
	}
	random := rand.New(rand.NewPCG(1, 2))
	mean, deviation := stat.MeanStdDev(residuals, nil)
	pick := func() float64 { return residuals[random.IntN(len(residuals))] }
	width := 1.06 * math.Pow(float64(len(residuals)), -0.2) // the kernel's, in deviations (4.6.8)

	b := newBootstrap(*s, k, measured)
	report.Parametric = b.band(random, func() float64 { return mean + deviation*random.NormFloat64() })
	report.Discrete = b.band(random, pick)
	report.Smoothed = b.band(random, func() float64 {
		// This keeps the variance. The ratio is upside down in (4.6.6), which does not.
		return (pick() + width*deviation*random.NormFloat64()) / math.Hypot(1, width)
	})
	return report, nil
}

func bias(innovations []float64) float64 {
	size := floats.Norm(innovations, 2)
	if size == 0 {
		return 1
	}
	return 2 * distuv.UnitNormal.Survival(math.Abs(floats.Sum(innovations))/size)
}

func whiteness(innovations []float64) float64 {
	size := floats.Norm(innovations, 2)
	if size == 0 {
		return 1
	}
	unit := floats.ScaleTo(make([]float64, len(innovations)), 1/size, innovations)
	n, lags := len(unit), min(20, len(unit)/fewestKnown)
	var statistic float64
	for lag := 1; lag <= lags; lag++ {
		correlation := floats.Dot(unit[lag:], unit[:n-lag])
		statistic += float64(n) * float64(n+2) / float64(n-lag) * correlation * correlation
	}
	return distuv.ChiSquared{K: float64(lags)}.Survival(statistic)
}

// splineResiduals returns a picture of the noise that owes nothing to the model.
// A spline follows part of the noise, so they are scaled back up to its full size.
func splineResiduals(measured []float64) (residuals []float64, err error) {
	curve, err := Spline(nil, measured, 0)
	if err != nil {
		return nil, err
	}
	for i, z := range measured {
		if linear.Usable(z) {
			residuals = append(residuals, z-curve.Values[i])
		}
	}
	if deviation := stat.PopStdDev(residuals, nil); deviation > 0 {
		floats.Scale(curve.Noise/deviation, residuals)
	}
	return residuals, nil
}

// A bootstrap compares the estimate from a real record with simulated ones.
type bootstrap struct {
	simulator
	start              int
	measured, estimate []float64
}

func newBootstrap(s smoother, k Kalman, measured []float64) bootstrap {
	start := slices.IndexFunc(measured, linear.Usable)
	end := min(start+bandLength, len(measured))
	measured, s.input = measured[start:end], s.input[start:end]
	b := bootstrap{start: start, measured: measured}

	state, covariance := k.Model.InitialState, k.Model.InitialCovariance
	if covariance == nil || start > 0 { // the model does not say where to start, so the record does
		s.system.InitialState = nil
		if !s.modified {
			s.system.InitialCovariance = nil
		}
		state, covariance = s.smoothedStart(measured), nil
	}
	b.simulator = s.simulator(state, covariance)
	b.estimate, _ = s.backward(s.forward(measured))
	return b
}

// smoothedStart returns the best estimate of the state at the first sample, with
// no knowledge of it beforehand.
func (s smoother) smoothedStart(measured []float64) []float64 {
	s.system.InitialState, s.system.InitialCovariance, s.modified = nil, nil, false
	_, pull := s.backward(s.forward(measured))
	floats.Scale(s.system.VagueVariance(), pull)
	return pull
}

func (b bootstrap) band(random *rand.Rand, sensorNoise func() float64) Band {
	curves := [][]float64{b.estimate}
	for range simulations {
		record := b.record(random, sensorNoise)
		for i, z := range b.measured {
			if !linear.Usable(z) {
				record[i] = z
			}
		}
		curve, _ := b.backward(b.forward(record))
		curves = append(curves, curve)
	}

	band := Band{Start: b.start}
	distances, heights := make([]float64, len(curves)), make([]float64, len(curves))
	for i, actual := range b.estimate {
		for c, curve := range curves {
			heights[c] = curve[i]
		}
		mean, variance := stat.MeanVariance(heights, nil)
		if variance > 0 {
			for c, height := range heights {
				distances[c] += (height - mean) * (height - mean) / variance
			}
		}
		simulated := heights[1:]
		slices.Sort(simulated)
		low, high := simulated[bandRank-1], simulated[simulations-bandRank]
		band.Low, band.High = append(band.Low, low), append(band.High, high)
		if actual < low || actual > high {
			band.Outside += 1 / float64(len(b.estimate))
		}
	}
	band.P = float64(floats.Count(func(d float64) bool { return d >= distances[0] }, distances)) / float64(len(curves))
	return band
}

package smooth

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Correlated noise is only a quick signal, so it is called noise on these terms.
const (
	// Some stiffness must split the record in two, such that the next rung leaves
	// little more: at most plateau times the variance, less an allowance for chance.
	// A random walk leaves 1.68 times as much.
	plateau = 1.5
	// A split that is as clean as this ends the search.
	levelEnough = 1.02
	// The slow part must have dominance times the variance of the quick one.
	dominance = 2
	// The quick part must have no peaks, as a heartbeat has, and must not ring.
	maxKurtosis = 1.5 // above a normal distribution's
	maxRinging  = 0.3

	fewestForColour = 100
	longestMemory   = 512
)

// A colour describes correlated noise. The zero value is white noise whose
// variance is still to be found.
type colour struct {
	variance     float64
	correlations []float64 // from a lag of 1
}

// gain returns how many times more of this noise a spline follows than of white
// noise: the correlations, weighted by its equivalent kernel (Silverman's).
func (c colour) gain(stiffness float64) float64 {
	gain, width := 1.0, math.Sqrt(2*math.Sqrt(stiffness))
	for k, correlation := range c.correlations {
		u := float64(k+1) / width
		gain += 2 * correlation * math.Exp(-u) * (math.Cos(u) + math.Sin(u))
	}
	return gain
}

// findColour looks for correlated noise. The error of coarse rounding is noise
// whatever it looks like.
func (r *record) findColour(rounded bool) colour {
	values, indices := r.knownValues()
	if len(values) < fewestForColour {
		return colour{}
	}
	var split, last float64
	flattest, total := math.Inf(1), stat.Variance(values, nil)
	for stiffness := 1.0; stiffness < math.Pow(float64(r.known)/8, 4); stiffness *= rungRatio {
		r.solve([]Section{{0, stiffness}})
		squares, freedom := r.misfit()
		variance := squares / freedom
		chance := 2 * math.Sqrt(math.Pow(stiffness, 0.25)/float64(r.known))
		if variance < flattest*last && (rounded || variance < (plateau-chance)*last) {
			split, flattest = stiffness/rungRatio, variance/last
		}
		if last = variance; (1+dominance)*variance > total || flattest < levelEnough && !rounded {
			break
		}
	}
	if split == 0 {
		return colour{}
	}

	r.solve([]Section{{0, split}})
	for k, i := range indices {
		values[k] = (values[k] - r.fitted[i]) * math.Sqrt(r.weights[i])
	}
	squares, freedom := r.misfit()
	correlation := func(lag int) float64 { return floats.Dot(values[lag:], values[:len(values)-lag]) / squares }
	c, chance := colour{variance: squares / freedom}, 3/math.Sqrt(float64(len(values)))
	if !(correlation(1) > 0.1+chance || rounded && squares > 0) {
		return colour{}
	}
	for lag := 1; lag < min(longestMemory, len(values)/8) && correlation(lag) > 0; lag++ {
		c.correlations = append(c.correlations, correlation(lag))
	}
	// The spline took the slowest of the noise with it, which lowers them all.
	memory := len(c.correlations)
	share := min(c.gain(math.Inf(1))*(1-freedom/float64(len(values)))*1.25, 0.3)
	for i := range c.correlations {
		c.correlations[i] += share * (1 - c.correlations[i])
	}
	if rounded {
		return c
	}
	for lag := memory + 1; lag < min(4*memory+8, len(values)/2); lag++ {
		if math.Abs(correlation(lag)) > maxRinging+chance/2 {
			return colour{}
		}
	}
	if stat.ExKurtosis(values, nil) > maxKurtosis {
		return colour{}
	}
	return c
}

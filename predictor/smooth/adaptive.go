package smooth

import (
	"math"
	"slices"
)

// mostWeight bounds the ratio of one stretch's noise variance to the usual one.
const mostWeight = 1e6

// AdaptiveSpline is [LocalSpline] for noise that is not white and steady. It leaves
// out lone spikes, gives less weight to stretches where the noise is louder, and
// stiffens for noise that is correlated or that comes from coarse rounding. A peak
// that rises and falls over several samples is kept.
//
// The curve's Noise is the usual level. Times are as for [Spline].
func AdaptiveSpline(times, measured []float64) (Curve, error) {
	r, err := newRecord(times, measured)
	if err != nil {
		return Curve{}, err
	}
	values, indices := r.knownValues()
	step := roundingStep(values)
	levels := noiseLevels(values, step*step/12)
	for _, k := range spikes(values, levels) {
		r.values[indices[k]] = math.NaN()
		r.known--
	}
	if usual := quantile(levels, 0.5); usual > 0 {
		k := 0
		for i := range r.weights {
			if k+1 < len(indices) && indices[k+1] == i {
				k++
			}
			r.weights[i] = min(max(usual/levels[k], 1/mostWeight), mostWeight)
			// The best width for a cubic spline grows as the noise's variance to the
			// power 1/9. Weights alone would make that 1/4.
			r.easing[i] = math.Pow(r.weights[i], -5./9)
		}
	}
	return r.curve(r.findSections(r.findColour(step > 0))), nil
}

// knownValues returns the samples that are not missing, and the index of each.
func (r *record) knownValues() (values []float64, indices []int) {
	for i, z := range r.values {
		if !math.IsNaN(z) {
			values, indices = append(values, z), append(indices, i)
		}
	}
	return values, indices
}

// roundingStep returns the step to which values are rounded, if that is so coarse
// that most of them repeat the one before and the rest creep by a single step.
// Otherwise it returns 0.
func roundingStep(values []float64) float64 {
	var changes []float64
	for i, z := range values[1:] {
		if z != values[i] {
			changes = append(changes, math.Abs(z-values[i]))
		}
	}
	if len(changes) < 4 || 2*len(changes) > len(values) {
		return 0
	}
	step := slices.Min(changes)
	if quantile(changes, 0.8) > 1.5*step || slices.Max(values)-slices.Min(values) < 1.5*step {
		return 0
	}
	return step
}

func quantile(values []float64, share float64) float64 {
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)))]
}

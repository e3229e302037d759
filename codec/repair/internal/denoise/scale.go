package denoise

import (
	"fmt"
	"math"
)

const (
	// largestModelled is the largest sample that package smooth takes as known.
	largestModelled = 1e100
	// ordinaryExponent bounds the binary exponent of a peak that needs no scaling.
	ordinaryExponent = 64
)

// estimateAtAnyScale brings a very large or very small signal near 1 first, since
// the smoothers work with its squares. Scaling by a power of two is exact. A
// given model is in the signal's own units, so with one the signal stays as it is.
func (w *window) estimateAtAnyScale(measured []float64, r *result) ([]float64, error) {
	if w.Model != nil {
		if largest := max(peak(measured), peak(w.input)); largest > largestModelled {
			return nil, fmt.Errorf("a sample of size %.3g is beyond the %g that SmoothOptions.Model allows: use a larger unit, or leave out SmoothOptions.Model", largest, largestModelled)
		}
		return w.estimate(measured, r)
	}
	_, exponent := math.Frexp(peak(measured))
	if max(exponent, -exponent) <= ordinaryExponent {
		return w.estimate(measured, r)
	}
	estimate, err := w.estimate(scaled(measured, -exponent), r)
	if r.report != nil {
		for _, band := range bands(r.report) {
			band.Low, band.High = scaled(band.Low, exponent), scaled(band.High, exponent)
		}
	}
	return scaled(estimate, exponent), err
}

// peak returns the size of the largest finite value.
func peak(values []float64) (largest float64) {
	for _, v := range values {
		if finite(v) {
			largest = max(largest, math.Abs(v))
		}
	}
	return largest
}

// scaled returns the values times 2^exponent. Finite ones stay finite.
func scaled(values []float64, exponent int) []float64 {
	result := make([]float64, len(values))
	for i, v := range values {
		if result[i] = v; finite(v) {
			result[i] = min(max(math.Ldexp(v, exponent), -math.MaxFloat64), math.MaxFloat64)
		}
	}
	return result
}

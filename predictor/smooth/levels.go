package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// A noise level is judged from levelBlocks blocks of levelBlock samples.
	levelBlock  = 16
	levelBlocks = 8
	// Variances within this ratio are taken to be the same.
	sameLevel = 1.6
	// medianSquare is the median of the square of a standard normal variable.
	medianSquare = 0.455
)

// noiseLevels returns the variance of the noise about each value, at least floor.
// It goes by the second differences, less those of spikes and peaks.
func noiseLevels(values []float64, floor float64) []float64 {
	bends := make([]float64, len(values)-2)
	for i := range bends {
		bends[i] = values[i] - 2*values[i+1] + values[i+2]
	}
	blocks := (len(values) + levelBlock - 1) / levelBlock
	rough, evident := make([]float64, blocks), make([]float64, blocks)
	for b := range rough {
		from := max(min((b-levelBlocks/2)*levelBlock+levelBlock/2, len(bends)-levelBlocks*levelBlock), 0)
		near := bends[from:min(from+levelBlocks*levelBlock, len(bends))]
		rough[b] = max(trimmedMeanSquare(near)/6, floor)
		if !rings(near) {
			evident[b] = rough[b]
		}
	}
	// That is slow to see loud noise begin, so the loudest nearby is taken.
	// Where the signal rings, it hides the noise, which is taken to be as usual.
	levels := make([]float64, blocks)
	for b := range levels {
		near := evident[max(b-levelBlocks/2-1, 0):min(b+levelBlocks/2+2, blocks)]
		if quantile(near, 0.6) > 0 {
			levels[b] = slices.Max(near)
		}
	}
	usual := quantile(rough, 0.5)
	if seen := slices.DeleteFunc(slices.Clone(levels), func(level float64) bool { return level == 0 }); len(seen) > 0 {
		usual = quantile(seen, 0.5)
	}
	result := make([]float64, len(values))
	for i := range result {
		if result[i] = levels[i/levelBlock]; result[i] == 0 || max(result[i]/usual, usual/result[i]) < sameLevel {
			result[i] = usual
		}
	}
	return result
}

// trimmedMeanSquare leaves out the values beyond 3.5 standard deviations.
func trimmedMeanSquare(values []float64) float64 {
	squares := floats.MulTo(make([]float64, len(values)), values, values)
	variance := quantile(squares, 0.5) / medianSquare
	for range 2 {
		var sum, count float64
		for _, square := range squares {
			if square <= 12*variance {
				sum, count = sum+square, count+1
			}
		}
		variance = sum / count
	}
	return variance
}

// rings reports whether second differences are correlated beyond the two lags over
// which those of noise are.
func rings(bends []float64) bool {
	const firstLag, lags = 3, 24
	if len(bends) < 2*(firstLag+lags) {
		return false
	}
	squares := floats.MulTo(make([]float64, len(bends)), bends, bends)
	var sum float64
	for lag := firstLag; lag < firstLag+lags; lag++ {
		// Each correlation is measured against its own scatter, so that noise whose
		// level changes does not pass for ringing.
		if scatter := floats.Dot(squares[lag:], squares[:len(bends)-lag]); scatter > 0 {
			sum += math.Pow(floats.Dot(bends[lag:], bends[:len(bends)-lag]), 2) / scatter
		}
	}
	return sum > 7*lags // white noise gives about 2 for each lag
}

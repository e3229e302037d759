package vector

import "math"

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 {
	if y = y[:len(x)]; hasAVX2 {
		return dotAVX2(x, y)
	}
	return dotGo(x, y)
}

// AddScaled adds gain·x to y.
func AddScaled(y, x []float64, gain float64) {
	if x = x[:len(y)]; hasAVX2 {
		addScaledAVX2(y, x, gain)
		return
	}
	addScaledGo(y, x, gain)
}

// Mismatch sets sums[i] to keep·sums[i] + (x[i]−target)².
func Mismatch(sums, x []float64, target, keep float64) {
	if x = x[:len(sums)]; hasAVX2 {
		mismatchAVX2(sums, x, target, keep)
		return
	}
	mismatchGo(sums, x, target, keep)
}

// Least returns the first place of the smallest value in x, which holds no NaN.
func Least(x []float64) int {
	if len(x) > 0 && hasAVX2 {
		return leastAVX2(x)
	}
	return leastGo(x)
}

// Transform sets y to the sum of the matrix's rows, row i times x[i].
func Transform(y, x, matrix []float64) {
	if x, matrix = x[:len(y)], matrix[:len(y)*len(y)]; hasAVX2 {
		transformAVX2(y, x, matrix)
		return
	}
	transformGo(y, x, matrix)
}

// Downdate sets the matrix to keep·matrix − weight·x·xᵀ. It first multiplies x by
// √weight in place, so that a symmetric matrix stays so to the last bit.
func Downdate(x, matrix []float64, weight, keep float64) {
	if matrix = matrix[:len(x)*len(x)]; hasAVX2 {
		downdateAVX2(x, matrix, math.Sqrt(weight), keep)
		return
	}
	downdateGo(x, matrix, math.Sqrt(weight), keep)
}

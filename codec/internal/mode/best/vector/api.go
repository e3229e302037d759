package vector

import "math"

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 { return dot(x, y[:len(x)]) }

// AddScaled adds gain·x to y.
func AddScaled(y, x []float64, gain float64) { addScaled(y, x[:len(y)], gain) }

// Mismatch sets sums[i] to keep·sums[i] + (x[i]−target)².
func Mismatch(sums, x []float64, target, keep float64) { mismatch(sums, x[:len(sums)], target, keep) }

// Least returns the first place of the smallest value in x, which is not empty and
// holds no NaN.
func Least(x []float64) int { return least(x) }

// Transform sets y to the sum of the matrix's rows, row i times x[i].
func Transform(y, x, matrix []float64) { transform(y, x[:len(y)], matrix[:len(y)*len(y)]) }

// Downdate sets the matrix to keep·matrix − weight·x·xᵀ. It first multiplies x by
// √weight in place, so that a symmetric matrix stays so to the last bit.
func Downdate(x, matrix []float64, weight, keep float64) {
	downdate(x, matrix[:len(x)*len(x)], math.Sqrt(weight), keep)
}

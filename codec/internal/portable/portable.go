// Package portable has the functions that an encoder's decisions rest on.
//
// The standard library's logarithms and powers differ between CPUs in their last
// bits, and a last bit can tip a search. These use basic arithmetic only, so an
// encoder writes the same file everywhere. They are good to about 12 digits.
package portable

import "math"

// Log2 returns the binary logarithm of x, which must be above 0.
func Log2(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	z := (fraction - 1) / (fraction + 1) // ln fraction = 2·(z + z³/3 + z⁵/5 + …)
	var sum float64
	for n := 25.0; n >= 1; n -= 2 {
		sum = float64(sum*float64(z*z)) + 1/n
	}
	return float64(exponent) + float64(sum*z*(2/math.Ln2))
}

// Exp2 returns 2ˣ, for finite x.
func Exp2(x float64) float64 {
	x = max(-2000, min(2000, x))
	whole := math.Floor(x)
	z, sum := float64((x-whole)*math.Ln2), 1.0
	for n := 14.0; n >= 1; n-- {
		sum = 1 + sum*z/n
	}
	return math.Ldexp(sum, int(whole))
}

// PowerRatio returns the ratio that a number of decibels stands for, rounded up
// by more than any sum of squares is out by.
func PowerRatio(decibels float64) float64 {
	return Exp2(float64(decibels*(math.Ln10/math.Ln2/10))) * (1 + 1e-9)
}

package best

import "math"

// This logarithm and exponential are part of the format. They give the same bits on every
// CPU, which package math's do not. Package portable's do too, but those are for an
// encoder's rare decisions: they are precise, and far too slow to call for each sample.

const (
	fractionBits = 52
	exponentBias = 1023
)

// log2 is within 0.002 of the logarithm of a positive, normal x.
func log2(x float64) float64 {
	bits := math.Float64bits(x)
	f := math.Float64frombits(bits&(1<<fractionBits-1)|exponentBias<<fractionBits) - 1
	bend := float64(f * (1 - f) * (0.4209 - float64(0.1564*f)))
	return float64(int32(bits>>fractionBits)-exponentBias) + f + bend
}

// exp2 is within 0.02% of 2 to the power of x, for x from −1000 to 1000.
func exp2(x float64) float64 {
	whole := math.Floor(x)
	f := x - whole
	bend := float64(f * (1 - f) * (0.3048 + float64(0.0782*f)))
	return float64(math.Float64frombits(uint64(int32(whole)+exponentBias)<<fractionBits) * (1 + f - bend))
}

func power(base, exponent float64) float64 { return exp2(float64(exponent * log2(base))) }

// dot8 is vector.Dot for eight values. They are mostly fresh from scalar code, which a
// vector load would have to wait for.
func dot8(x, y *[8]float64) float64 {
	a, b := float64(x[0]*y[0])+float64(x[4]*y[4]), float64(x[1]*y[1])+float64(x[5]*y[5])
	c, d := float64(x[2]*y[2])+float64(x[6]*y[6]), float64(x[3]*y[3])+float64(x[7]*y[7])
	return (a + c) + (b + d)
}

// lesser is min for numbers that are not NaN, which is quicker if it is mostly the first.
func lesser(x, y float64) float64 {
	if y < x {
		return y
	}
	return x
}

// bit returns 1 for true, and takes no branch.
func bit(set bool) int64 {
	if set {
		return 1
	}
	return 0
}

// round returns the nearest integer, and the upper one of two.
func round(x float64) float64 { return math.Floor(x + 0.5) }

// clamp returns the value from low to high that is nearest to x, and low for NaN.
func clamp(x, low, high float64) float64 {
	switch {
	case x > high:
		return high
	case x >= low:
		return x
	default:
		return low
	}
}

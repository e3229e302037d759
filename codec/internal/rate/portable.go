package rate

import "math"

// The standard library's logarithms and powers differ between CPUs in their last
// bits, and a last bit can tip a search. These use basic arithmetic only, so an
// encoder writes the same file everywhere. They are good to about 12 digits.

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

// A Level is a quantiser step on a nearly logarithmic scale: the exponent of a
// float64 and the top eight bits of its mantissa. Level 0 is a step of 1.
type Level int

// Octave is the difference in [Level] that doubles a step.
const Octave Level = 1 << 8

const (
	levelShift = 52 - 8
	levelBias  = 1023 * Octave
)

// LevelOf returns the highest level whose step is at most the given one.
func LevelOf(step float64) Level {
	return Level(math.Float64bits(max(step, 0))>>levelShift) - levelBias
}

// Step returns the step that l stands for.
func (l Level) Step() float64 { return math.Float64frombits(uint64(l+levelBias) << levelShift) }

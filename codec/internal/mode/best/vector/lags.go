package vector

// LagGroup is the number that the lengths in this file are a multiple of.
const LagGroup = 16

// Mismatch sets sums[i] to keep·sums[i] + (x[i]−target)².
func Mismatch(sums, x []float64, target, keep float64) { mismatch(sums, x[:len(sums)], target, keep) }

func mismatchGo(sums, x []float64, target, keep float64) {
	for i := 0; i < len(sums); i += Quad {
		s, q := (*quad)(sums[i:i+Quad]), (*quad)(x[i:i+Quad])
		d0, d1, d2, d3 := q[0]-target, q[1]-target, q[2]-target, q[3]-target
		s[0], s[1] = float64(keep*s[0])+float64(d0*d0), float64(keep*s[1])+float64(d1*d1)
		s[2], s[3] = float64(keep*s[2])+float64(d2*d2), float64(keep*s[3])+float64(d3*d3)
	}
}

// Least returns the first place of the smallest value in x, which is not empty and
// holds no NaN.
func Least(x []float64) int { return int(least(x)) }

func leastGo(x []float64) float64 {
	at, lowest := 0, x[0]
	for i, v := range x {
		if v < lowest {
			at, lowest = i, v
		}
	}
	return float64(at)
}

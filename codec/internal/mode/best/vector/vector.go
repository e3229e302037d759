// Package vector holds the inner loops of the best preset.
//
// Each has a plain Go form, which defines it. Package gen writes its twins for AVX2,
// AVX-512 and NEON, which round the same operations in the same order, so that a
// stream decodes alike on every CPU. Only the sign of a zero may differ, and nothing
// that is coded depends on that.
//
// The length of every vector is a multiple of [Quad]. The twins are written out for
// the lengths that the preset uses, and leave any other to the Go form.
package vector

//go:generate go run ./gen

const (
	// Quad is the number that every vector's length is a multiple of.
	Quad = 4
	// Line is how many values fill a cache line. Vectors are fastest if they start at one.
	Line = 8
)

// Padded rounds a length up to whole lines.
func Padded(n int) int { return (n + Line - 1) &^ (Line - 1) }

type quad = [Quad]float64

// Dot returns Σ x[i]·y[i], in the format's order. That keeps one sum for each place
// modulo 16. What is left after the last whole 16 goes to the first four sums.
func Dot(x, y []float64) float64 {
	whole := len(x) &^ 15
	a0, a1, a2, a3 := stridedSums(x[:whole], y, 0)
	for i := whole; i < len(x); i += Quad {
		p, q := (*quad)(x[i:i+Quad]), (*quad)(y[i:i+Quad])
		a0, a1, a2, a3 = a0+float64(p[0]*q[0]), a1+float64(p[1]*q[1]), a2+float64(p[2]*q[2]), a3+float64(p[3]*q[3])
	}
	if whole > 0 {
		b0, b1, b2, b3 := stridedSums(x[:whole], y, 4)
		c0, c1, c2, c3 := stridedSums(x[:whole], y, 8)
		d0, d1, d2, d3 := stridedSums(x[:whole], y, 12)
		a0, a1, a2, a3 = (a0+c0)+(b0+d0), (a1+c1)+(b1+d1), (a2+c2)+(b2+d2), (a3+c3)+(b3+d3)
	}
	return (a0 + a2) + (a1 + a3)
}

// stridedSums returns four of the 16 sums of [Dot], which is as many as stay in registers.
func stridedSums(x, y []float64, first int) (s0, s1, s2, s3 float64) {
	for i := first; i < len(x); i += 16 {
		p, q := (*quad)(x[i:i+Quad]), (*quad)(y[i:i+Quad])
		s0, s1, s2, s3 = s0+float64(p[0]*q[0]), s1+float64(p[1]*q[1]), s2+float64(p[2]*q[2]), s3+float64(p[3]*q[3])
	}
	return s0, s1, s2, s3
}

// addScaled adds gain·x to y.
func addScaled(y, x []float64, gain float64) {
	for i := 0; i < len(y); i += Quad {
		p, q := (*quad)(y[i:i+Quad]), (*quad)(x[i:i+Quad])
		p[0] += float64(gain * q[0])
		p[1] += float64(gain * q[1])
		p[2] += float64(gain * q[2])
		p[3] += float64(gain * q[3])
	}
}

// Package vector holds the inner loops of the best preset.
//
// Each has a plain Go form, which defines it, and an AVX2 form that rounds the
// same operations in the same order, so that a stream decodes alike on every
// CPU. The first argument sets the length, which is a multiple of [Lanes].
// Matrices are square and stored row by row.
package vector

//go:generate go run asm.go -out vector_amd64.s -pkg vector

// Lanes is the number that every vector's length is a multiple of.
const Lanes = 4

// dotGo keeps one sum for each position modulo 4, as a register does.
func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for i := 0; i < len(x); i += Lanes {
		x, y := x[i:i+Lanes], y[i:i+Lanes]
		s0 += float64(x[0] * y[0])
		s1 += float64(x[1] * y[1])
		s2 += float64(x[2] * y[2])
		s3 += float64(x[3] * y[3])
	}
	return (s0 + s2) + (s1 + s3)
}

func addScaledGo(y, x []float64, gain float64) {
	for i, v := range x[:len(y)] {
		y[i] += float64(gain * v)
	}
}

func mismatchGo(sums, x []float64, target, keep float64) {
	for i, v := range x[:len(sums)] {
		sums[i] = float64(keep*sums[i]) + float64((v-target)*(v-target))
	}
}

func leastGo(x []float64) int {
	at := 0
	for i, v := range x {
		if v < x[at] {
			at = i
		}
	}
	return at
}

func transformGo(y, x, matrix []float64) {
	clear(y)
	for i, v := range x[:len(y)] {
		addScaledGo(y, matrix[i*len(y):], v)
	}
}

func downdateGo(x, matrix []float64, scale, keep float64) {
	for i := range x {
		x[i] *= scale
	}
	for i, v := range x {
		row := matrix[i*len(x):][:len(x)]
		for j, w := range x {
			row[j] = float64(keep*row[j]) - float64(v*w)
		}
	}
}

// Package vector holds the inner loops of the best preset.
//
// Each has a plain Go form, which defines it, and an AVX2 form that rounds the
// same operations in the same order, so that a stream decodes alike on every
// CPU. The first argument sets the length, which is a multiple of [Lanes].
// Matrices are square and stored row by row.
package vector

//go:generate go run ./gen -out vector_amd64.s -pkg vector

// Lanes is the number that every vector's length is a multiple of.
const Lanes = 4

// dotGo keeps one sum for each position modulo 16, as four registers do. What is
// left after the last whole 16 goes to the first four sums.
func dotGo(x, y []float64) float64 {
	var sums [4 * Lanes]float64
	for ; len(x) >= len(sums); x, y = x[len(sums):], y[len(sums):] {
		for i, v := range y[:len(sums)] {
			sums[i] += float64(x[i] * v)
		}
	}
	for i, v := range x {
		sums[i%Lanes] += float64(v * y[i])
	}
	for half := len(sums) / 2; half > 0; half /= 2 {
		for i := range half {
			sums[i] += sums[i+half]
		}
	}
	return sums[0]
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

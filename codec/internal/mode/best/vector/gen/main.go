// Gen writes the twins of package vector's loops.
package main

import . "github.com/nutc/nutc/internal/dev/simd"

// The lengths that the profiles use, the most frequent first.
var (
	fitLengths    = []int{8, 16, 32, 40, 20, 12, 28, 52, 56, 4}
	lmsLengths    = []int{16, 512, 128, 256}
	filterLengths = []int{16, 40, 32}
)

const line = 8 // vector.Line

func main() {
	Generate("kernel", func() {
		Twinned("predict", predict)
		Twinned("adapt", adapt)
		Twinned("blend", blend)
		Twinned("correlate", correlate)
		Twinned("project", project)
		Twinned("projectKalman", projectKalman)
		Twinned("correct", correct)
		Twinned("mismatch", mismatch)
		Twinned("least", least)
	})
}

// pieces cuts n lanes into pieces of a size, and perhaps a last one that is shorter.
func pieces(n, size int, body func(at, lanes int)) {
	for at := 0; at < n; at += size {
		body(at, min(size, n-at))
	}
}

// repeat runs body so many times, in a loop unless that is once.
func repeat(times int, body func()) {
	if times == 1 {
		body()
		return
	}
	For(NewInt(times), 1, func(Int) { body() })
}

// fold combines the halves of a vector until one lane is left.
func fold(x Vector, combine func(Vector, Operand) Vector) Vector {
	for half := x.Len() / 2; half > 0; half /= 2 {
		x = combine(x.Slice(0, half), x.Slice(half, half))
	}
	return x
}

// total adds n terms up in the order of vector.Dot. It asks for a line of them at a time.
func total(n int, terms func(at, lanes int) Vector) Vector {
	var sums, rest []Vector // two lines, and quads
	pieces(n, line, func(at, lanes int) {
		switch term := terms(at, lanes); {
		case at >= n&^15:
			pieces(lanes, Quad, func(at, _ int) { rest = append(rest, term.Slice(at, Quad)) })
		case at < 2*line:
			sums = append(sums, term)
		default:
			sums[at/line%2] = sums[at/line%2].Add(term)
		}
	})
	if rest == nil {
		return fold(sums[0].Add(sums[1]), Vector.Add)
	}
	if sums != nil {
		rest = append([]Vector{sums[0].Slice(0, Quad)}, rest...)
	}
	first := rest[0]
	for _, quad := range rest[1:] {
		first = first.Add(quad)
	}
	if sums != nil {
		first = first.Add(sums[1].Slice(0, Quad)).Add(sums[0].Add(sums[1]).Slice(Quad, Quad))
	}
	return fold(first, Vector.Add)
}

func dot(x, y Pointer, n int) Vector {
	return total(n, func(at, lanes int) Vector { return x.At(at).Load(lanes).Mul(y.At(at).Load(lanes)) })
}

// scalar returns the number at p in so many lanes.
func scalar(p Pointer, lanes int) Vector { return p.Load(1).Broadcast(lanes) }

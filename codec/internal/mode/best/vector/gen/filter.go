package main

import . "github.com/nutc/nutc/internal/dev/simd"

func predict() {
	f := Param("f")
	Switch(f.Field("Weights").Len(), fitLengths, func(n int) {
		weights, inputs, direction := f.Field("Weights").Follow(), f.Field("Inputs").Follow(), f.Field("Direction").Follow()
		move := scalar(f.Field("Move"), line)
		f.Field("Move").Store(Fill(Float64, 1, Const(0)))
		Result().Store(total(n, func(at, lanes int) Vector {
			moved := move.Slice(0, lanes).Mul(direction.At(at).Load(lanes)).Add(weights.At(at).Load(lanes))
			weights.At(at).Store(moved)
			return moved.Mul(inputs.At(at).Load(lanes))
		}))
	}, HandOver)
}

func adapt() {
	Switch(Len("weights"), lmsLengths, func(n int) {
		weights, history, lanes := Param("weights"), Param("history"), Lanes(Float64)
		move, before := scalar(Arg("move"), lanes), scalar(history, lanes).Variable()
		var sums []Vector
		pieces(16, lanes, func(int, int) { sums = append(sums, Fill(Float64, lanes, Const(0)).Variable()) })

		turn := min(n, 8*lanes)
		repeat(n/turn, func() {
			last := before
			pieces(turn, lanes, func(at, _ int) {
				direction, sum := history.At(at+1).Load(lanes), sums[at/lanes%len(sums)]
				moved := move.Mul(direction).Add(weights.At(at).Load(lanes))
				weights.At(at).Store(moved)
				sum.Set(sum.Add(moved.Mul(Earlier(history.At(at+1), direction, last))))
				last = direction
			})
			before.Set(last)
			weights.Advance(turn)
			history.Advance(turn)
		})
		Result().Store(fold(Join(sums...), Vector.Add))
	}, HandOver)
}

func blend() {
	b := Param("b")
	Switch(b.Field("Sum").Len(), filterLengths, func(n int) {
		var parts [3]Pointer
		var shares [3]Vector
		for k := range parts {
			parts[k], shares[k] = b.Field("Parts").At(k).Follow(), scalar(b.Field("Shares").At(k), line)
		}
		sum := b.Field("Sum").Follow()
		pieces(n, line, func(at, lanes int) {
			term := func(k int) Vector { return shares[k].Mul(parts[k].At(at).Load(lanes)) }
			sum.At(at).Store(term(0).Add(term(1)).Add(term(2)))
		})
	}, HandOver)
}

func correlate() {
	Switch(Len("x"), filterLengths[1:], func(n int) {
		dots, x, y := Param("dots"), Param("x"), Param("y")
		for k := range 3 {
			dots.At(k).Store(dot(x, y.At(k), n))
		}
	}, HandOver)
}

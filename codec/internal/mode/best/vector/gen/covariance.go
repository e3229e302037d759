package main

import . "github.com/nutc/nutc/internal/dev/simd"

func project() {
	f := Param("f")
	Switch(f.Field("Weights").Len(), fitLengths, func(n int) {
		m := matrix{n: n, stride: (n + line - 1) / line * line, from: Param("from"), to: Param("to")}
		m.x, m.v, m.direction = f.Field("Inputs").Follow(), m.to.At(n*m.stride), f.Field("Direction").Follow()
		m.keep = scalar(f.Field("Keep"), Lanes(Float64))

		scale := scalar(f.Field("Scale"), line)
		pieces(n, line, func(at, lanes int) { m.v.At(at).Store(scale.Slice(0, lanes).Mul(m.direction.At(at).Load(lanes))) })

		// A column takes two registers, so wide matrices go in strips.
		widest := map[int]int{2: 20, 4: 20, 8: 40}[Lanes(Float64)]
		pieces(n, widest, m.strip)
		Result().Store(dot(m.direction, m.x, n))
	}, HandOver)
}

type matrix struct {
	n, stride                 int
	from, to, x, v, direction Pointer
	keep                      Vector
}

// strip downdates some columns, and sets their part of the direction.
func (m matrix) strip(first, width int) {
	Comment("a strip of columns")
	lanes := min(width, Lanes(Float64))
	var factors, sums []Vector
	pieces(width, lanes, func(at, lanes int) {
		factors = append(factors, m.v.At(first+at).Load(lanes).Variable())
		sums = append(sums, Fill(Float64, lanes, Const(0)).Variable())
	})

	rows := max(2, Lanes(Float64)/2) // in one turn of the loop
	if m.n*len(sums) <= 16 {
		rows = m.n
	}
	from, to, x, v := m.from.At(first).Variable(), m.to.At(first).Variable(), m.x.Variable(), m.v.Variable()
	repeat(m.n/rows, func() {
		for i := range rows {
			vi, xi := scalar(v.At(i), lanes), scalar(x.At(i), lanes)
			for k, sum := range sums {
				at, n := i*m.stride+k*lanes, sum.Len()
				cell := m.keep.Slice(0, n).Mul(from.At(at).Load(n)).Sub(factors[k].Mul(vi.Slice(0, n)))
				to.At(at).Store(cell)
				sum.Set(sum.Add(cell.Mul(xi.Slice(0, n))))
			}
		}
		if rows < m.n {
			from.Advance(rows * m.stride)
			to.Advance(rows * m.stride)
			x.Advance(rows)
			v.Advance(rows)
		}
	})
	for k, sum := range sums {
		m.direction.At(first + k*lanes).Store(sum)
	}
}

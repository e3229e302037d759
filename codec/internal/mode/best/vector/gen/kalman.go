package main

import . "github.com/nutc/nutc/internal/dev/simd"

const order = 16 // vector.KalmanOrder

// projectKalman moves a row one column right by loading it from one place earlier.
// Whatever that puts in the first lane gives way to the border.
func projectKalman() {
	k, filter, lanes := Param("k"), Param("filter"), Lanes(Float64)
	rows, scaled, border := k.Field("covariance"), k.Field("scaled"), k.Field("border")

	moved := k.Field("Variance").Load(order) // and the gain after it
	border.Store(moved.Mul(scalar(k.Field("Share"), order)))
	v := moved.Mul(scalar(k.Field("Scale"), order))
	scaled.Store(v)

	isFirst := Fill(Float64, lanes, counting(lanes)).Equal(Const(0))
	for i := order - 1; i > 0; i-- {
		vi := scalar(scaled.At(i), lanes)
		pieces(order, lanes, func(j, _ int) {
			cell := rows.At(i - 1).At(j - 1).Load(lanes).Sub(v.Slice(j, lanes).Mul(vi))
			if j == 0 {
				cell = cell.Unless(isFirst, scalar(border.At(i), lanes))
			}
			rows.At(i).At(j).Store(cell)
		})
	}
	top := border.Load(order)
	rows.Store(top)

	Comment("the gain")
	gain := top.Mul(scalar(filter, order))
	for i := 1; i < order; i++ {
		gain = gain.Add(scalar(filter.At(i), order).Mul(rows.At(i).Load(order)))
	}
	k.Field("gain").Store(gain)
	Result().Store(fold(gain.Mul(filter.Load(order)), Vector.Add))
}

func correct() {
	past := Param("past")
	past.Store(scalar(Arg("multiple"), order).Mul(Param("k").Field("gain").Load(order)).Add(past.Load(order)))
}

// counting is 0, 1, 2 and so on.
func counting(lanes int) (p Pattern) {
	for i := range lanes {
		p = append(p, Const(i))
	}
	return p
}

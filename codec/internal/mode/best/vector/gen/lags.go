package main

import (
	"math"

	. "github.com/nutc/nutc/internal/dev/simd"
)

const group = 16 // vector.LagGroup

func mismatch() {
	sums, x, target, keep := Param("sums"), Param("x"), scalar(Arg("target"), group), scalar(Arg("keep"), group)
	For(Len("sums"), group, func(Int) {
		miss := target.Sub(x.Load(group))
		sums.Store(miss.Mul(miss).Add(keep.Mul(sums.Load(group))))
		sums.Advance(group)
		x.Advance(group)
	})
}

// least finds the smallest value in one pass, and the least of its places in another.
// So it has no branch that depends on the values.
func least() {
	x, n, lanes := Param("x"), Len("x"), Lanes(Float64)
	lowest := x.Load(group).Variable()
	For(n, group, func(i Int) { lowest.Set(lowest.Min(x.Index(i).Load(group))) })
	wanted := fold(lowest, Vector.Min).Broadcast(lanes)

	nowhere := Fill(Float64, lanes, Const(math.MaxInt32))
	first, start := nowhere.Variable(), Fill(Float64, lanes, counting(lanes)).Variable()
	For(n, group, func(i Int) {
		values, place := x.Index(i), nowhere
		for at := group - lanes; at >= 0; at -= lanes {
			place = place.Unless(wanted.Equal(values.At(at).Load(lanes)), start.Add(Const(at)))
		}
		first.Set(first.Min(place))
		start.Set(start.Add(Const(group)))
	})
	Result().Store(fold(first, Vector.Min))
}

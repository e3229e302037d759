// Gen writes the kernels of package bulk.
package main

import . "github.com/nutc/nutc/internal/dev/simd"

func main() {
	Generate("kernel", func() {
		lanes := int(Constant("lanes"))
		WideFunc("integers", func() { integers(lanes) })
		WideFunc("floats", func() { floats(lanes) })
		WideFunc("floatPairs", func() { floatPairs(Lanes(Int32)) })
		WideFunc("splitPairs", func() { splitPairs(Lanes(Int32)) })
		WideFunc("distance", func() { distance(lanes) })
	})
}

func integers(n int) {
	dst, src, highest := Param("dst"), Param("src"), Arg("highest").Load(1).Broadcast(n)
	lowest := highest.Xor(Const(-1))
	i, end := NewInt(0), Len("dst")
	While(i.Less(end), func() {
		x := src.Index(i).Load(n)
		whole := x.To(Int32).Max(lowest).Min(highest)
		dst.Index(i).Store(whole)
		If(whole.To(Float64).Sub(x).Any(), func() {
			end.Set(0)
			i.Advance(-n)
		})
		i.Advance(n)
	})
	Result().StoreInt(i)
}

func floats(n int) {
	dst, src, shift := Param("dst"), Param("src"), Arg("shift").Load(1).Broadcast(n)
	For(Len("src"), n, func(i Int) {
		dst.Index(i).Store(src.Index(i).Load(n).ShiftLeft(shift).To(Float64))
	})
}

// A pair of samples is a lane of 64 bits, with the left one in its low half.

func floatPairs(n int) {
	channel := func(name string) func(Int) Vector {
		samples, shift := Param(name), Arg(name+"Shift").Load(1).Broadcast(n)
		return func(i Int) Vector { return samples.Index(i).Load(n).ShiftLeft(shift).As(Uint32).To(Uint64) }
	}
	dst, left, right := Param("dst"), channel("left"), channel("right")
	For(Len("left"), n, func(i Int) {
		dst.Skip(i, 2*dst.Size()).Store(left(i).Or(right(i).ShiftLeft(Const(32))).As(Int32).To(Float64))
	})
}

func splitPairs(n int) {
	left, right, src := Param("left"), Param("right"), Param("pairs")
	For(Len("left"), n, func(i Int) {
		pairs := src.Skip(i, 2*src.Size()).Load(2 * n).As(Uint64)
		left.Index(i).Store(pairs.To(Int32))
		right.Index(i).Store(pairs.ShiftRight(Const(32)).To(Int32))
	})
}

func distance(n int) {
	xs, ys := Param("xs"), Param("ys")
	squares, largest := Fill(Uint64, n/2, Const(0)).Variable(), Fill(Uint32, n, Const(0)).Variable()
	For(Len("xs"), n, func(i Int) {
		x, y := xs.Index(i).Load(n), ys.Index(i).Load(n)
		size := x.Max(y).Sub(x.Min(y)).As(Uint32)
		largest.Set(largest.Max(size))
		even := size.As(Uint64)
		odd := even.ShiftRight(Const(32))
		squares.Set(squares.Add(even.MulLow(even).Add(odd.MulLow(odd))))
	})
	result := Param("result")
	result.Field("squares").Store(fold(squares, Vector.Add))
	result.Field("largest").Store(fold(largest, Vector.Max))
}

// fold combines all of a vector's lanes into one.
func fold(x Vector, combine func(Vector, Operand) Vector) Vector {
	for half := x.Len() / 2; half > 0; half /= 2 {
		x = combine(x.Slice(0, half), x.Slice(half, half))
	}
	return x
}

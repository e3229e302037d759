// Gen writes the kernels of Encoders and Decoders: the scaled code, for its usual cases.
package main

import . "github.com/nutc/nutc/internal/dev/simd"

func main() {
	Generate("kernel", func() {
		WideFunc("encodeUsual", encode)
		WideFunc("decodeUsual", decode)
	})
}

// tableOf and lowBitsOf are tableSet.split. A table is given by its distance from the first,
// in words. NoScale gets far too many low bits, which makes it unusual.
func tableOf(tables Pointer, scale Vector) Vector {
	scale = scale.As(Uint32)
	return scale.Min(scale.And(Const(3)).Add(Constant("lastOctave"))).Mul(Const(tables.At(0).Size() / 4))
}

func lowBitsOf(scale Vector) Vector {
	return scale.As(Uint32).Max(Constant("lastOctave")).Sub(Constant("lastOctave")).ShiftRight(Const(2))
}

// unpack takes a symbol's slots apart. The escape is the symbol that has the last.
func unpack(slots Vector) (start, size, escapes Vector) {
	start, size = slots.And(Const(0xffff)), slots.ShiftRight(Const(16))
	return start, size, start.Add(size).Equal(Constant("TotalSlots")).As(Int32)
}

// times multiplies lanes of 64 bits by lanes of 32.
func times(x, small Vector) Vector {
	y := small.To(Uint64)
	return x.ShiftRight(Const(32)).MulLow(y).ShiftLeft(Const(32)).Add(x.MulLow(y))
}

package main

import . "github.com/nutc/nutc/internal/dev/simd"

// The functions here are those of the same names in package best.

const (
	fractionBits = 52
	exponentBias = 1023
	// unit is the number whose last bit is worth 1. A small integer that is added to it
	// can be read in its bits.
	unit = 1 << fractionBits
)

func log2(x Vector) Vector {
	f := x.And(Bits(unit - 1)).Or(Const(1)).Sub(Const(1))
	bend := f.Mul(from(1, f)).Mul(from(0.4209, f.Mul(Const(0.1564))))
	exponent := x.As(Uint64).ShiftRight(Const(fractionBits)).As(Float64).Or(Const(unit)).Sub(Const(unit + exponentBias))
	return exponent.Add(f).Add(bend)
}

func exp2(x Vector) Vector {
	whole := x.Floor()
	f := x.Sub(whole)
	bend := f.Mul(from(1, f)).Mul(f.Mul(Const(0.0782)).Add(Const(0.3048)))
	scale := whole.Add(Const(unit + exponentBias)).As(Uint64).ShiftLeft(Const(fractionBits)).As(Float64)
	return scale.Mul(f.Add(Const(1)).Sub(bend))
}

func tailsAt(t Vector) (light, heavy Vector) {
	root := t.Mul(t).Add(Const(6)).Sqrt()
	u := over(6, root.Mul(root.Add(t.Abs())))
	light = u.Mul(u).Mul(u).Mul(u.Mul(u.Mul(Const(0.1875)).Sub(Const(0.9375))).Add(Const(1.25)))
	heavy = u.Mul(Const(0.5))
	left := Fill(Float64, t.Len(), Const(0)).Greater(t)
	return light.Unless(left, from(1, light)), heavy.Unless(left, from(1, heavy))
}

func slotsFor(chance Vector) Vector {
	return clamp(chance.Mul(Const(1<<16)), Const(1), Const(1<<16-1)).To(Int32).As(Uint32)
}

func clamp(x Vector, low, high Operand) Vector { return x.Max(low).Min(high) }

// from is c − x, and over is c / x.
func from(c Const, x Vector) Vector { return Fill(Float64, x.Len(), c).Sub(x) }
func over(c Const, x Vector) Vector { return Fill(Float64, x.Len(), c).Div(x) }

func negative(x Vector) Vector { return x.Xor(Bits(1 << 63)) }

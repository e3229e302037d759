package simd

import "slices"

// A Kind is the type of a vector's lanes.
type Kind string

// The kinds have the names of Go's types.
const (
	Float32 Kind = "float32"
	Float64 Kind = "float64"
	Int32   Kind = "int32"
	Uint32  Kind = "uint32"
	Uint64  Kind = "uint64"
)

func (k Kind) size() int {
	if k == Float64 || k == Uint64 {
		return 8
	}
	return 4
}

func (k Kind) isFloat() bool { return k == Float32 || k == Float64 }

// A Vector is some lanes of one kind. Their count is a power of two, or fills whole
// registers. A vector of one lane is a scalar, and is worked on as such.
type Vector struct {
	kind  Kind
	parts []part
}

// An Operand is a [Vector], or a constant that takes the shape of the vector it meets.
type Operand interface{ like(Vector) Vector }

func (x Vector) like(y Vector) Vector {
	if x.kind != y.kind || x.Len() != y.Len() {
		fail("the vectors differ in kind or length")
	}
	return x
}

// Len returns the number of lanes.
func (x Vector) Len() int { return len(x.parts) * x.parts[0].bytes / x.kind.size() }

func (x Vector) each(f func(i int, p part) part) Vector {
	parts := make([]part, len(x.parts))
	for i, p := range x.parts {
		parts[i] = f(i, p)
	}
	return Vector{x.kind, parts}
}

func (x Vector) unary(op operation) Vector {
	return x.each(func(_ int, p part) part { return target.operate(op, x.kind, p) })
}

func (x Vector) binary(op operation, operand Operand) Vector {
	y := operand.like(x)
	return x.each(func(i int, p part) part { return target.operate(op, x.kind, p, y.parts[i]) })
}

// Add returns x + y. On amd64 it is the right operand of any operation that can come
// straight from memory.
func (x Vector) Add(y Operand) Vector { return x.binary(add, y) }

// Sub returns x − y.
func (x Vector) Sub(y Operand) Vector { return x.binary(sub, y) }

// Mul returns x · y.
func (x Vector) Mul(y Operand) Vector { return x.binary(mul, y) }

// MulLow returns the product of the low halves of lanes of Uint64.
func (x Vector) MulLow(y Operand) Vector { return x.binary(mulLow, y) }

// Div returns x / y.
func (x Vector) Div(y Operand) Vector { return x.binary(div, y) }

// Min returns the lesser, or y where x is NaN. Of 0 and −0 it may return either.
func (x Vector) Min(y Operand) Vector { return x.binary(least, y) }

// Max is the opposite of Min.
func (x Vector) Max(y Operand) Vector { return x.binary(greatest, y) }

// And returns x & y, bit by bit, for any kind.
func (x Vector) And(y Operand) Vector { return x.binary(and, y) }

// AndNot returns x &^ y.
func (x Vector) AndNot(y Operand) Vector { return x.binary(andNot, y) }

// Or returns x | y.
func (x Vector) Or(y Operand) Vector { return x.binary(or, y) }

// Xor returns x ^ y.
func (x Vector) Xor(y Operand) Vector { return x.binary(xor, y) }

// Equal returns a mask: all ones where x = y, and zeros elsewhere.
func (x Vector) Equal(y Operand) Vector { return x.binary(equal, y) }

// Greater returns a mask of where x > y.
func (x Vector) Greater(y Operand) Vector { return x.binary(greater, y) }

// Sqrt returns √x.
func (x Vector) Sqrt() Vector { return x.unary(sqrt) }

// Abs returns |x|, for floats.
func (x Vector) Abs() Vector { return x.unary(abs) }

// Floor rounds down.
func (x Vector) Floor() Vector { return x.unary(floor) }

// FloorTo rounds down to a multiple of 1/parts, which is a power of two up to 2¹⁵.
func (x Vector) FloorTo(parts int) Vector {
	if m, ok := target.(avx512); ok {
		return x.each(func(_ int, p part) part { return m.roundTo(x.kind, p, parts, roundDown) })
	}
	return x.Mul(Const(parts)).Floor().Mul(1 / Const(parts))
}

// RoundToEven rounds to the nearest whole number.
func (x Vector) RoundToEven() Vector { return x.unary(round) }

// ShiftLeft returns x << bits.
func (x Vector) ShiftLeft(bits Operand) Vector { return x.shift(shiftLeft, bits) }

// ShiftRight returns x >> bits.
func (x Vector) ShiftRight(bits Operand) Vector { return x.shift(shiftRight, bits) }

func (x Vector) shift(op operation, bits Operand) Vector {
	if n, fixed := bits.(Const); fixed {
		return x.each(func(_ int, p part) part { return target.shift(op, x.kind, p, int(n)) })
	}
	return x.binary(op, bits)
}

// Unless returns x, but y in the lanes where a mask is set.
func (x Vector) Unless(mask Vector, y Operand) Vector {
	mask, other := mask.As(x.kind).like(x), y.like(x)
	return x.each(func(i int, p part) part { return target.choose(mask.parts[i], other.parts[i], p) })
}

// As returns the same bits as another kind.
func (x Vector) As(k Kind) Vector { return Vector{k, x.parts} }

// To converts each lane, as Go does. A float must be within the range of an integer,
// and an integer is Int32 unless both kinds are integers.
func (x Vector) To(k Kind) Vector {
	result := Vector{kind: k}
	switch {
	case k.size() > x.kind.size():
		for _, p := range x.parts {
			result.parts = append(result.parts, target.widen(x.kind, k, p)...)
		}
	case k.size() < x.kind.size():
		for pair := range slices.Chunk(x.parts, 2) {
			result.parts = append(result.parts, target.narrow(x.kind, k, pair))
		}
	default:
		result.parts = x.each(func(_ int, p part) part { return target.convert(x.kind, k, p) }).parts
	}
	return result
}

// Variable returns a copy of x in registers of its own, which [Vector.Set] may change.
func (x Vector) Variable() Vector {
	v := x.each(func(_ int, p part) part { return newPart(p.bytes) })
	v.Set(x)
	return v
}

// Set changes a variable. That is how a value passes from one turn of a loop to the next.
func (x Vector) Set(value Operand) {
	for i, p := range value.like(x).parts {
		target.move(x.parts[i], p)
	}
}

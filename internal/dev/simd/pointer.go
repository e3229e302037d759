package simd

import (
	"fmt"
	"go/types"
	"slices"
)

// An address is an offset from a register, or else from a symbol in a space such as FP.
type address struct {
	base          *register
	symbol, space string
	offset        int
	broadcast     bool // one lane is there, which stands for all
}

func (a address) text(name func(*register) string) string {
	if a.base == nil {
		return fmt.Sprintf("%s+%d(%s)", a.symbol, a.offset, a.space)
	}
	return fmt.Sprintf("%d(%s)", a.offset, name(a.base))
}

// A Pointer is the place of a Go value. That of an array is also that of its first number.
type Pointer struct {
	at  address
	typ types.Type
}

// Field returns the place of a struct's field, which may be that of an embedded struct.
func (p Pointer) Field(name string) Pointer {
	field, path, _ := types.LookupFieldOrMethod(p.typ, false, source, name)
	if field == nil {
		fail("no field " + name + " in " + p.typ.String())
	}
	for _, i := range path {
		fields := slices.Collect(p.typ.Underlying().(*types.Struct).Fields())
		p.at.offset, p.typ = p.at.offset+int(sizes.Offsetsof(fields)[i]), fields[i].Type()
	}
	return p
}

// Size returns the bytes of the value at p.
func (p Pointer) Size() int { return sizeOf(p.typ) }

// At returns the place of an array's i-th element. From anything else it goes i values on.
func (p Pointer) At(i int) Pointer {
	if array, ok := p.typ.Underlying().(*types.Array); ok {
		p.typ = array.Elem()
	}
	p.at.offset += i * sizeOf(p.typ)
	return p
}

// Index is At for an index that is known only when the kernel runs.
func (p Pointer) Index(i Int) Pointer {
	p = p.At(0)
	return p.Skip(i, sizeOf(p.typ))
}

// Skip returns the place that is i·size bytes on, for a size that is a power of two.
// So one register can reach lane i of all of a struct's arrays of that size of lane.
func (p Pointer) Skip(i Int, size int) Pointer {
	p.at.base = target.addScaled(p.at.base, i.register, size)
	return p
}

// Variable returns a copy of p that [Pointer.Advance] may move.
func (p Pointer) Variable() Pointer {
	base := new(register)
	target.addInt(base, p.at.base, p.at.offset)
	return Pointer{address{base: base}, p.typ}
}

// Advance moves a variable, and all places found from it, on by n values.
func (p Pointer) Advance(n int) { target.addInt(p.at.base, p.at.base, n*sizeOf(p.typ)) }

// Follow returns what a pointer at p points to, or the first element of a slice at p.
func (p Pointer) Follow() Pointer {
	return Pointer{address{base: target.loadInt(p.at)}, p.typ.Underlying().(interface{ Elem() types.Type }).Elem()}
}

// element returns the type of the values at p, inside any arrays.
func (p Pointer) element() types.Type {
	if _, ok := p.typ.Underlying().(*types.Array); ok {
		return p.At(0).element()
	}
	return p.typ.Underlying()
}

func (p Pointer) laneSize() int {
	if sizeOf(p.element()) == 8 {
		return 8
	}
	return 4
}

func (p Pointer) kind() Kind {
	k := Kind(p.element().String())
	if k == "int64" { // they add and compare as equal alike
		return Uint64
	}
	if !slices.Contains([]Kind{Float32, Float64, Int32, Uint32, Uint64}, k) {
		fail("no vector holds " + string(k))
	}
	return k
}

// Load returns the n numbers from p on.
func (p Pointer) Load(n int) Vector {
	x := Vector{kind: p.kind()}
	count, bytes := shape(x.kind, n)
	for range count {
		x.parts = append(x.parts, target.load(p.at, bytes))
		p.at.offset += bytes
	}
	return x
}

// Store writes a vector from p on.
func (p Pointer) Store(x Vector) {
	if x.kind != p.kind() {
		fail("storing " + string(x.kind) + " as " + string(p.kind()))
	}
	for _, part := range x.parts {
		target.store(p.at, part)
		p.at.offset += part.bytes
	}
}

// Gather returns the 32-bit words that are at some indexes from p.
func (p Pointer) Gather(indexes Vector) Vector {
	return indexes.each(func(_ int, i part) part { return target.gather(p.at, i) }).As(Uint32)
}

// LowHalf returns the place of an int, as that of an int32.
func (p Pointer) LowHalf() Pointer { return Pointer{p.at, types.Typ[types.Int32]} }

// Int loads an int.
func (p Pointer) Int() Int { return Int{target.loadInt(p.at)} }

// StoreInt writes an int.
func (p Pointer) StoreInt(i Int) { target.storeInt(p.at, i.register) }

package simd

import (
	"cmp"
	"go/types"
)

var sizes = types.SizesFor("gc", "amd64") // arm64's are the same

// A frame is where a function's arguments and its one result lie.
type frame struct {
	slots  map[string]slot
	result string
	size   int
}

type slot struct {
	offset int
	typ    types.Type
}

func layOut(signature *types.Signature) frame {
	f := frame{slots: map[string]slot{}}
	place := func(name string, t types.Type, alignment int) {
		offset := (f.size + alignment - 1) / alignment * alignment
		f.slots[name], f.size = slot{offset, t}, offset+sizeOf(t)
	}
	for v := range signature.Params().Variables() {
		place(v.Name(), v.Type(), int(sizes.Alignof(v.Type())))
	}
	for v := range signature.Results().Variables() {
		f.result = cmp.Or(v.Name(), "ret")
		place(f.result, v.Type(), 8)
	}
	return f
}

func sizeOf(t types.Type) int { return int(sizes.Sizeof(t)) }

// argument returns the address of an argument, or of the part of it that go vet
// knows by a suffix.
func argument(name, suffix string, offset int) (address, types.Type) {
	s, ok := current.frame.slots[name]
	if !ok {
		fail("no parameter " + name)
	}
	return address{symbol: name + suffix, space: "FP", offset: s.offset + offset}, s.typ
}

// Param returns what a pointer parameter points to, or the first element of a slice.
func Param(name string) Pointer {
	at, t := argument(name, "", 0)
	if _, ok := t.Underlying().(*types.Slice); ok {
		at, _ = argument(name, "_base", 0)
	}
	return Pointer{at, t}.Follow()
}

// Len returns the length of a slice parameter.
func Len(name string) Int {
	at, _ := argument(name, "_len", 8)
	return Int{target.loadInt(at)}
}

// Arg returns the place of a parameter that is a number, to load it from.
func Arg(name string) Pointer {
	at, t := argument(name, "", 0)
	return Pointer{at, t}
}

// Result returns the place of the function's result, to store it in.
func Result() Pointer { return Arg(current.frame.result) }

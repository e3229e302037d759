package simd

// A machine emits the instructions of one architecture. Each method works on single
// registers.
type machine interface {
	width() int // of a vector register, in bytes
	numbers(class) []int
	enter()
	leave()

	loadInt(address) *register
	storeInt(address, *register)
	setInt(to *register, value int)
	addInt(to, x *register, y int)
	addScaled(x, y *register, scale int) *register
	jump(label string)
	jumpUnlessLess(x, y *register, label string)
	jumpUnlessAny(x part, label string)
	jumpIfEqual(x *register, y int, label string)

	constant(l literal, bytes, uses int) []part // one for each use
	load(at address, bytes int) part
	store(address, part)
	move(to, from part)
	gather(at address, indexes part) part

	// operate takes one operand or two.
	operate(op operation, k Kind, operands ...part) part
	shift(op operation, k Kind, x part, bits int) part
	choose(mask, ifSet, ifClear part) part
	convert(from, to Kind, x part) part // between kinds of one size
	widen(from, to Kind, x part) []part
	narrow(from, to Kind, x []part) part // of one or two

	broadcast(x part, bytes int) part
	extract(x part, from, bytes int) part
	pack(low, high part) part
	zip(x, y part) (low, high part)
	slide(before, x part) part
	shuffler(k Kind, indexes part) func(x []part) []part
}

// A part is as much of a vector as one register holds, in its lowest bytes.
type part struct {
	*register
	bytes int
}

func newPart(bytes int) part { return part{&register{class: vectorial}, bytes} }

func registersOf(parts []part) (registers []*register) {
	for _, p := range parts {
		registers = append(registers, p.register)
	}
	return registers
}

// loadedFrom returns the address that p could still be loaded from, if there is one.
func (p part) loadedFrom(offset int) (at address, ok bool) {
	if p.from == nil || p.from.broadcast || p.epoch != current.epoch {
		return at, false
	}
	at = *p.from
	at.offset += offset
	return at, true
}

func emitLoad(at address, bytes int, text func(part) string) part {
	p := newPart(bytes)
	p.from, p.epoch = &at, current.epoch
	emit(&instruction{role: load, out: p.register, in: []*register{at.base}, text: func() string { return text(p) }})
	return p
}

type operation string

const (
	add, sub, mul, div      operation = "Add", "Sub", "Mul", "Div"
	least, greatest         operation = "Min", "Max"
	sqrt, abs, floor, round operation = "Sqrt", "Abs", "Floor", "RoundToEven"
	and, andNot, or, xor    operation = "And", "AndNot", "Or", "Xor"
	equal, greater, mulLow  operation = "Equal", "Greater", "MulLow"
	shiftLeft, shiftRight   operation = "ShiftLeft", "ShiftRight"
)

func unsupported(op operation, k Kind) part {
	fail(string(op) + " of " + string(k) + " is not supported")
	return part{}
}

package simd

import (
	"fmt"
	"strings"
)

// Go's assembler knows few of NEON's instructions, so they are written as words, each
// with Arm's syntax beside it. An encoding is such a word for register 0 and for lanes
// of 32 bits.
type encoding struct {
	mnemonic       string
	vector, scalar uint32 // scalar is 0 if there is no such form
}

const lanesOf64 = 1 << 22

var (
	bitEncodings = map[operation]encoding{
		and: {"and", 0x4e201c00, 0}, andNot: {"bic", 0x4e601c00, 0}, or: {"orr", 0x4ea01c00, 0}, xor: {"eor", 0x6e201c00, 0},
	}
	floatEncodings = map[operation]encoding{
		add: {"fadd", 0x4e20d400, 0x1e202800}, sub: {"fsub", 0x4ea0d400, 0x1e203800},
		mul: {"fmul", 0x6e20dc00, 0x1e200800}, div: {"fdiv", 0x6e20fc00, 0x1e201800},
		least: {"fminnm", 0x4ea0c400, 0x1e207800}, greatest: {"fmaxnm", 0x4e20c400, 0x1e206800},
		sqrt: {"fsqrt", 0x6ea1f800, 0x1e21c000}, abs: {"fabs", 0x4ea0f800, 0x1e20c000},
		floor: {"frintm", 0x4e219800, 0x1e254000}, round: {"frintn", 0x4e218800, 0x1e244000},
		equal: {"fcmeq", 0x4e20e400, 0}, greater: {"fcmgt", 0x6ea0e400, 0},
	}
	unsignedEncodings = map[operation]encoding{
		add: {"add", 0x4ea08400, 0}, sub: {"sub", 0x6ea08400, 0}, mul: {"mul", 0x4ea09c00, 0},
		least: {"umin", 0x6ea06c00, 0}, greatest: {"umax", 0x6ea06400, 0},
		equal: {"cmeq", 0x6ea08c00, 0}, greater: {"cmhi", 0x6ea03400, 0}, shiftLeft: {"ushl", 0x6ea04400, 0},
	}
	// signedEncodings has only those that differ.
	signedEncodings = map[operation]encoding{
		least: {"smin", 0x4ea06c00, 0}, greatest: {"smax", 0x4ea06400, 0},
		greater: {"cmgt", 0x4ea03400, 0}, shiftLeft: {"sshl", 0x4ea04400, 0},
	}
	negation, toFloat, toInteger = encoding{"neg", 0x6ea0b800, 0}, encoding{"scvtf", 0x4e21d800, 0}, encoding{"fcvtzs", 0x4ea1b800, 0}
)

// word emits an instruction with a result of so many bytes. The syntax has a %d for the
// result and for each operand.
func (m neon) word(code uint32, syntax string, bytes int, operands ...part) part {
	out := newPart(bytes)
	m.emitWord(code, syntax, out, nil, operands)
	return out
}

// amend is word for an instruction that changes its first operand.
func (m neon) amend(code uint32, syntax string, first part, operands ...part) part {
	out := newPart(first.bytes)
	m.move(out, first)
	m.emitWord(code, syntax, out, out.register, operands)
	return out
}

func (neon) emitWord(code uint32, syntax string, out part, alsoRead *register, operands []part) {
	emit(&instruction{out: out.register, in: append(registersOf(operands), alsoRead), text: func() string {
		code, syntax := code, syntax
		for i, p := range append([]part{out}, operands...) {
			code |= uint32(p.final().number) << []int{0, 5, 16}[i]
			syntax = strings.Replace(syntax, "%d", fmt.Sprint(p.final().number), 1)
		}
		return fmt.Sprintf("WORD $0x%08x // %s", code, syntax)
	}})
}

func arrangement(k Kind) string { return map[int]string{4: "v%d.4s", 8: "v%d.2d"}[k.size()] }

// uniform emits an instruction whose result and operands are all of one kind.
func (m neon) uniform(e encoding, k Kind, operands ...part) part {
	code, name := e.vector, arrangement(k)
	if operands[0].bytes == k.size() && e.scalar != 0 {
		code, name = e.scalar, name[len(name)-1:]+"%d"
	}
	if k.size() == 8 {
		code |= lanesOf64
	}
	return m.word(code, e.mnemonic+" "+name+strings.Repeat(", "+name, len(operands)), operands[0].bytes, operands...)
}

func (m neon) operate(op operation, k Kind, operands ...part) part {
	x, y := operands[0], operands[len(operands)-1]
	if e, ok := bitEncodings[op]; ok {
		return m.word(e.vector, e.mnemonic+" v%d.16b, v%d.16b, v%d.16b", x.bytes, x, y)
	}
	if op == mul && k == Float64 && x.scalar != nil {
		x, y = y, x
	}
	if op == mul && k == Float64 && y.scalar != nil && y.bytes == m.width() { // which may leave the broadcast unread
		return m.word(0x4fc09000, "fmul v%d.2d, v%d.2d, v%d.d[0]", x.bytes, x, part{y.scalar, 8})
	}
	switch op {
	case shiftRight:
		return m.operate(shiftLeft, k, x, m.uniform(negation, k, y))
	case mulLow:
		return m.word(0x2ea0c000, "umull v%d.2d, v%d.2s, v%d.2s", x.bytes, m.narrow(k, Uint32, operands[:1]), m.narrow(k, Uint32, operands[1:]))
	}
	e, ok := unsignedEncodings[op]
	if signed, differs := signedEncodings[op]; k == Int32 && differs {
		e = signed
	} else if k.isFloat() {
		e, ok = floatEncodings[op]
	}
	if !ok || k == Uint64 && (op == mul || op == least || op == greatest) {
		return unsupported(op, k)
	}
	return m.uniform(e, k, operands...)
}

func (m neon) shift(op operation, k Kind, x part, bits int) part {
	mnemonic, code, field := "shl", uint32(0x4f005400), 8*k.size()+bits
	if op == shiftRight {
		mnemonic, code, field = "ushr", 0x6f000400, 16*k.size()-bits
	}
	if op == shiftRight && k == Int32 {
		mnemonic, code = "sshr", 0x4f000400
	}
	return m.word(code|uint32(field)<<16, fmt.Sprintf("%s %[2]s, %[2]s, #%[3]d", mnemonic, arrangement(k), bits), x.bytes, x)
}

func (m neon) choose(mask, ifSet, ifClear part) part {
	return m.amend(0x6ea01c00, "bit v%d.16b, v%d.16b, v%d.16b", ifClear, ifSet, mask)
}

func (m neon) convert(_, to Kind, x part) part {
	if to.isFloat() {
		return m.uniform(toFloat, to, x)
	}
	return m.uniform(toInteger, to, x)
}

func (m neon) widen(from, to Kind, x part) (halves []part) {
	if from == Float32 && x.bytes == 4 {
		return []part{m.word(0x1e22c000, "fcvt d%d, s%d", 8, x)}
	}
	e := map[Kind]encoding{Float32: {"fcvtl", 0x0e617800, 0}, Int32: {"sxtl", 0x0f20a400, 0}, Uint32: {"uxtl", 0x2f20a400, 0}}[from]
	halves = append(halves, m.word(e.vector, e.mnemonic+" v%d.2d, v%d.2s", min(16, 2*x.bytes), x))
	if x.bytes == m.width() {
		halves = append(halves, m.word(e.vector|1<<30, e.mnemonic+"2 v%d.2d, v%d.4s", 16, x))
	}
	if to.isFloat() && !from.isFloat() {
		return Vector{to, halves}.each(func(_ int, p part) part { return m.convert(from, to, p) }).parts
	}
	return halves
}

func (m neon) narrow(from, to Kind, x []part) part {
	if to == Float32 {
		if x[0].bytes == 8 {
			return m.word(0x1e624000, "fcvt s%d, d%d", 4, x[0])
		}
		low := m.word(0x0e616800, "fcvtn v%d.2s, v%d.2d", 8*len(x), x[0])
		if len(x) == 1 {
			return low
		}
		return m.amend(0x4e616800, "fcvtn2 v%d.4s, v%d.2d", low, x[1])
	}
	if from.isFloat() {
		x = Vector{from, x}.each(func(_ int, p part) part { return m.convert(from, Uint64, p) }).parts
	}
	if len(x) == 1 {
		return m.word(0x0ea12800, "xtn v%d.2s, v%d.2d", x[0].bytes/2, x[0])
	}
	return m.word(0x4e801800, "uzp1 v%d.4s, v%d.4s, v%d.4s", 16, x...)
}

func (m neon) broadcast(x part, bytes int) part {
	if x.bytes == bytes {
		return x
	}
	all := m.word(0x4e000400|uint32(x.bytes)<<16, map[int]string{4: "dup v%d.4s, v%d.s[0]", 8: "dup v%d.2d, v%d.d[0]"}[x.bytes], bytes, x)
	if x.from != nil { // so it is no variable
		all.scalar = x.register
	}
	return all
}

func (m neon) extract(x part, from, bytes int) part {
	return m.word(0x6e000000|uint32(from)<<11, "ext v%d.16b, v%d.16b, v%d.16b, #"+fmt.Sprint(from), bytes, x, x)
}

func (m neon) pack(low, high part) part {
	if low.bytes == 4 {
		return m.word(0x0e803800, "zip1 v%d.2s, v%d.2s, v%d.2s", 8, low, high)
	}
	return m.word(0x4ec03800, "zip1 v%d.2d, v%d.2d, v%d.2d", 16, low, high)
}

func (m neon) zip(x, y part) (low, high part) {
	return m.uniform(encoding{"zip1", 0x4e803800, 0}, Uint32, x, y), m.uniform(encoding{"zip2", 0x4e807800, 0}, Uint32, x, y)
}

func (m neon) slide(before, x part) part {
	return m.word(0x6e006000, "ext v%d.16b, v%d.16b, v%d.16b, #12", 16, before, x)
}

// shuffler looks bytes up in a table. Lanes of 64 bits go as their two halves.
func (m neon) shuffler(k Kind, indexes part) func([]part) []part {
	bytes := Vector{Uint32, []part{indexes}}.Mul(Bits(0x04040404)).Add(Bits(0x03020100)).parts[0]
	shuffle := func(x part) part { return m.word(0x4e000000, "tbl v%d.16b, {v%d.16b}, v%d.16b", 16, x, bytes) }
	if k.size() == 4 {
		return func(x []part) []part { return []part{shuffle(x[0])} }
	}
	return func(x []part) []part {
		low, high := m.zip(shuffle(m.narrow(Uint64, Uint32, x)), shuffle(m.uniform(encoding{"uzp2", 0x4e805800, 0}, Uint32, x...)))
		return []part{low, high}
	}
}

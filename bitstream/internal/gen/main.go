// Gen writes the amd64 twins of the scaled code's two loops. The compiler's
// version of these is about twice as long, and they run for every sample.
//
// Each takes the usual cases. It leaves a coder untouched in any other, and
// returns a mask of those for the Go code to finish.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/nutc/nutc/internal/dev/offsets"
)

var (
	source     = offsets.Load("github.com/nutc/nutc/bitstream")
	totalBits  = operand.U8(source.Constant("totalBits"))
	wordBits   = operand.U8(source.Constant("wordBits"))
	tableCount = operand.U8(source.Constant("tableCount"))
	lastOctave = int(source.Constant("lastOctave"))
)

const lengthOffset, capacityOffset = 8, 16 // in a slice

type label = operand.LabelRef

func main() {
	build.ConstraintExpr("!purego")
	build.Package(source.Path)
	eachCoder("encodeUsual", "RangeEncoder", (*step).encode)
	eachCoder("decodeUsual", "RangeDecoder", (*step).decode)
	build.Generate()
}

// A step is the coding of one value.
type step struct {
	coder, table offsets.Struct
	value        operand.Mem
	low          reg.GPVirtual // the count of bits that bypass the table; nil if none do
	asides       *[]func()     // rare paths, written after the straight line
	path         string        // makes labels unique
}

// eachCoder writes a loop with two copies of a step, one for scales that have a
// table of their own and one for wider ones. A step jumps to "leave" to give up.
func eachCoder(name, coderType string, code func(*step)) {
	build.Implement(name)
	i, left := build.Load(build.Param("coders").Len(), build.GP64()), build.AllocLocal(8)
	element := func(name string, size uint8) operand.Mem {
		return operand.Mem{Base: build.Load(build.Param(name).Base(), build.GP64()), Index: i, Scale: size}
	}
	coders, scales, values := element("coders", 8), element("scales", 4), element("values", 8)
	tables := build.AllocLocal(8) // registers are scarce
	build.MOVQ(build.Load(build.Param("tables"), build.GP64()), tables)
	build.MOVQ(operand.U32(0), left)

	var asides []func()
	scale := build.GP64()
	take := func(path string, low reg.GPVirtual) {
		s := step{source.Struct(coderType, build.GP64()), source.Struct("scaleTable", scale), values, low, &asides, path}
		build.MOVQ(coders, s.coder.Address)
		build.IMUL3Q(operand.U32(s.table.Size()), scale, scale)
		build.ADDQ(tables, scale)
		code(&s)
	}

	build.JMP(label("next"))
	build.Label("step")
	build.MOVL(scales, scale.As32())
	build.CMPL(scale.As32(), tableCount)
	build.JAE(label("wide"))
	take("narrow", nil)
	build.Label("next")
	build.DECQ(i)
	build.JGE(label("step"))
	result := build.GP64()
	build.MOVQ(left, result)
	build.Store(result, build.ReturnIndex(0))
	build.RET()

	build.Label("wide")
	low := build.GP64()
	build.LEAL(operand.Mem{Base: scale, Disp: -lastOctave}, low.As32())
	build.SHRL(operand.U8(2), low.As32())
	build.CMPL(low.As32(), totalBits)
	build.JA(label("leave"))
	build.ANDL(operand.U8(3), scale.As32())
	build.ADDL(operand.U8(lastOctave), scale.As32())
	take("wide", low)
	build.JMP(label("next"))

	build.Label("leave")
	mask := build.GP64()
	build.MOVQ(left, mask)
	build.BTSQ(i, mask)
	build.MOVQ(mask, left)
	build.JMP(label("next"))
	for _, aside := range asides {
		aside()
	}
}

// rarely runs body if a conditional jump is taken, and then carries on.
func (s *step) rarely(name string, jump func(operand.Op), body func()) {
	name = s.path + "_" + name
	jump(label(name))
	build.Label(name + "_done")
	*s.asides = append(*s.asides, func() {
		build.Label(name)
		body()
		build.JMP(label(name + "_done"))
	})
}

// widen shifts span by a word if it is below minSpan, and then also replaces each
// register of a pair by the other. No branch could be predicted here.
func widen(span reg.Register, pairs ...[2]reg.Register) {
	wider := build.GP64()
	build.RORXQ(wordBits, span, wider)
	build.TESTL(wider.As32(), wider.As32())
	build.CMOVQEQ(wider, span)
	for _, pair := range pairs {
		build.CMOVQEQ(pair[1], pair[0])
	}
}

// wordOn returns a register that holds x plus the bytes of a word.
func wordOn(x reg.Register) reg.Register {
	y := build.GP64()
	build.LEAQ(operand.Mem{Base: x, Disp: 4}, y)
	return y
}

// slots loads the start and the size of a symbol.
func (s *step) slots(symbol reg.Register, start, size reg.GP) {
	at := s.table.At("slots", 0).Idx(symbol, 4)
	build.MOVWLZX(at, start.As32())
	build.MOVWLZX(at.Offset(2), size.As32())
}

func copyOf(x operand.Op) reg.GPVirtual {
	y := build.GP64()
	build.MOVQ(x, y)
	return y
}

func (s *step) encode() {
	symbol, out := copyOf(s.value), s.coder.At("out", 0)
	if s.low != nil {
		// Round to nearest: shift one bit short, add one, and drop that bit.
		build.ADDQ(symbol, symbol)
		build.SARXQ(s.low, symbol, symbol)
		build.INCQ(symbol)
		build.SARQ(operand.U8(1), symbol)
	}
	sign, limit := copyOf(symbol), build.GP64()
	build.SARQ(operand.U8(63), sign)
	build.ADDQ(symbol, symbol)
	build.XORQ(sign, symbol)
	build.MOVBLZX(s.table.At("escape", 0), limit.As32())
	build.CMPQ(symbol, limit)
	build.JAE(label("leave"))
	room := copyOf(out.Offset(capacityOffset))
	build.SUBQ(out.Offset(lengthOffset), room)
	build.CMPQ(room, operand.U8(8))
	build.JL(label("leave"))

	start, span, slot := build.GP64(), build.GP64(), copyOf(s.coder.At("span", 0))
	s.slots(symbol, start, span)
	build.SHRQ(totalBits, slot)
	build.IMULQ(slot, span)
	build.IMULQ(slot, start)
	s.advance("symbol", start, span)
	if s.low != nil {
		part := copyOf(s.value)
		build.BZHIQ(s.low, part, part)
		build.SHRXQ(s.low, span, span)
		build.IMULQ(span, part)
		s.advance("bits", part, span)
	}
	build.MOVQ(span, s.coder.At("span", 0))
}

// advance is the rest of RangeEncoder.narrow. It always stores a word after the
// output, and only counts it if it was due.
func (s *step) advance(name string, low, span reg.Register) {
	out := s.coder.At("out", 0)
	end, length := copyOf(out), copyOf(out.Offset(lengthOffset))
	build.ADDQ(length, end)
	build.ADDQ(s.coder.At("low", 0), low)
	s.rarely(name+"_carry", build.JCS, func() {
		at, again := copyOf(end), s.path+"_"+name+"_ripple"
		build.Label(again)
		build.DECQ(at)
		build.INCB(operand.Mem{Base: at}) // the message is a fraction below 1, so a carry never leaves it
		build.JZ(label(again))
	})
	shifted := copyOf(low)
	build.BSWAPQ(shifted)
	build.MOVL(shifted.As32(), operand.Mem{Base: end})
	build.MOVQ(low, shifted)
	build.SHLQ(wordBits, shifted)
	widen(span, [2]reg.Register{low, shifted}, [2]reg.Register{length, wordOn(length)})
	build.MOVQ(low, s.coder.At("low", 0))
	build.MOVQ(length, out.Offset(lengthOffset))
}

func (s *step) decode() {
	offset, slot := copyOf(s.coder.At("offset", 0)), copyOf(s.coder.At("span", 0))
	build.SHRQ(totalBits, slot)
	found := divide(offset, slot)
	build.CMPQ(found, operand.U32(1<<totalBits))
	build.JAE(label("leave"))

	// The search takes its first step without a branch.
	symbol, start, span := build.GP64(), reg.RDX, build.GP64()
	build.MOVL(reg.EAX, symbol.As32())
	build.SHRL(operand.U8(8), symbol.As32())
	build.MOVBLZX(s.table.At("first", 0).Idx(symbol, 1), symbol.As32())
	beyond := func() {
		s.slots(symbol, start, span)
		build.ADDQ(span, start) // for now, the end
		build.CMPQ(found, start)
	}
	beyond()
	build.SBBQ(operand.I8(-1), symbol)
	beyond()
	s.rarely("search", build.JAE, func() {
		build.INCQ(symbol)
		beyond()
		build.JAE(label(s.path + "_search"))
	})
	build.CMPB(symbol.As8(), s.table.At("escape", 0))
	build.JEQ(label("leave"))

	build.SUBQ(span, start)
	build.IMULQ(slot, start)
	build.IMULQ(slot, span)
	build.SUBQ(start, offset)
	sign := build.GP64()
	build.SHRQ(operand.U8(1), symbol)
	build.SBBQ(sign, sign)
	build.XORQ(sign, symbol)
	build.MOVQ(symbol, s.value) // the Go code writes it again if it takes over
	next := copyOf(s.coder.At("next", 0))
	s.refill("symbol", offset, span, next)

	if s.low != nil {
		build.SHRXQ(s.low, span, span)
		part, spare := divide(offset, span), build.GP64()
		build.SHRXQ(s.low, part, spare)
		build.TESTQ(spare, spare)
		build.JNZ(label("leave"))
		build.MOVQ(reg.RDX, offset)
		build.MOVQ(s.low, spare)
		build.NEGQ(spare)
		build.SHLXQ(spare, part, part)
		build.SARXQ(spare, part, part)
		build.SHLXQ(s.low, s.value, spare)
		build.ADDQ(part, spare)
		build.MOVQ(spare, s.value)
		s.refill("bits", offset, span, next)
	}
	build.MOVQ(offset, s.coder.At("offset", 0))
	build.MOVQ(span, s.coder.At("span", 0))
	build.MOVQ(next, s.coder.At("next", 0))
}

// divide returns the quotient, in AX. The remainder is in DX.
func divide(dividend, divisor reg.Register) reg.Register {
	build.MOVQ(dividend, reg.RAX)
	build.XORL(reg.EDX, reg.EDX)
	build.DIVQ(divisor)
	return reg.RAX
}

// refill is the rest of RangeDecoder.narrow. A word that is due from past the
// message's end is left to the Go code.
func (s *step) refill(name string, offset, span, next reg.Register) {
	in, after, name := s.coder.At("in", 0), wordOn(next), s.path+"_"+name
	build.CMPQ(after, in.Offset(lengthOffset))
	build.JGT(label(name + "_end"))
	word, shifted := reg.RDX, copyOf(offset)
	build.MOVQ(in, word)
	build.MOVL(operand.Mem{Base: word, Index: next, Scale: 1}, reg.EDX)
	build.BSWAPL(reg.EDX)
	build.SHLQ(wordBits, shifted)
	build.ORQ(word, shifted)
	widen(span, [2]reg.Register{offset, shifted}, [2]reg.Register{next, after})
	build.Label(name + "_done")
	*s.asides = append(*s.asides, func() {
		build.Label(name + "_end")
		high := copyOf(span)
		build.SHRQ(wordBits, high)
		build.JNZ(label(name + "_done"))
		build.JMP(label("leave"))
	})
}

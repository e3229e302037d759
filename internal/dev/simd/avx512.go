package simd

import (
	"fmt"
	"math/bits"
)

// avx512 is [avx2] with registers twice as wide. It has the instructions that differ at
// that width. Masks stay in vectors, and pass through K1 only within an instruction.
type avx512 struct{ avx2 }

func (avx512) width() int { return 64 }

// laneLetters returns the suffixes for integers and for floats of a kind's size.
func laneLetters(k Kind) (integer, float string) {
	if k.size() == 8 {
		return "Q", "D"
	}
	return "D", "S"
}

func (m avx512) jumpUnlessAny(x part, label string) {
	if x.bytes < m.width() {
		m.avx2.jumpUnlessAny(x, label)
		return
	}
	emitGeneral(nil, func() string { return fmt.Sprintf("VPTESTMD %[1]s, %[1]s, K1\n\tKORTESTW K1, K1", m.name(x)) }, x.register)
	emitJump("JEQ", label)
}

func (m avx512) constant(l literal, bytes, uses int) (parts []part) {
	if bytes < m.width() || len(l.lanes) > 1 {
		return m.avx2.constant(l, bytes, uses)
	}
	at := address{symbol: poolName, space: "SB", offset: constants.add(l, 8), broadcast: true}
	for range uses {
		parts = append(parts, emitLoad(at, bytes, func(p part) string {
			return fmt.Sprintf("VBROADCASTSD %s, %s", at.text(amd64Name), m.name(p))
		}))
	}
	return parts
}

func (m avx512) gather(at address, indexes part) part {
	if indexes.bytes < m.width() {
		return m.avx2.gather(at, indexes)
	}
	out := m.vex("VPXORD", indexes.bytes, 0, indexes, indexes)
	emit(&instruction{out: out.register, in: []*register{out.register, indexes.register, at.base}, text: func() string {
		return fmt.Sprintf("KXNORW K0, K0, K1\n\tVPGATHERDD %s(%s*4), K1, %s", at.text(amd64Name), m.name(indexes), m.name(out))
	}})
	return out
}

func (m avx512) operate(op operation, k Kind, operands ...part) part {
	x, y := operands[0], operands[len(operands)-1]
	if x.bytes < m.width() {
		return m.avx2.operate(op, k, operands...)
	}
	integer, _ := laneLetters(k)
	switch op {
	case and, or, xor:
		return m.whole(bitMnemonics[op]+integer, y, x)
	case andNot:
		return m.whole("VPANDN"+integer, x, y)
	case floor:
		return m.roundTo(k, x, 1, roundDown)
	case round:
		return m.roundTo(k, x, 1, roundToEven)
	case equal, greater:
		return m.compare(op, k, x, y)
	default:
		return m.avx2.operate(op, k, operands...)
	}
}

// roundTo rounds to a multiple of 1/parts.
func (m avx512) roundTo(k Kind, x part, parts, mode int) part {
	_, float := laneLetters(k)
	return m.whole(fmt.Sprintf("VRNDSCALEP%s $%d,", float, bits.TrailingZeros(uint(parts))<<4|mode), x)
}

func (m avx512) compare(op operation, k Kind, x, y part) part {
	integer, float := laneLetters(k)
	mnemonic, predicate := "VPCMPU"+integer, 6
	if k.isFloat() {
		mnemonic, predicate = "VCMPP"+float, 14
	} else if k == Int32 {
		mnemonic = "VPCMPD"
	}
	if op == equal {
		predicate = 0
	}
	out := newPart(x.bytes)
	emit(&instruction{out: out.register, in: []*register{x.register, y.register}, text: func() string {
		return fmt.Sprintf("%s $%d, %s, %s, K1\n\tVPMOVM2%s K1, %s", mnemonic, predicate, m.name(y), m.name(x), integer, m.name(out))
	}})
	return out
}

func (m avx512) choose(mask, ifSet, ifClear part) part {
	if mask.bytes < m.width() {
		return m.avx2.choose(mask, ifSet, ifClear)
	}
	out := newPart(mask.bytes)
	m.move(out, ifClear)
	emit(&instruction{out: out.register, in: registersOf([]part{out, mask, ifSet}), text: func() string {
		return fmt.Sprintf("VPTERNLOGD $0xd8, %s, %s, %s", m.name(mask), m.name(ifSet), m.name(out))
	}})
	return out
}

func (m avx512) narrow(from, to Kind, x []part) part {
	switch {
	case x[0].bytes < m.width():
		return m.avx2.narrow(from, to, x)
	case len(x) == 2:
		return m.pack(m.narrow(from, to, x[:1]), m.narrow(from, to, x[1:]))
	case from == Uint64:
		return m.vex("VPMOVQD", 32, 0, x[0])
	default:
		return m.vex(conversion(from, to), 32, 0, x[0])
	}
}

func (m avx512) extract(x part, from, bytes int) part {
	if from < 16 || x.bytes < m.width() {
		return m.avx2.extract(x, from, bytes)
	}
	if bytes == 32 {
		return m.vex("VEXTRACTF64X4 $1,", 32, 0, x)
	}
	return slice(m.vex(fmt.Sprintf("VEXTRACTF32X4 $%d,", from/16), 16, 0, x), from%16, bytes)
}

func (m avx512) pack(low, high part) part {
	if low.bytes < 32 {
		return m.avx2.pack(low, high)
	}
	return m.vex("VINSERTF64X4 $1,", 64, 32, high, part{low.register, 64})
}

func (m avx512) shuffler(k Kind, indexes part) func([]part) []part {
	if k.size() == 4 {
		return m.avx2.shuffler(k, indexes)
	}
	lanes := Vector{Uint32, []part{indexes}}.Add(Pattern{0, 0, 0, 0, 4, 4, 4, 4}).To(Uint64).parts
	return func(x []part) []part {
		return []part{m.whole("VPERMPD", x[0], lanes[0]), m.whole("VPERMPD", x[1], lanes[1])}
	}
}

package simd

import (
	"fmt"
	"math/bits"
	"slices"
)

// neon is arm64. This file has the instructions that Go's assembler knows: general
// ones, loads and stores.
type neon struct{}

func arm64Name(r *register) string { return fmt.Sprint("R", r.final().number) }

func (neon) width() int { return 16 }

func (neon) numbers(c class) []int {
	if c == general { // the linker, the system and the runtime have the others
		return append(upTo(16), 19, 20, 21, 22, 23, 24, 25)
	}
	return upTo(32)
}

func (neon) enter() {
	pool := new(register)
	emitGeneral(pool, func() string { return fmt.Sprintf("MOVD $%s(SB), %s", poolName, arm64Name(pool)) })
	current.pool = pool
}

func (neon) leave() { emitGeneral(nil, func() string { return "RET" }) }

func (neon) loadInt(at address) *register {
	r := new(register)
	emitGeneral(r, func() string { return fmt.Sprintf("MOVD %s, %s", at.text(arm64Name), arm64Name(r)) }, at.base)
	return r
}

func (neon) storeInt(at address, r *register) {
	emitGeneral(nil, func() string { return fmt.Sprintf("MOVD %s, %s", arm64Name(r), at.text(arm64Name)) }, r, at.base)
}

func (neon) setInt(to *register, value int) {
	emitGeneral(to, func() string { return fmt.Sprintf("MOVD $%d, %s", value, arm64Name(to)) })
}

func (neon) addInt(to, x *register, y int) {
	emitGeneral(to, func() string { return fmt.Sprintf("ADD $%d, %s, %s", y, arm64Name(x), arm64Name(to)) }, x)
}

func (neon) addScaled(x, y *register, scale int) *register {
	sum := new(register)
	emitGeneral(sum, func() string {
		return fmt.Sprintf("ADD %s<<%d, %s, %s", arm64Name(y), bits.Len(uint(scale))-1, arm64Name(x), arm64Name(sum))
	}, x, y)
	return sum
}

func (neon) jump(label string) { emitJump("B", label) }

func (neon) jumpUnlessLess(x, y *register, label string) {
	emitGeneral(nil, func() string { return fmt.Sprintf("CMP %s, %s", arm64Name(y), arm64Name(x)) }, x, y)
	emitJump("BGE", label)
}

func (neon) jumpIfEqual(x *register, y int, label string) {
	emitGeneral(nil, func() string { return fmt.Sprintf("CMP $%d, %s", y, arm64Name(x)) }, x)
	emitJump("BEQ", label)
}

func (m neon) jumpUnlessAny(x part, label string) {
	if x.bytes == 16 {
		x = m.word(0x6ea0a400, "umaxp v%d.4s, v%d.4s, v%d.4s", 8, x, x)
	}
	low, mnemonic := m.toGeneral(x, 0), map[int]string{4: "CMPW", 8: "CMP"}[x.bytes]
	emitGeneral(nil, func() string { return mnemonic + " $0, " + arm64Name(low) }, low)
	emitJump("BEQ", label)
}

// toGeneral moves one half of a register.
func (neon) toGeneral(x part, half int) *register {
	r := new(register)
	emitGeneral(r, func() string { return fmt.Sprintf("VMOV V%d.D[%d], %s", x.final().number, half, arm64Name(r)) }, x.register)
	return r
}

func (m neon) constant(l literal, bytes, uses int) []part {
	return slices.Repeat([]part{m.load(address{base: current.pool, offset: constants.add(l, 16)}, bytes)}, uses)
}

var arm64Moves = map[int]string{4: "FMOVS", 8: "FMOVD", 16: "FMOVQ"}

func (neon) load(at address, bytes int) part {
	return emitLoad(at, bytes, func(p part) string {
		return fmt.Sprintf("%s %s, F%d", arm64Moves[bytes], at.text(arm64Name), p.final().number)
	})
}

func (neon) store(at address, p part) {
	emitGeneral(nil, func() string {
		return fmt.Sprintf("%s F%d, %s", arm64Moves[p.bytes], p.final().number, at.text(arm64Name))
	}, p.register, at.base)
}

func (neon) move(to, from part) {
	emit(&instruction{role: move, out: to.register, in: []*register{from.register}, text: func() string {
		return fmt.Sprintf("VMOV V%d.B16, V%d.B16", from.final().number, to.final().number)
	}})
}

// gather has no instruction, so it loads lane by lane.
func (m neon) gather(at address, indexes part) part {
	base := Pointer{at: at}.Variable().at.base
	var lanes []Vector
	for half := range 2 {
		pair, high := m.toGeneral(indexes, half), new(register)
		emitGeneral(high, func() string { return fmt.Sprintf("LSR $32, %s, %s", arm64Name(pair), arm64Name(high)) }, pair)
		for _, index := range []*register{pair, high} {
			lane := newPart(4)
			emit(&instruction{out: lane.register, in: []*register{base, index}, text: func() string {
				return fmt.Sprintf("FMOVS (%s)(%s.UXTW<<2), F%d", arm64Name(base), arm64Name(index), lane.final().number)
			}})
			lanes = append(lanes, Vector{Uint32, []part{lane}})
		}
	}
	return Join(lanes...).parts[0]
}

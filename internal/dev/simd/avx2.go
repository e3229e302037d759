package simd

import (
	"cmp"
	"fmt"
	"math/bits"
	"strings"
)

// avx2 is amd64 with AVX2. This file has its general instructions, loads and stores.
type avx2 struct{}

var amd64Names = []string{"AX", "CX", "DX", "BX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14"}

func amd64Name(r *register) string { return amd64Names[r.final().number] }

func (avx2) width() int { return 32 }

func (avx2) numbers(c class) []int { return upTo([]int{general: len(amd64Names), vectorial: 16}[c]) }

func upTo(n int) (numbers []int) {
	for i := range n {
		numbers = append(numbers, i)
	}
	return numbers
}

func (avx2) enter() {}

func (avx2) leave() {
	if current.wide {
		emitGeneral(nil, func() string { return "VZEROUPPER" })
	}
	emitGeneral(nil, func() string { return "RET" })
}

func (avx2) loadInt(at address) *register {
	r := new(register)
	emitGeneral(r, func() string { return fmt.Sprintf("MOVQ %s, %s", at.text(amd64Name), amd64Name(r)) }, at.base)
	return r
}

func (avx2) storeInt(at address, r *register) {
	emitGeneral(nil, func() string { return fmt.Sprintf("MOVQ %s, %s", amd64Name(r), at.text(amd64Name)) }, r, at.base)
}

func (avx2) setInt(to *register, value int) {
	emitGeneral(to, func() string { return fmt.Sprintf("MOVQ $%d, %s", value, amd64Name(to)) })
}

func (avx2) addInt(to, x *register, y int) {
	emitGeneral(to, func() string { return fmt.Sprintf("LEAQ %d(%s), %s", y, amd64Name(x), amd64Name(to)) }, x)
}

func (avx2) addScaled(x, y *register, scale int) *register {
	sum := new(register)
	if scale > 8 {
		index, shifted, shift := y, new(register), bits.Len(uint(scale))-1
		emitGeneral(shifted, func() string {
			return fmt.Sprintf("IMUL3Q $%d, %s, %s", 1<<shift, amd64Name(index), amd64Name(shifted))
		}, index)
		y, scale = shifted, 1
	}
	emitGeneral(sum, func() string {
		return fmt.Sprintf("LEAQ (%s)(%s*%d), %s", amd64Name(x), amd64Name(y), scale, amd64Name(sum))
	}, x, y)
	return sum
}

func (avx2) jump(label string) { emitJump("JMP", label) }

func (avx2) jumpUnlessLess(x, y *register, label string) {
	emitGeneral(nil, func() string { return fmt.Sprintf("CMPQ %s, %s", amd64Name(x), amd64Name(y)) }, x, y)
	emitJump("JGE", label)
}

func (avx2) jumpIfEqual(x *register, y int, label string) {
	emitGeneral(nil, func() string { return fmt.Sprintf("CMPQ %s, $%d", amd64Name(x), y) }, x)
	emitJump("JEQ", label)
}

func (m avx2) jumpUnlessAny(x part, label string) {
	if x.bytes < 16 {
		r, mnemonic := new(register), map[int]string{4: "VMOVD", 8: "VMOVQ"}[x.bytes]
		emitGeneral(r, func() string { return fmt.Sprintf("%s %s, %s", mnemonic, m.name(x), amd64Name(r)) }, x.register)
		emitGeneral(nil, func() string { return fmt.Sprintf("TESTQ %[1]s, %[1]s", amd64Name(r)) }, r)
	} else {
		emitGeneral(nil, func() string { return fmt.Sprintf("VPTEST %[1]s, %[1]s", m.name(x)) }, x.register)
	}
	emitJump("JEQ", label)
}

func (avx2) name(p part) string {
	switch {
	case p.folded:
		return p.from.text(amd64Name)
	case p.bytes > 32:
		return fmt.Sprint("Z", p.final().number)
	case p.bytes > 16:
		return fmt.Sprint("Y", p.final().number)
	default:
		return fmt.Sprint("X", p.final().number)
	}
}

// vex emits an instruction with a result of so many bytes. The operands are in the
// assembler's order, and it reads `reads` bytes of the first, which may be in memory.
func (m avx2) vex(mnemonic string, bytes, reads int, operands ...part) part {
	out := newPart(bytes)
	i := &instruction{out: out.register, in: registersOf(operands), text: func() string {
		var names []string
		for _, p := range operands {
			names = append(names, m.name(p))
		}
		if first := operands[0]; first.folded && first.from.broadcast { // AVX-512 alone
			name, immediate, _ := strings.Cut(mnemonic, " ")
			mnemonic = strings.TrimSpace(name + ".BCST " + immediate)
		}
		return mnemonic + " " + strings.Join(append(names, m.name(out)), ", ")
	}}
	if reads == operands[0].bytes {
		i.foldable = operands[0].register
	}
	current.wide = current.wide || bytes > 16
	emit(i)
	return out
}

// whole is vex for an instruction that reads whole registers.
func (m avx2) whole(mnemonic string, operands ...part) part {
	return m.vex(mnemonic, operands[0].bytes, max(16, operands[0].bytes), operands...)
}

func (m avx2) constant(l literal, bytes, uses int) (parts []part) {
	for range uses { // apart, so that each can be folded into its reader
		parts = append(parts, m.load(address{symbol: poolName, space: "SB", offset: constants.add(l, max(32, bytes))}, bytes))
	}
	return parts
}

func amd64Move(bytes int) string {
	return cmp.Or(map[int]string{4: "VMOVSS", 8: "VMOVSD"}[bytes], "VMOVUPS")
}

func (m avx2) load(at address, bytes int) part {
	current.wide = current.wide || bytes > 16
	return emitLoad(at, bytes, func(p part) string { return fmt.Sprintf("%s %s, %s", amd64Move(bytes), at.text(amd64Name), m.name(p)) })
}

func (m avx2) store(at address, p part) {
	emitGeneral(nil, func() string { return fmt.Sprintf("%s %s, %s", amd64Move(p.bytes), m.name(p), at.text(amd64Name)) }, p.register, at.base)
}

func (m avx2) move(to, from part) {
	emit(&instruction{role: move, out: to.register, in: []*register{from.register}, text: func() string {
		return fmt.Sprintf("VMOVAPS %s, %s", m.name(from), m.name(to))
	}})
}

// gather sets its result first. That keeps it apart from the other registers, as it must be.
func (m avx2) gather(at address, indexes part) part {
	out, mask := m.vex("VPXOR", indexes.bytes, 0, indexes, indexes), m.vex("VPCMPEQD", indexes.bytes, 0, indexes, indexes)
	in := []*register{out.register, mask.register, indexes.register, at.base}
	emit(&instruction{out: out.register, in: in, text: func() string {
		return fmt.Sprintf("VPGATHERDD %s, %s(%s*4), %s", m.name(mask), at.text(amd64Name), m.name(indexes), m.name(out))
	}})
	return out
}

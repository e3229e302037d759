// This program writes the AVX2 twins of the loops in vector.go.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	lanes     = 4
	floatSize = 8
)

func main() {
	ConstraintExpr("!purego")
	dot()
	addScaled()
	mismatch()
	least()
	transform()
	downdate()
	Generate()
}

func dot() {
	kernel("dot", "func(x, y []float64) float64")
	x, y, n, i := base("x"), base("y"), length("x"), counter()
	sums := []VecVirtual{zero(), zero(), zero(), zero()}
	for _, width := range []int{len(sums), 1} {
		whileFits(fmt.Sprint("group", width), i, n, width, func() {
			for k, sum := range sums[:width] {
				product := load(at(x, i, k))
				VMULPD(at(y, i, k), product, product)
				VADDPD(product, sum, sum)
			}
		})
	}
	VADDPD(sums[2], sums[0], sums[0])
	VADDPD(sums[3], sums[1], sums[1])
	VADDPD(sums[1], sums[0], sums[0])
	sum := XMM()
	VEXTRACTF128(U8(1), sums[0], sum)
	VADDPD(sums[0].AsX(), sum, sum)
	VHADDPD(sum, sum, sum)
	VZEROUPPER()
	Store(sum, ReturnIndex(0))
	RET()
}

func addScaled() {
	kernel("addScaled", "func(y, x []float64, gain float64)")
	y, x, gain := base("y"), base("x"), scalar("gain")
	eachRegister("next", length("y"), func(i Register) {
		v := YMM()
		VMULPD(at(x, i, 0), gain, v)
		VADDPD(at(y, i, 0), v, v)
		VMOVUPD(v, at(y, i, 0))
	})
	leave()
}

func mismatch() {
	kernel("mismatch", "func(sums, x []float64, target, keep float64)")
	sums, x, target, keep := base("sums"), base("x"), scalar("target"), scalar("keep")
	eachRegister("next", length("sums"), func(i Register) {
		miss, kept := YMM(), YMM()
		VSUBPD(at(x, i, 0), target, miss)
		VMULPD(miss, miss, miss)
		VMULPD(at(sums, i, 0), keep, kept)
		VADDPD(miss, kept, kept)
		VMOVUPD(kept, at(sums, i, 0))
	})
	leave()
}

// least finds the smallest value in one pass and its first place in another.
func least() {
	kernel("least", "func(x []float64) int")
	x, n := base("x"), length("x")
	lowest, swapped := load(Mem{Base: x}), YMM()
	eachRegister("lower", n, func(i Register) { VMINPD(at(x, i, 0), lowest, lowest) })
	for _, order := range []U8{0b01001110, 0b10110001} {
		VPERMPD(order, lowest, swapped)
		VMINPD(swapped, lowest, lowest)
	}
	place := GP64()
	eachRegister("find", n, func(i Register) {
		VCMPPD(U8(0), at(x, i, 0), lowest, swapped)
		VMOVMSKPD(swapped, place.As32())
		BSFQ(place, place)
		LEAQ(Mem{Base: place, Index: i, Scale: 1}, place)
		JNZ(LabelRef("found"))
	})
	XORQ(place, place)
	Label("found")
	Store(place, ReturnIndex(0))
	leave()
}

func transform() {
	kernel("transform", "func(y, x, matrix []float64)")
	y, x, matrix, n := base("y"), base("x"), base("matrix"), length("y")
	eachStrip(n, func(name string, column Register, width int) {
		sums := make([]VecVirtual, width)
		for k := range sums {
			sums[k] = zero()
		}
		eachRow(name, matrix, x, column, n, func(row Mem, factor VecVirtual) {
			for k, sum := range sums {
				product := YMM()
				VMULPD(row.Offset(k*lanes*floatSize), factor, product)
				VADDPD(product, sum, sum)
			}
		})
		for k, sum := range sums {
			VMOVUPD(sum, at(y, column, k))
		}
	})
	leave()
}

func downdate() {
	kernel("downdate", "func(x, matrix []float64, scale, keep float64)")
	x, matrix, keep, n := base("x"), base("matrix"), scalar("keep"), length("x")
	scale := scalar("scale")
	eachRegister("scale", n, func(i Register) {
		v := YMM()
		VMULPD(at(x, i, 0), scale, v)
		VMOVUPD(v, at(x, i, 0))
	})
	eachStrip(n, func(name string, column Register, width int) {
		strip := make([]VecVirtual, width)
		for k := range strip {
			strip[k] = load(at(x, column, k))
		}
		eachRow(name, matrix, x, column, n, func(row Mem, factor VecVirtual) {
			for k, part := range strip {
				cell, kept, product := row.Offset(k*lanes*floatSize), YMM(), YMM()
				VMULPD(cell, keep, kept)
				VMULPD(part, factor, product)
				VSUBPD(product, kept, kept)
				VMOVUPD(kept, cell)
			}
		})
	})
	leave()
}

// kernel opens a function, which hands over to its Go twin on a CPU without AVX2.
func kernel(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	CMPB(NewDataAddr(Symbol{Name: "·hasAVX2"}, 0), U8(0))
	JNE(LabelRef("vector"))
	Instruction(&ir.Instruction{Opcode: "JMP", Operands: []Op{NewDataAddr(Symbol{Name: "·" + name + "Go"}, 0)}, IsTerminal: true})
	Label("vector")
}

// eachRegister emits a loop over n values, a register at a time.
func eachRegister(name string, n Register, body func(i Register)) {
	i := counter()
	JMP(LabelRef(name + "Test"))
	Label(name)
	body(i)
	ADDQ(U8(lanes), i)
	Label(name + "Test")
	CMPQ(i, n)
	JLT(LabelRef(name))
}

// eachStrip cuts n columns into strips of as many registers as fit, widest first.
func eachStrip(n Register, body func(name string, column Register, width int)) {
	column := counter()
	for _, width := range []int{8, 6, 4, 3, 2, 1} {
		name := fmt.Sprint("strip", width)
		whileFits(name, column, n, width, func() { body(name+"Row", column, width) })
	}
}

// whileFits emits a loop that moves i on by `width` registers while it stays within n.
func whileFits(name string, i, n Register, width int, body func()) {
	end := GP64()
	Label(name)
	LEAQ(Mem{Base: i, Disp: width * lanes}, end)
	CMPQ(end, n)
	JGT(LabelRef(name + "Done"))
	body()
	MOVQ(end, i)
	JMP(LabelRef(name))
	Label(name + "Done")
}

// eachRow emits a loop down a strip, with x[i] in every lane of factor at row i.
func eachRow(name string, matrix, x, column, n Register, body func(row Mem, factor VecVirtual)) {
	i, row, factor := counter(), GP64(), YMM()
	LEAQ(at(matrix, column, 0), row)
	Label(name)
	VBROADCASTSD(at(x, i, 0), factor)
	body(Mem{Base: row}, factor)
	LEAQ(at(row, n, 0), row)
	INCQ(i)
	CMPQ(i, n)
	JLT(LabelRef(name))
}

// at addresses the kth register's worth of values from slice[i] on.
func at(slice, i Register, k int) Mem {
	return Mem{Base: slice, Index: i, Scale: floatSize, Disp: k * lanes * floatSize}
}

func base(name string) Register   { return Load(Param(name).Base(), GP64()) }
func length(name string) Register { return Load(Param(name).Len(), GP64()) }

func scalar(name string) VecVirtual {
	param, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	v := YMM()
	VBROADCASTSD(param.Addr, v)
	return v
}

func load(m Mem) VecVirtual {
	v := YMM()
	VMOVUPD(m, v)
	return v
}

func zero() VecVirtual {
	v := YMM()
	VXORPD(v, v, v)
	return v
}

func counter() Register {
	i := GP64()
	XORQ(i, i)
	return i
}

func leave() {
	VZEROUPPER()
	RET()
}

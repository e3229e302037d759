// This program writes the AVX2 twins of mulGo and downdateGo.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes    = 4
	maxWidth = 32 / lanes // matrix.Size, in registers
	rowBytes = 36 * 8     // matrix.Stride
)

func main() {
	ConstraintExpr("!purego")
	mul()
	downdate()
	Generate()
}

// forEachWidth emits body once for each number of registers that a row can
// take, so that a whole vector stays in registers, and picks the one for n.
func forEachWidth(body func(width int, label func(string) string)) {
	n := Load(Param("n"), GP64())
	for width := 1; width <= maxWidth; width++ {
		label := func(name string) string { return fmt.Sprint(name, width*lanes) }
		if width < maxWidth {
			CMPQ(n, Imm(uint64(width*lanes)))
			JG(LabelRef(label("wider")))
		}
		body(width, label)
		VZEROUPPER()
		RET()
		if width < maxWidth {
			Label(label("wider"))
		}
	}
}

// forEachRow emits a loop over the set bits of rows, in the order that scan
// finds them. It gives body the row's offset in bytes and its element of weights.
func forEachRow(rows, weights reg.Register, scan func(from, to Op), label func(string) string, body func(offset, weight reg.Register)) {
	row, weight := GP64(), YMM()
	TESTL(rows, rows)
	JZ(LabelRef(label("done")))
	Label(label("row"))
	scan(rows, row.As32())
	BTRL(row.As32(), rows)
	VBROADCASTSD(Mem{Base: weights, Index: row, Scale: 8}, weight)
	IMUL3Q(U32(rowBytes), row, row)
	body(row, weight)
	TESTL(rows, rows)
	JNZ(LabelRef(label("row")))
	Label(label("done"))
}

func group(base, offset reg.Register, i int) Mem {
	return Mem{Base: base, Index: offset, Scale: 1, Disp: i * lanes * 8}
}

func mul() {
	TEXT("mulAVX2", NOSPLIT, "func(m, product, x *float64, rows uint32, n int)")
	Pragma("noescape")
	m, product := Load(Param("m"), GP64()), Load(Param("product"), GP64())
	x, rows := Load(Param("x"), GP64()), Load(Param("rows"), GP32())
	forEachWidth(func(width int, label func(string) string) {
		sums := make([]reg.VecVirtual, width)
		for i := range sums {
			sums[i] = YMM()
			VXORPD(sums[i], sums[i], sums[i])
		}
		forEachRow(rows, x, BSFL, label, func(offset, weight reg.Register) {
			for i, sum := range sums {
				term := YMM()
				VMULPD(group(m, offset, i), weight, term)
				VADDPD(term, sum, sum)
			}
		})
		for i, sum := range sums {
			VMOVUPD(sum, Mem{Base: product, Disp: i * lanes * 8})
		}
	})
}

func downdate() {
	TEXT("downdateAVX2", NOSPLIT, "func(to, from, gain *float64, scale float64, rows uint32, n int)")
	Pragma("noescape")
	to, from := Load(Param("to"), GP64()), Load(Param("from"), GP64())
	gain, rows := Load(Param("gain"), GP64()), Load(Param("rows"), GP32())
	scale := YMM()
	VBROADCASTSD(Load(Param("scale"), XMM()), scale)
	forEachWidth(func(width int, label func(string) string) {
		gains := make([]reg.VecVirtual, width)
		for i := range gains {
			gains[i] = YMM()
			VMOVUPD(Mem{Base: gain, Disp: i * lanes * 8}, gains[i])
		}
		forEachRow(rows, gain, BSRL, label, func(offset, weight reg.Register) {
			for i, g := range gains {
				term, element := YMM(), YMM()
				VMULPD(g, weight, term)
				VMOVUPD(group(from, offset, i), element)
				VSUBPD(term, element, element)
				VMULPD(scale, element, element)
				VMOVUPD(element, group(to, offset, i))
			}
		})
	})
}

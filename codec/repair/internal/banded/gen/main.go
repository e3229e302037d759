// This program writes the AVX2 twin of accumulateGo.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes = 4
	block = 32
)

func main() {
	ConstraintExpr("!purego")
	TEXT("accumulateAVX2", NOSPLIT, "func(sums, weights []float64, rows *float64, stride int)")
	Pragma("noescape")
	sums, columns := Load(Param("sums").Base(), GP64()), Load(Param("sums").Len(), GP64())
	weights, count := Load(Param("weights").Base(), GP64()), Load(Param("weights").Len(), GP64())
	row, stride := Load(Param("rows"), GP64()), Load(Param("stride"), GP64())

	// Each width has a loop of its own, which keeps all the sums in registers.
	for width := block; width >= lanes; width -= lanes {
		narrower, loop := fmt.Sprint("under", width), fmt.Sprint("row", width)
		if width > lanes {
			CMPQ(columns, Imm(uint64(width)))
			JL(LabelRef(narrower))
		}
		totals := make([]reg.VecVirtual, width/lanes)
		for i := range totals {
			totals[i] = YMM()
			VMOVUPD(Mem{Base: sums, Disp: i * lanes * 8}, totals[i])
		}
		Label(loop)
		weight := YMM()
		VBROADCASTSD(Mem{Base: weights}, weight)
		for i, total := range totals {
			term := YMM()
			VMULPD(Mem{Base: row, Disp: i * lanes * 8}, weight, term)
			VADDPD(term, total, total)
		}
		ADDQ(Imm(8), weights)
		LEAQ(Mem{Base: row, Index: stride, Scale: 8}, row)
		DECQ(count)
		JNZ(LabelRef(loop))
		for i, total := range totals {
			VMOVUPD(total, Mem{Base: sums, Disp: i * lanes * 8})
		}
		VZEROUPPER()
		RET()
		if width > lanes {
			Label(narrower)
		}
	}
	Generate()
}

// This program generates the AVX2 conversions of 16-bit samples, eight at a time.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func main() {
	ConstraintExpr("!purego")

	TEXT("widen16AVX2", NOSPLIT, "func(dst []float64, src []byte) int")
	eachEight("dst", "src", func(floats, stored Mem) {
		for half := range 2 {
			whole, wide := XMM(), YMM()
			VPMOVSXWD(stored.Offset(8*half), whole)
			VCVTDQ2PD(whole, wide)
			VMOVUPD(wide, floats.Offset(32*half))
		}
	})

	TEXT("narrow16AVX2", NOSPLIT, "func(dst []byte, src []float64) int")
	eachEight("src", "dst", func(floats, stored Mem) {
		packed, high := XMM(), XMM()
		VCVTPD2DQY(floats, packed)
		VCVTPD2DQY(floats.Offset(32), high)
		VPACKSSDW(high, packed, packed)
		VMOVDQU(packed, stored)

		Comment("Stop unless all eight convert back to what they were.")
		const notEqualOrNaN = 4
		whole, low, upper := YMM(), YMM(), YMM()
		VPMOVSXWD(packed, whole)
		VEXTRACTI128(U8(1), whole, high)
		VCVTDQ2PD(whole.AsX(), low)
		VCVTDQ2PD(high, upper)
		VCMPPD(U8(notEqualOrNaN), floats, low, low)
		VCMPPD(U8(notEqualOrNaN), floats.Offset(32), upper, upper)
		VORPD(low, upper, low)
		VTESTPD(low, low)
		JNZ(LabelRef("done"))
	})

	Generate()
}

// eachEight runs body on each whole group of eight samples, until it jumps to
// done, and returns the number of samples that were finished.
func eachEight(floats, stored string, body func(floats, stored Mem)) {
	floatBase, storedBase := Load(Param(floats).Base(), GP64()), Load(Param(stored).Base(), GP64())
	end, i := Load(Param(floats).Len(), GP64()), GP64()
	ANDQ(I8(-8), end)
	XORQ(i, i)
	Label("loop")
	CMPQ(i, end)
	JGE(LabelRef("done"))
	body(Mem{Base: floatBase, Index: i, Scale: 8}, Mem{Base: storedBase, Index: i, Scale: 2})
	ADDQ(I8(8), i)
	JMP(LabelRef("loop"))
	Label("done")
	VZEROUPPER()
	Store(i, ReturnIndex(0))
	RET()
}

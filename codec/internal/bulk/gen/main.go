// Gen writes the AVX2 twins of package bulk's loops.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.ConstraintExpr("!purego")
	build.Package("github.com/nutc/nutc/codec/internal/bulk")
	integers()
	floats()
	distance()
	build.Generate()
}

func integers() {
	build.Implement("integers")
	i := build.GP64()
	dst, src, spare := elements("dst", i, 4), elements("src", i, 8), count("spareBits")
	eachVector("src", i, func() {
		for half := range 2 {
			x, whole, back, same := build.YMM(), build.XMM(), build.YMM(), build.GP32()
			build.VMOVUPD(src.Offset(32*half), x)
			build.VCVTTPD2DQY(x, whole)
			build.VPSLLD(spare, whole, whole)
			build.VPSRAD(spare, whole, whole)
			build.VMOVDQU(whole, dst.Offset(16*half))
			build.VCVTDQ2PD(whole, back)
			build.VCMPPD(operand.U8(0), x, back, back)
			build.VMOVMSKPD(back, same)
			build.CMPL(same, operand.U8(0b1111))
			build.JNE(operand.LabelRef("done"))
		}
	})
	build.Store(i, build.Return("done"))
	leave()
}

func floats() {
	build.Implement("floats")
	i := build.GP64()
	dst, src, shift := elements("dst", i, 8), elements("src", i, 4), count("shift")
	eachVector("src", i, func() {
		for half := range 2 {
			whole, x := build.XMM(), build.YMM()
			build.VMOVDQU(src.Offset(16*half), whole)
			build.VPSLLD(shift, whole, whole)
			build.VCVTDQ2PD(whole, x)
			build.VMOVUPD(x, dst.Offset(32*half))
		}
	})
	leave()
}

func distance() {
	build.Implement("distance")
	i, sum, largest := build.GP64(), build.YMM(), build.YMM()
	xs, ys := elements("xs", i, 4), elements("ys", i, 4)
	build.VPXOR(sum, sum, sum)
	build.VPXOR(largest, largest, largest)
	eachVector("xs", i, func() {
		even, odd := build.YMM(), build.YMM()
		build.VMOVDQU(xs, even)
		build.VPSUBD(ys, even, even)
		build.VPABSD(even, even)
		build.VPMAXUD(even, largest, largest)
		build.VPSRLQ(operand.U8(32), even, odd)
		build.VPMULUDQ(even, even, even)
		build.VPMULUDQ(odd, odd, odd)
		build.VPADDQ(even, odd, odd)
		build.VPADDQ(odd, sum, sum)
	})
	build.Store(fold(sum, build.VPADDQ, 8), build.Return("squares"))
	build.Store(fold(largest, build.VPMAXUD, 8, 4).As32(), build.Return("largest"))
	leave()
}

// fold combines a vector's two halves, and then its parts so many bytes apart.
func fold(x reg.VecVirtual, combine func(...operand.Op), distances ...operand.U8) reg.GPVirtual {
	rest, result := build.XMM(), build.GP64()
	build.VEXTRACTI128(operand.U8(1), x, rest)
	combine(rest, x.AsX(), x.AsX())
	for _, bytes := range distances {
		build.VPSRLDQ(bytes, x.AsX(), rest)
		combine(rest, x.AsX(), x.AsX())
	}
	build.VMOVQ(x.AsX(), result)
	return result
}

// elements returns the address of element i of a slice parameter.
func elements(name string, i reg.Register, size uint8) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name).Base(), build.GP64()), Index: i, Scale: size}
}

// count returns a parameter as the count of a vector shift.
func count(name string) reg.VecVirtual {
	x := build.XMM()
	build.VMOVQ(build.Load(build.Param(name), build.GP64()), x)
	return x
}

// eachVector runs body with i at the start of each whole vector of a slice.
func eachVector(name string, i reg.Register, body func()) {
	end := build.Load(build.Param(name).Len(), build.GP64())
	build.ANDQ(operand.I8(-8), end)
	build.XORQ(i, i)
	build.Label("next")
	build.CMPQ(i, end)
	build.JGE(operand.LabelRef("done"))
	body()
	build.ADDQ(operand.U8(8), i)
	build.JMP(operand.LabelRef("next"))
	build.Label("done")
}

func leave() {
	build.VZEROUPPER()
	build.RET()
}

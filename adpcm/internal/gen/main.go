// This program writes the AVX2 twin of advanceGo, with one tap in each lane.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	TEXT("advanceAVX2", NOSPLIT, "func(taps *int32, gain, leak, first, second int32, difference, sample uint32) (zeros, all int32)")
	state := Mem{Base: Load(Param("taps"), GP64())}
	weights, inputs := YMM(), YMM()
	VMOVDQU(state, weights)
	VMOVDQU(state.Offset(32), inputs)

	Comment("Move the zeros, and set the poles.")
	decay, step := YMM(), YMM()
	VPSRAVD(argument("leak"), weights, decay)
	VPSIGND(inputs, argument("gain"), step)
	VPSUBD(decay, weights, weights)
	VPADDD(step, weights, weights)
	VPSLLD(Imm(16), weights, weights)
	VPSRAD(Imm(16), weights, weights)
	VPBLENDD(Imm(1<<6), argument("first"), weights, weights)
	VPBLENDD(Imm(1<<7), argument("second"), weights, weights)
	VMOVDQU(weights, state)

	Comment("Shift in the error and the sample.")
	VPERMD(inputs, load(constant("older", 0, 0, 1, 2, 3, 4, 6, 6)), inputs)
	VPBLENDD(Imm(1<<0), argument("difference"), inputs, inputs)
	VPBLENDD(Imm(1<<6), argument("sample"), inputs, inputs)
	VMOVDQU(inputs, state.Offset(32))

	sum(multiply(weights, inputs))
	VZEROUPPER()
	RET()
	Generate()
}

// multiply is tiny.times.
func multiply(weights, inputs reg.VecVirtual) reg.VecVirtual {
	Comment("Multiply.")
	w := YMM()
	VPSRAD(Imm(2), weights, w)
	VPABSD(w, w)
	VPAND(constant("weightMask", 0x1FFF), w, w)
	VCVTDQ2PS(w, w)
	VPMAXSD(constant("half", 126<<23), w, w)

	fraction, leading, product := constant("fraction", 31), constant("leading", 32), YMM()
	mantissa := func(v reg.VecVirtual) reg.VecVirtual {
		m := YMM()
		VPSRLD(Imm(18), v, m)
		VPAND(fraction, m, m)
		VPOR(leading, m, m)
		return m
	}
	VPMULLW(mantissa(w), mantissa(inputs), product)
	VPADDD(constant("rounding", 48), product, product)
	VPSRLD(Imm(4), product, product)
	VPSLLD(Imm(9), product, product)

	shift, exponent := load(constant("longestShift", 28+2*126)), YMM()
	VPSRLD(Imm(23), w, w)
	VPSLLD(Imm(1), inputs, exponent)
	VPSRLD(Imm(24), exponent, exponent)
	VPSUBD(w, shift, shift)
	VPSUBD(exponent, shift, shift)
	VPSRLVD(shift, product, product)
	VPAND(constant("productMask", 0x7FFF), product, product)

	signs := YMM() // never all zeros, since an input has an exponent that no weight's high bits match
	VPXOR(weights, inputs, signs)
	VPSIGND(signs, product, product)
	return product
}

// sum returns the sum of the first six lanes, and of all eight.
func sum(products reg.VecVirtual) {
	Comment("Add up.")
	pairs, high := YMM(), XMM()
	VPSRLQ(Imm(32), products, pairs)
	VPADDD(products, pairs, pairs)
	VEXTRACTI128(Imm(1), pairs, high)
	VPADDD(pairs.AsX(), high, high) // lanes 0, 1, 4 and 5; then 2, 3, 6 and 7
	zeros, all, part := GP32(), GP32(), GP32()
	VMOVD(high, zeros)
	VPEXTRD(Imm(2), high, all)
	VPEXTRD(Imm(2), pairs.AsX(), part)
	ADDL(zeros, all)
	ADDL(part, zeros)
	Store(zeros, Return("zeros"))
	Store(all, Return("all"))
}

// argument returns a parameter in every lane.
func argument(name string) reg.VecVirtual {
	place, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	v := YMM()
	VBROADCASTSS(place.Addr, v)
	return v
}

// constant returns eight lanes, filled by repeating the values.
func constant(name string, values ...uint32) Mem {
	data := GLOBL(name, RODATA|NOPTR)
	for lane := range 8 {
		DATA(4*lane, U32(values[lane%len(values)]))
	}
	return data
}

func load(m Mem) reg.VecVirtual {
	v := YMM()
	VMOVDQU(m, v)
	return v
}

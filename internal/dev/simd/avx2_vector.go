package simd

import "fmt"

// floatMnemonics lack the suffix that says the size of the lanes.
var floatMnemonics = map[operation]string{
	add: "VADD", sub: "VSUB", mul: "VMUL", div: "VDIV", least: "VMIN", greatest: "VMAX", sqrt: "VSQRT",
}

var bitMnemonics = map[operation]string{and: "VPAND", or: "VPOR", xor: "VPXOR"}

var integerMnemonics = map[operation]map[Kind]string{
	add:        {Int32: "VPADDD", Uint32: "VPADDD", Uint64: "VPADDQ"},
	sub:        {Int32: "VPSUBD", Uint32: "VPSUBD", Uint64: "VPSUBQ"},
	mul:        {Int32: "VPMULLD", Uint32: "VPMULLD"},
	mulLow:     {Uint64: "VPMULUDQ"},
	least:      {Int32: "VPMINSD", Uint32: "VPMINUD"},
	greatest:   {Int32: "VPMAXSD", Uint32: "VPMAXUD"},
	equal:      {Int32: "VPCMPEQD", Uint32: "VPCMPEQD", Uint64: "VPCMPEQQ"},
	greater:    {Int32: "VPCMPGTD", Uint32: "VPCMPGTD", Uint64: "VPCMPGTQ"},
	shiftLeft:  {Int32: "VPSLLVD", Uint32: "VPSLLVD", Uint64: "VPSLLVQ"},
	shiftRight: {Int32: "VPSRAVD", Uint32: "VPSRLVD", Uint64: "VPSRLVQ"},
}

func (m avx2) operate(op operation, k Kind, operands ...part) part {
	x, y, sign := operands[0], operands[len(operands)-1], Bits(1)<<(8*k.size()-1)
	switch op {
	case and, or, xor:
		return m.whole(bitMnemonics[op], y, x)
	case andNot:
		return m.whole("VPANDN", x, y)
	case abs:
		return Vector{k, operands}.And(sign - 1).parts[0]
	}
	if k.isFloat() {
		return m.operateOnFloats(op, k, x, y)
	}
	if op == greater && k != Int32 { // the instruction takes them as signed
		flipped := Vector{k, operands}.Xor(sign)
		x, y = flipped.parts[0], flipped.parts[1]
	}
	if mnemonic, ok := integerMnemonics[op][k]; ok {
		return m.whole(mnemonic, y, x)
	}
	return unsupported(op, k)
}

const roundToEven, roundDown = 8, 9

func (m avx2) operateOnFloats(op operation, k Kind, x, y part) part {
	scalar, precision := x.bytes == k.size(), map[Kind]string{Float32: "S", Float64: "D"}[k]
	suffix, reads := "P"+precision, max(16, x.bytes)
	if scalar {
		suffix, reads = "S"+precision, x.bytes
	}
	mnemonic, ok := floatMnemonics[op]
	switch {
	case op == floor:
		return m.whole(fmt.Sprintf("VROUNDP%s $%d,", precision, roundDown), x)
	case op == round:
		return m.whole(fmt.Sprintf("VROUNDP%s $%d,", precision, roundToEven), x)
	case op == equal:
		return m.whole("VCMPP"+precision+" $0,", y, x)
	case op == greater:
		return m.whole("VCMPP"+precision+" $14,", y, x)
	case !ok:
		return unsupported(op, k)
	case op == sqrt && !scalar:
		return m.whole(mnemonic+suffix, x)
	}
	return m.vex(mnemonic+suffix, x.bytes, reads, y, x)
}

func (m avx2) shift(op operation, k Kind, x part, bits int) part {
	variable, ok := integerMnemonics[op][k]
	if !ok {
		return unsupported(op, k)
	}
	return m.vex(fmt.Sprintf("%s%s $%d,", variable[:5], variable[6:], bits), x.bytes, 0, x) // VPSLLVD becomes VPSLLD
}

func (m avx2) choose(mask, ifSet, ifClear part) part {
	return m.vex("VBLENDVPS", mask.bytes, 0, mask, ifSet, ifClear)
}

var conversions = map[[2]Kind]string{
	{Int32, Float32}: "VCVTDQ2PS", {Float32, Int32}: "VCVTTPS2DQ",
	{Float32, Float64}: "VCVTPS2PD", {Int32, Float64}: "VCVTDQ2PD", {Int32, Uint64}: "VPMOVSXDQ", {Uint32, Uint64}: "VPMOVZXDQ",
	{Float64, Float32}: "VCVTPD2PS", {Float64, Int32}: "VCVTTPD2DQ",
}

func conversion(from, to Kind) string {
	mnemonic, ok := conversions[[2]Kind{from, to}]
	if !ok {
		unsupported("To "+operation(to), from)
	}
	return mnemonic
}

func (m avx2) convert(from, to Kind, x part) part { return m.whole(conversion(from, to), x) }

func (m avx2) widen(from, to Kind, x part) []part {
	if x.bytes == target.width() {
		half := x.bytes / 2
		return append(m.widen(from, to, slice(x, 0, half)), m.widen(from, to, slice(x, half, half))...)
	}
	return []part{m.vex(conversion(from, to), 2*x.bytes, max(8, x.bytes), x)}
}

func (m avx2) narrow(from, to Kind, x []part) part {
	switch {
	case from == Uint64 && len(x) == 2:
		return m.whole("VPERMQ $0xd8,", m.whole("VSHUFPS $0x88,", x[1], x[0]))
	case len(x) == 2:
		return m.pack(m.narrow(from, to, x[:1]), m.narrow(from, to, x[1:]))
	case x[0].bytes == 32:
		return m.vex(conversion(from, to)+"Y", 16, 32, x[0])
	default:
		return m.vex(conversion(from, to)+"X", x[0].bytes/2, 16, x[0])
	}
}

func (m avx2) broadcast(x part, bytes int) part {
	switch {
	case x.bytes == bytes:
		return x
	case x.bytes == 4:
		return m.vex("VBROADCASTSS", bytes, 4, x)
	case bytes == 16:
		return m.vex("VMOVDDUP", bytes, 8, x)
	default:
		return m.vex("VBROADCASTSD", bytes, 8, x)
	}
}

func (m avx2) extract(x part, from, bytes int) part {
	if from >= 16 {
		return slice(m.vex("VEXTRACTF128 $1,", 16, 0, x), from-16, bytes)
	}
	return m.vex(fmt.Sprintf("VPSRLDQ $%d,", from), bytes, 0, part{x.register, 16})
}

func (m avx2) pack(low, high part) part {
	if low.bytes == 16 {
		return m.vex("VINSERTF128 $1,", 32, 16, high, part{low.register, 32})
	}
	return m.vex(map[int]string{4: "VUNPCKLPS", 8: "VUNPCKLPD"}[low.bytes], 2*low.bytes, 0, high, low)
}

func (m avx2) zip(x, y part) (low, high part) {
	return m.whole("VUNPCKLPS", y, x), m.whole("VUNPCKHPS", y, x)
}

func (m avx2) slide(before, x part) part { return m.whole("VPALIGNR $12,", before, x) }

func (m avx2) shuffler(k Kind, indexes part) func([]part) []part {
	if k.size() == 4 {
		return func(x []part) []part { return []part{m.whole("VPERMILPS", indexes, x[0])} }
	}
	// Lane i of 64 bits is lanes 2i and 2i+1 of 32.
	twice := Vector{Uint32, []part{indexes}}.To(Uint64).ShiftLeft(Const(1))
	halves := twice.Or(twice.ShiftLeft(Const(32))).Or(Bits(1 << 32)).parts
	return func(x []part) []part {
		return []part{m.whole("VPERMPS", x[0], halves[0]), m.whole("VPERMPS", x[1], halves[1])}
	}
}

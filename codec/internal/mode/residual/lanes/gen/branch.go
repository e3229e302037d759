package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/dev/offsets"
)

// A brancher writes the twin of branch.go. The four paths of a track are half a
// register of float32, so moving state between them is one shuffle.
type brancher struct {
	kernel
	beam, choice offsets.Struct
}

var (
	addInt, subInt = binary(build.VPADDD), binary(build.VPSUBD)
	minInt, maxInt = binary(build.VPMINSD), binary(build.VPMAXSD)
	or, andNot     = binary(build.VORPS), binary(build.VANDNPS) // andNot(x, y) is y without x
	shuffle        = binary(build.VPERMILPS)                    // goes by the lowest two bits of each lane
)

func generateBranches() {
	for _, k := range []kernel{{name: "branchLeading"}, {name: "branchFollowing", follows: true}} {
		(&brancher{kernel: k}).generate()
	}
}

func (k *brancher) generate() {
	build.Implement(k.name)
	k.beam, k.choice = parameter("m", "Beam"), parameter("c", "choice")
	k.bank, k.row = k.member("bank", "Bank"), k.member("row", "Row")
	if k.follows {
		k.leader = parameter("leader", "Row")
	}
	var winners, missed [2]vector
	for half := range winners {
		winners[half], missed[half] = k.choose(8 * half)
	}
	k.pickState(winners)
	build.CMPB(k.beam.At("shapes", 0), operand.U8(0))
	build.JE(operand.LabelRef("done"))
	for half := range winners {
		k.shape(8*half, winners[half], missed[half])
	}
	build.Label("done")
	build.VZEROUPPER()
	build.RET()
}

func (k *brancher) member(field, typeName string) offsets.Struct {
	address := build.GP64()
	build.LEAQ(k.beam.At(field, 0), address)
	return lanes.Struct(typeName, address)
}

// aim stores the index below the aim of four lanes, and returns it and the misses
// of both options as float32.
func (k *brancher) aim(lane int) (steps32 vector, misses [2]vector) {
	guess, _ := k.predict(lane)
	aim := add64(unary(build.VCVTDQ2PD, k.row.At("Input", lane)), unary(build.VCVTPS2PD, k.beam.At("pending", lane)))
	steps := round(roundDown, mul64(sub64(aim, guess), k.bank.At("perStep", lane)))
	steps = andNot(unary(build.VPMOVSXDQ, k.row.At("Absent", lane)), steps)
	store(k.row.At("Index", lane), binary(build.VPSUBQ)(add64(steps, f64(integerMagic)), f64(integerMagic)))
	for above, index := range []vector{steps, add64(steps, f64(1))} {
		sample := k.clamp(lane, round(roundToEven, add64(guess, mul64(index, k.bank.At("step", lane)))))
		misses[above] = narrow(sub64(aim, sample))
	}
	return narrow(steps), misses
}

// choose returns the winning options of eight lanes, and their misses.
func (k *brancher) choose(lane int) (winners, missed vector) {
	optionMask, aboveBit := u32(uint32(lanes.Constant("optionMask"))), uint32(lanes.Constant("aboveBit"))
	lowSteps, lowMisses := k.aim(lane)
	highSteps, highMisses := k.aim(lane + 4)
	steps, absent := join(lowSteps, highSteps), load(k.row.At("Absent", lane))
	var options, misses [2]vector
	for above, ifAbsent := range []operand.Mem{k.beam.At("cost", lane), f32(float32(lanes.Constant("barred")))} {
		misses[above] = andNot(absent, join(lowMisses[above], highMisses[above]))
		miss := mul32(misses[above], k.bank.At("perStep32", lane))
		bits := k.bits(lane, add32(steps, f32(float32(above))))
		cost := add32(add32(mul32(miss, miss), k.beam.At("cost", lane)), mul32(bits, k.beam.At("price", lane)))
		build.VBLENDVPS(absent, ifAbsent, cost, cost)
		name := uint32(above) * aboveBit
		options[above] = sortOptions(or(andNot(load(optionMask), cost), table(name, name|1, name|2, name|3, name, name|1, name|2, name|3)))
	}
	winners = minInt(options[0], reorder(options[1], 3, 2, 1, 0))
	least := reorder(minInt(options[0], options[1]), 0, 0, 0, 0)
	store(k.beam.At("cost", lane), sub32(andNot(load(optionMask), winners), andNot(load(optionMask), least)))

	low, high := uint32(lane), uint32(lane+4)
	parent := and(winners, u32(uint32(lanes.Constant("pathMask"))))
	store(k.choice.At("parent", lane), addInt(parent, table(low, low, low, low, high, high, high, high)))
	above := shift(build.VPSLLD, winners, 29) // in the sign
	missed = build.YMM()
	build.VBLENDVPS(above, shuffle(misses[1], winners), shuffle(misses[0], winners), missed)

	above = shift(build.VPSRLD, above, 31)
	for quarter := range 2 {
		at, from := lane+4*quarter, widen(parent, quarter)
		from = addInt(from, from)
		from = addInt(or(from, shift(build.VPSLLQ, from, 32)), u64(1<<32)) // both halves of a 64-bit lane
		store(k.bank.At("level", at), binary(build.VPERMPS)(from, k.bank.At("level", at)))
		index := binary(build.VPADDQ)(binary(build.VPERMPS)(from, k.row.At("Index", at)), widen(above, quarter))
		store(k.row.At("Index", at), index)
		store(k.choice.At("index", at), index)
	}
	return winners, missed
}

// bits is bitTable.of.
func (k *brancher) bits(lane int, index vector) vector {
	scale := load(k.bank.At("Scale", lane))
	octaves := maxInt(subInt(shift(build.VPSRLD, scale, 2), u32(uint32(lanes.Constant("tableScales")/4-1))), u32(0))
	magnitude := mul32(and(index, u32(1<<31-1)), subInt(load(f32(1)), shift(build.VPSLLD, octaves, 23)))
	columns := lanes.Constant("tableMagnitudes")
	column := unary(build.VCVTTPS2DQ, binary(build.VMINPS)(magnitude, f32(float32(columns-1))))
	entry := addInt(binary(build.VPMULLD)(subInt(scale, shift(build.VPSLLD, octaves, 2)), u32(uint32(columns))), column)

	start, bits := build.GP64(), load(u32(0))
	build.MOVQ(k.beam.At("bits", 0), start)
	all := load(u32(1<<32 - 1))
	build.VGATHERDPS(all, operand.Mem{Base: start, Index: entry, Scale: 4}, bits)
	return add32(bits, unary(build.VCVTDQ2PS, octaves))
}

func sortOptions(o vector) vector {
	for _, exchange := range []struct {
		partners [4]int
		larger   operand.U8
	}{{[4]int{1, 0, 3, 2}, 0b1010_1010}, {[4]int{2, 3, 0, 1}, 0b1100_1100}, {[4]int{0, 2, 1, 3}, 0b0100_0100}} {
		partner, sorted := reorder(o, exchange.partners[:]...), build.YMM()
		build.VPBLENDD(exchange.larger, maxInt(o, partner), minInt(o, partner), sorted)
		o = sorted
	}
	return o
}

// pickState leaves out the level, which choose has moved, and the scale, which the
// step that follows does not read.
func (k *brancher) pickState(winners [2]vector) {
	pick := func(s offsets.Struct, row int, fields ...string) {
		for _, field := range fields {
			for half, from := range winners {
				at := s.At(field, row*width+8*half)
				store(at, shuffle(load(at), from))
			}
		}
	}
	pick(k.bank, 0, "forecast", "doubt")
	for row := range track.SpreadRates {
		pick(k.bank, row, "spread")
	}
	if k.follows {
		pick(k.bank, 0, "coupling", "cross", "power")
	}
	k.eachStage(func(s offsets.Struct) { pick(s, 0, "reflection", "backward", "sum", "difference") })
}

func (k *brancher) shape(lane int, winners, missed vector) {
	step := join(narrow(load(k.bank.At("step", lane))), narrow(load(k.bank.At("step", lane+4))))
	missed = binary(build.VMINPS)(missed, mul32(step, f32(track.MissLimit)))
	missed = binary(build.VMAXPS)(missed, mul32(step, f32(-track.MissLimit)))
	missed = sub32(add32(missed, f32(track.MissSnap)), f32(track.MissSnap))

	// One pointer walks down both arrays.
	remaining, row := build.GP64(), lanes.Struct("Beam", build.GP64())
	build.MOVQ(operand.U32(track.ShaperTaps-1), remaining)
	build.MOVQ(k.beam.Address.(reg.GPVirtual), row.Address)
	feed := func(later vector) {
		store(row.At("pending", lane), sub32(later, mul32(missed, row.At("taps", lane))))
	}
	label := map[int]string{0: "lowTap", 8: "highTap"}[lane]
	build.Label(label)
	feed(shuffle(load(row.At("pending", width+lane)), winners))
	build.ADDQ(operand.U32(4*width), row.Address)
	build.DECQ(remaining)
	build.JNZ(operand.LabelRef(label))
	feed(load(f32(0)))
}

// reorder puts the four lanes of each half in the given order.
func reorder(x vector, order ...int) vector {
	result := build.YMM()
	build.VPSHUFD(operand.U8(order[0]|order[1]<<2|order[2]<<4|order[3]<<6), x, result)
	return result
}

func shift(instruction func(...operand.Op), x vector, bits operand.U8) vector {
	result := build.YMM()
	instruction(bits, x, result)
	return result
}

// widen converts the low or the high four lanes to 64 bits.
func widen(x vector, half int) vector {
	part := build.XMM()
	build.VEXTRACTI128(operand.U8(half), x, part)
	result := build.YMM()
	build.VPMOVZXDQ(part, result)
	return result
}

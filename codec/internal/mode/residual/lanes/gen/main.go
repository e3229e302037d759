// Gen writes the AVX2 twins of step.go and branch.go. Its functions have the names
// of the scalar ones, and do the same operations in the same order.
//
// The quantiser works in float64, four lanes to a register, so that 32-bit
// samples stay exact. The lattice works in float32, eight to a register.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/dev/offsets"
)

var (
	lanes     = offsets.Load("github.com/nutc/nutc/codec/internal/mode/residual/lanes")
	bitstream = offsets.Load("github.com/nutc/nutc/bitstream")
	width     = int(lanes.Constant("Width"))
)

const (
	roundToEven = operand.U8(8) // modes of VROUNDPD
	roundDown   = operand.U8(9)

	// A whole float64 plus integerMagic has that number in its low bits.
	integerMagic = 0x1.8p52
)

func main() {
	build.ConstraintExpr("!purego")
	build.Package(lanes.Path)
	for _, k := range []kernel{
		{name: "encodeLeading", encodes: true},
		{name: "encodeFollowing", encodes: true, follows: true},
		{name: "decodeLeading"},
		{name: "decodeFollowing", follows: true},
	} {
		k.generate()
	}
	generateTransposes()
	generateBranches()
	build.Generate()
}

type kernel struct {
	name              string
	encodes, follows  bool
	bank, row, leader offsets.Struct
}

// A half is the eight lanes from `lane` on, as they pass through the lattice.
type half struct {
	lane                               int
	forward, backward, decay, forecast vector
}

func (k *kernel) generate() {
	build.Implement(k.name)
	k.bank, k.row = parameter("b", "Bank"), parameter("row", "Row")
	if k.follows {
		k.leader = parameter("leader", "Row")
	}
	halves := []*half{{lane: 0}, {lane: 8}}
	surprises := make([]vector, len(halves))
	for i, h := range halves {
		lowSurprise, lowCentred := k.quantise(h.lane)
		highSurprise, highCentred := k.quantise(h.lane + 4)
		surprises[i], h.forward = join(lowSurprise, highSurprise), join(lowCentred, highCentred)
	}
	for i, h := range halves {
		h.decay = k.weigh(h.lane, surprises[i])
	}
	k.adapt(halves)
	build.VZEROUPPER()
	build.RET()
}

// predict returns the total and the base of the prediction for four lanes.
func (k *kernel) predict(lane int) (total, base vector) {
	base = load(k.bank.At("level", lane))
	forecast := build.XMM()
	build.VMOVUPS(k.bank.At("forecast", lane), forecast)
	if k.follows {
		lead := unary(build.VCVTDQ2PD, k.leader.At("Output", lane))
		base = add64(base, mul64(lead, k.bank.At("link", lane)))
		hint := build.XMM()
		build.VMOVUPS(k.bank.At("coupling", lane), hint)
		build.VMULPS(k.leader.At("surprise", lane), hint, hint)
		build.VADDPS(hint, forecast, forecast)
	}
	total = k.clamp(lane, add64(base, unary(build.VCVTPS2PD, forecast)))
	total = round(roundDown, mul64(total, f64(track.PredictionGrid)))
	return mul64(add64(total, f64(0.5)), f64(1.0/track.PredictionGrid)), base
}

// index finds or fetches the index of four lanes, as float64.
func (k *kernel) index(lane int, guess vector) vector {
	magic := f64(integerMagic)
	if !k.encodes {
		return sub64(binary(build.VPADDQ)(load(k.row.At("Index", lane)), magic), magic)
	}
	err := sub64(unary(build.VCVTDQ2PD, k.row.At("Input", lane)), guess)
	steps := mul64(and(err, u64(1<<63-1)), k.bank.At("perStep", lane))
	steps = round(roundDown, add64(steps, k.bank.At("rounding", lane)))
	steps = binary(build.VORPS)(steps, and(err, u64(1<<63)))
	steps = binary(build.VANDNPS)(unary(build.VPMOVSXDQ, k.row.At("Absent", lane)), steps)
	index := binary(build.VPSUBQ)(add64(steps, magic), magic)
	store(k.row.At("Index", lane), index)
	zero := binary(build.VPCMPEQQ)(index, u64(0)) // −1 if so
	store(k.bank.At("Unsent", lane), binary(build.VPSUBQ)(load(k.bank.At("Unsent", lane)), zero))
	return steps
}

// quantise is the float64 part of the step, for four lanes.
func (k *kernel) quantise(lane int) (surprise32, centred32 vector) {
	guess, base := k.predict(lane)
	sample := add64(guess, mul64(k.index(lane, guess), k.bank.At("step", lane)))
	sample = k.clamp(lane, round(roundToEven, sample))
	output := build.XMM()
	build.VCVTTPD2DQY(sample, output)
	build.VMOVUPS(output, k.row.At("Output", lane))

	centred, snap := sub64(sample, base), f64(lanes.Constant("levelSnap"))
	drift := sub64(add64(mul64(centred, f64(lanes.Constant("levelRate"))), snap), snap)
	store(k.bank.At("level", lane), add64(drift, k.bank.At("level", lane)))
	return narrow(sub64(sample, guess)), narrow(centred)
}

func (k *kernel) clamp(lane int, x vector) vector {
	x = binary(build.VMAXPD)(x, k.bank.At("lowest", lane)) // NaN gives the second operand
	return binary(build.VMINPD)(x, k.bank.At("highest", lane))
}

// weigh updates the spread, the scale and the coupling of eight lanes, and
// returns the decay of the lattice's sums.
func (k *kernel) weigh(lane int, surprise vector) (decay vector) {
	store(k.row.At("surprise", lane), surprise)
	magnitude := add32(and(surprise, u32(1<<31-1)), f32(track.SpreadFloor))
	absent := load(k.row.At("Absent", lane))
	var mean vector
	for i, rate := range track.SpreadRates {
		at := k.bank.At("spread", i*width+lane)
		old := load(at)
		moved := add32(old, mul32(sub32(magnitude, old), f32(rate)))
		build.VBLENDVPS(absent, old, moved, moved)
		store(at, moved)
		if share := mul32(moved, f32(track.SpreadShares[i])); i == 0 {
			mean = share
		} else {
			mean = add32(mean, share)
		}
	}
	store(k.bank.At("Scale", lane), scaleOf(mul32(mean, k.bank.At("perStep32", lane))))

	size := add32(mean, k.bank.At("noise", lane))
	doubt := mul32(size, unary(build.VSQRTPS, size))
	reweight := div32(doubt, k.bank.At("doubt", lane))
	store(k.bank.At("doubt", lane), doubt)
	if k.follows {
		k.couple(lane, surprise, reweight)
	}
	return mul32(reweight, unary(build.VBROADCASTSS, k.bank.At("forgetting", 0)))
}

func scaleOf(mean vector) vector {
	mean = binary(build.VMAXPS)(mean, f32(float32(bitstream.Constant("minScaleMean"))))
	mean = binary(build.VMINPS)(mean, f32(float32(bitstream.Constant("maxScaleMean"))))
	build.VPSRLD(operand.U8(bitstream.Constant("scaleShift")), mean, mean)
	return binary(build.VPSUBD)(mean, u32(uint32(bitstream.Constant("scaleBias"))))
}

func (k *kernel) couple(lane int, surprise, reweight vector) {
	decay := mul32(reweight, f32(float32(lanes.Constant("couplingDecay"))))
	lead := load(k.leader.At("surprise", lane))
	own := add32(surprise, mul32(lead, k.bank.At("coupling", lane)))
	cross := add32(mul32(decay, k.bank.At("cross", lane)), mul32(own, lead))
	power := add32(mul32(decay, k.bank.At("power", lane)), mul32(lead, lead))
	store(k.bank.At("cross", lane), cross)
	store(k.bank.At("power", lane), power)
	store(k.bank.At("coupling", lane), div32(cross, power))
}

// adapt runs both halves in one loop, so that each fills the other's waits.
func (k *kernel) adapt(halves []*half) {
	for _, h := range halves {
		h.backward, h.forecast = load(h.forward), build.YMM()
		build.VXORPS(h.forecast, h.forecast, h.forecast)
	}
	k.eachStage(func(s offsets.Struct) {
		for _, h := range halves {
			delayed := load(s.At("backward", h.lane))
			plus, minus := add32(h.forward, delayed), sub32(h.forward, delayed)
			sum := add32(mul32(h.decay, s.At("sum", h.lane)), mul32(plus, plus))
			difference := add32(mul32(h.decay, s.At("difference", h.lane)), mul32(minus, minus))
			reflection := div32(sub32(sum, difference), add32(sum, difference))

			store(s.At("sum", h.lane), sum)
			store(s.At("difference", h.lane), difference)
			store(s.At("backward", h.lane), h.backward)
			build.VADDPS(mul32(reflection, h.backward), h.forecast, h.forecast)

			build.VSUBPS(mul32(reflection, h.forward), delayed, h.backward)
			build.VSUBPS(mul32(delayed, s.At("reflection", h.lane)), h.forward, h.forward)
			store(s.At("reflection", h.lane), reflection)
		}
	})

	for _, h := range halves {
		store(k.bank.At("forecast", h.lane), h.forecast)
	}
}

// eachStage writes a loop over the stages of the lattice.
func (k *kernel) eachStage(body func(s offsets.Struct)) {
	remaining, s := build.GP64(), lanes.Struct("stage", build.GP64())
	build.MOVQ(k.bank.At("order", 0), remaining)
	build.LEAQ(k.bank.At("stages", 0), s.Address)

	build.Label("stage")
	body(s)
	build.ADDQ(operand.U32(s.Size()), s.Address)
	build.DECQ(remaining)
	build.JNZ(operand.LabelRef("stage"))
}

// narrow converts four float64 to float32, in the low half of a register.
func narrow(x vector) vector {
	y := build.YMM()
	build.VCVTPD2PSY(x, y.AsX())
	return y
}

func join(low, high vector) vector {
	y := build.YMM()
	build.VINSERTF128(operand.U8(1), high.AsX(), low, y)
	return y
}

func parameter(name, typeName string) offsets.Struct {
	return lanes.Struct(typeName, build.Load(build.Param(name), build.GP64()))
}

type vector = reg.VecVirtual

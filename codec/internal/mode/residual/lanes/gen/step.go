package main

import (
	"github.com/nutc/nutc/codec/internal/mode/track"
	. "github.com/nutc/nutc/internal/dev/simd"
	"github.com/nutc/nutc/internal/entropy"
)

// A step writes step.go for the lanes in its views: one of a Lattice, or some of a Bank.
type step struct {
	variant
	state, sample, leader View
	index                 Pointer
}

// A whole float64 plus integerMagic has that number in its low bits.
const integerMagic = Const(0x1.8p52)

func toInteger(x Vector) Vector {
	return x.Add(integerMagic).As(Uint64).Sub(Fill(Float64, x.Len(), integerMagic).As(Uint64))
}

func toFloat(x Vector) Vector {
	return x.Add(Fill(Float64, x.Len(), integerMagic).As(Uint64)).As(Float64).Sub(integerMagic)
}

func (s step) base() Vector {
	if !s.follows {
		return s.state.Load("level")
	}
	return s.leader.Load("Output").To(Float64).Mul(s.state.Load("link")).Add(s.state.Load("level"))
}

func (s step) hint() Vector { return s.state.Load("coupling").Mul(s.leader.Load("residual")) }

// predict returns the prediction less halfGrid. All sums of the two and a sample are exact.
func (s step) predict() (floored Vector) {
	forecast := s.state.Load("forecast")
	if s.follows {
		forecast = s.hint().Add(forecast)
	}
	return s.clamp(forecast.To(Float64).Add(s.base())).FloorTo(track.PredictionGrid)
}

const halfGrid = Const(0.5 / track.PredictionGrid)

// clamp branches for a lone track. The CPU then need not wait to learn that nothing clips.
func (s step) clamp(x Vector) Vector {
	limited := func(x Vector) Vector { return x.Max(s.state.Load("Lowest")).Min(s.state.Load("Highest")) }
	if x.Len() > 1 {
		return limited(x)
	}
	x = x.Variable()
	If(limited(x).Xor(x).Any(), func() { x.Set(limited(x)) })
	return x
}

// reconstruct is Quantiser.Sample, given the index times the step.
func (s step) reconstruct(guess, correction Vector) Vector {
	return s.clamp(correction.Add(guess).RoundToEven())
}

// unlessAbsent returns lanes of float64, but 0 for a sample that is absent.
func (s step) unlessAbsent(x Vector) Vector {
	return x.AndNot(s.sample.Load("Absent").To(Uint64).As(Float64))
}

// correction finds or fetches the index, and returns it times the step.
func (s step) correction(floored Vector) Vector {
	if !s.encodes {
		return toFloat(s.index.Load(floored.Len())).Mul(s.state.Load("Step"))
	}
	// An absent sample gets an index of 0 from a PerStep of 0.
	err := s.sample.Load("Input").To(Float64).Sub(halfGrid).Sub(floored)
	size := err.Abs().Mul(s.unlessAbsent(s.state.Load("PerStep"))).Add(s.state.Load("Rounding")).Floor()
	sign := err.And(Bits(1 << 63))
	s.index.Store(toInteger(size.Or(sign)))
	return size.Mul(sign.Or(s.state.Load("Step")))
}

// quantise is the float64 part of the step.
func (s step) quantise() (residual, centred Vector) {
	floored := s.predict()
	correction, guess := s.correction(floored), floored.Add(halfGrid)
	sample := s.reconstruct(guess, correction)
	residual = sample.Sub(guess).To(Float32)
	s.sample.Store("residual", residual)
	s.sample.Store("Output", sample.To(Int32))

	centred, snap := sample.Sub(s.base()), Constant("levelSnap")
	s.state.Store("level", centred.Mul(Constant("levelRate")).Add(snap).Sub(snap).Add(s.state.Load("level")))
	return residual, centred.To(Float32)
}

// weigh updates the spread, the scale and the coupling, and returns the decay of the stages' sums.
func (s step) weigh(residual Vector) Vector {
	magnitude := residual.Abs().Add(Const(track.SpreadFloor))
	var mean Vector
	for i, rate := range track.SpreadRates {
		at := s.state.Place("spread").At(i)
		// An absent sample moves the means by 0 times the rate.
		rate := Fill(Float32, residual.Len(), Const(rate)).AndNot(s.sample.Load("Absent").As(Float32))
		old := at.Load(residual.Len())
		moved := magnitude.Sub(old).Mul(rate).Add(old)
		at.Store(moved)
		if share := moved.Mul(Const(track.SpreadShares[i])); i == 0 {
			mean = share
		} else {
			mean = mean.Add(share)
		}
	}
	size := mean.Add(s.state.Load("noise"))
	variance := size.Mul(size.Sqrt())
	reweight := variance.Div(s.state.Load("variance"))
	s.state.Store("variance", variance)
	s.state.Store("scale", scaleOf(mean.Mul(s.state.Load("perStep32"))))
	if s.follows {
		s.couple(residual, reweight)
	}
	return reweight.Mul(s.state.Load("Forgetting"))
}

func scaleOf(mean Vector) Vector {
	mean = mean.Max(Const(entropy.MinScaleMean)).Min(Const(entropy.MaxScaleMean))
	return mean.As(Int32).ShiftRight(Const(entropy.ScaleShift)).Sub(Const(entropy.ScaleBias))
}

func (s step) couple(residual, reweight Vector) {
	decay, lead := reweight.Mul(Constant("couplingDecay")), s.leader.Load("residual")
	cross := residual.Add(s.hint()).Mul(lead).Add(decay.Mul(s.state.Load("cross")))
	power := lead.Mul(lead).Add(decay.Mul(s.state.Load("power")))
	s.state.Store("cross", cross)
	s.state.Store("power", power)
	s.state.Store("coupling", cross.Div(power))
}

// reflect updates the sums of some stages, and returns their new coefficients.
func reflect(stage View, forward, delayed, decay Vector) Vector {
	plus, minus := forward.Add(delayed), forward.Sub(delayed)
	sum := plus.Mul(plus).Add(decay.Mul(stage.Load("sum")))
	stage.Store("sum", sum)
	difference := minus.Mul(minus).Add(decay.Mul(stage.Load("difference")))
	stage.Store("difference", difference)
	return sum.Sub(difference).Div(sum.Add(difference))
}

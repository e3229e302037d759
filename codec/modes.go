package codec

import (
	"github.com/nutc/nutc/codec/internal/residual"
	"github.com/nutc/nutc/codec/internal/track"
	"github.com/nutc/nutc/predictor"
)

// rules say which options a mode takes, and their defaults.
type rules struct {
	targets            []targetKind
	predicts           bool
	model              func(rate float64) (order int, forgetting float64)
	usualBits, maxBits int // a usualBits of 0 lets the mode choose
	hasLaw             bool
	usualPacking       Packing
}

const minBits = 2

var modeRules = map[Mode]rules{
	Residual: {
		targets:  []targetKind{snrTarget, segmentalTarget, maxErrorTarget, bitrateTarget, losslessTarget},
		predicts: true, model: residualModel,
	},
}

// Signals are taken for sensor readings below audioRate, and for music above
// speechRate. That only steers defaults.
const audioRate, speechRate = 4000, 24000

func residualModel(rate float64) (order int, forgetting float64) {
	switch {
	case rate < audioRate:
		return 12, 0.998
	case rate <= 12000:
		return 12, 0.985
	case rate <= speechRate:
		return 20, 0.992
	default:
		return 32, 0.998
	}
}

// usualLaw is linear under a bound on the error, which the widest step decides.
func usualLaw(t Target) Law {
	if t.kind == maxErrorTarget || t.kind == losslessTarget {
		return Linear
	}
	return Logarithmic
}

// newCoder returns the state at the start of a block.
func (h *header) newCoder() track.Coder {
	o := &h.options
	if o.Predictor == Lattice {
		return residual.NewLattice(h.tracks(), o.Order, float32(o.Forgetting))
	}
	return residual.New(h.tracks(), o.newPredictor())
}

var predictorMakers = map[Predictor]func(order int, forgetting float64) (predictor.Predictor, error){
	Lattice: predictor.NewLattice, KalmanRLS: predictor.NewKalmanRLS, RLS: predictor.NewRLS,
}

func (o *Options) newPredictor() predictor.Predictor {
	p, _ := predictorMakers[o.Predictor](o.Order, o.Forgetting) // Options.validate is stricter
	return p
}

// inLanes reports whether one coder takes many blocks side by side.
func (h *header) inLanes() bool {
	return h.options.Mode == Residual && h.options.Predictor == Lattice && h.tracks() > 0
}

// usualBlockFrames weighs the cost of starting a predictor afresh against the
// length of what damage takes away.
func (h *header) usualBlockFrames() int {
	if h.format.Rate >= audioRate && h.format.Rate <= 12000 {
		return 8192
	}
	return 16384
}

// plainBits reports whether tracks are bit-packed instead of range coded.
func (h *header) plainBits() bool {
	return h.options.Mode == G726 || h.options.Mode == PCM || h.options.Packing == Fixed
}

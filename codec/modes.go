package codec

import (
	"strings"

	"github.com/nutc/nutc/codec/internal/mode/adpcm"
	"github.com/nutc/nutc/codec/internal/mode/best"
	"github.com/nutc/nutc/codec/internal/mode/flagged"
	"github.com/nutc/nutc/codec/internal/mode/g726"
	"github.com/nutc/nutc/codec/internal/mode/pcm"
	"github.com/nutc/nutc/codec/internal/mode/residual"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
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
	Flagged: {
		targets:  []targetKind{snrTarget, maxErrorTarget, losslessTarget, thresholdTarget, adaptiveThresholdTarget, beatTarget},
		predicts: true, model: papersModel, maxBits: pcm.MaxBits, hasLaw: true, usualPacking: EntropyPacking,
	},
	ADPCM: {targets: []targetKind{noTarget}, predicts: true, model: papersModel, usualBits: 4, maxBits: 5, usualPacking: EntropyPacking},
	G726:  {targets: []targetKind{noTarget}, usualBits: 4, maxBits: 5, hasLaw: true},
	PCM:   {targets: []targetKind{noTarget, snrTarget, maxErrorTarget, losslessTarget}, maxBits: pcm.MaxBits, hasLaw: true},
}

// advice says what a mode offers, to someone who asked it for something else.
func (r *rules) advice() string {
	var names []string
	for _, kind := range r.targets {
		if kind != noTarget {
			names = append(names, targetNames[kind])
		}
	}
	if len(names) == 0 {
		return "the width of its codes, in bits, sets its quality"
	}
	return "it has " + strings.Join(names, ", ")
}

// Signals are taken for sensor readings below audioRate, and for music above
// speechRate. That only steers defaults.
const audioRate, telephoneRate, speechRate = 4000, 12000, 24000

func residualModel(rate float64) (order int, forgetting float64) {
	switch {
	case rate < audioRate:
		return 12, 0.998
	case rate <= telephoneRate:
		return 12, 0.985
	case rate <= speechRate:
		return 20, 0.992
	default:
		return 32, 0.998
	}
}

// papersModel is the predictor of the papers' experiments.
func papersModel(float64) (order int, forgetting float64) { return 12, 0.99 }

// newCoder returns the state at the start of a block.
func (h *header) newCoder() track.Coder {
	o, channels := &h.options, h.tracks()
	law, packing := pcmLaws[o.Law], wire.Entropy
	if o.Packing == FixedPacking {
		packing = wire.Fixed
	}
	switch {
	case o.Mode == Flagged:
		config := flagged.Config{Predictor: o.newPredictor, Packing: packing, Rule: flaggedRules[o.Target.kind], Bits: o.Bits, Law: law}
		if o.Target.kind == beatTarget {
			config.RivalBits = int(o.Target.value(0))
		}
		return flagged.New(config, channels)
	case o.Mode == ADPCM:
		return adpcm.New(adpcm.Config{Predictor: o.newPredictor, Packing: packing, Bits: o.Bits}, channels)
	case o.Mode == G726:
		return g726.New(g726.Config{Bits: o.Bits, Law: law}, channels)
	case o.Mode == PCM:
		return pcm.New(pcm.Config{Bits: o.Bits, Law: law, Promise: pcmPromises[o.Target.kind]}, channels)
	case o.Preset == BestPreset:
		return best.New(best.Config{Channels: channels, Rate: h.format.Rate})
	case o.Predictor == Lattice:
		return residual.NewLattice(channels, o.Order, float32(o.Forgetting))
	default:
		return residual.New(channels, o.newPredictor())
	}
}

// quickCoder returns a coder of the residual mode that is fast, and whose sizes
// and errors are near enough to plan by.
func (h *header) quickCoder() track.Coder {
	if h.inLanes() {
		return h.newCoder()
	}
	order, forgetting := residualModel(h.format.Rate)
	return residual.NewLattice(h.tracks(), order, float32(forgetting))
}

var (
	pcmLaws      = map[Law]pcm.Law{MuLawCodes: pcm.MuLaw, ALawCodes: pcm.ALaw, LinearCodes: pcm.Linear}
	pcmPromises  = map[targetKind]pcm.Promise{snrTarget: pcm.SNR, maxErrorTarget: pcm.MaxError, losslessTarget: pcm.MaxError}
	flaggedRules = map[targetKind]flagged.Rule{
		snrTarget: flagged.SNR, maxErrorTarget: flagged.MaxError, losslessTarget: flagged.MaxError,
		thresholdTarget: flagged.Threshold, adaptiveThresholdTarget: flagged.AdaptiveThreshold, beatTarget: flagged.BeatQuantiser,
	}
)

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
	switch rate := h.format.Rate; {
	case h.options.Preset == BestPreset:
		return best.BlockFrames(rate, max(1, h.tracks()))
	case rate >= audioRate && rate <= telephoneRate:
		return 8192
	default:
		return 16384
	}
}

// plainBits reports whether tracks are bit-packed instead of range coded.
func (h *header) plainBits() bool {
	return h.options.Mode == G726 || h.options.Mode == PCM || h.options.Packing == FixedPacking
}

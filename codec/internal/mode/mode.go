// Package mode makes the coder that a stream's [Settings] call for.
//
// Each coder is a package beneath this one, named as the user names it. Package
// track is the contract that they all keep, and package wire lets the simple ones
// state their syntax once for both directions.
package mode

import (
	"github.com/nutc/nutc/codec/internal/mode/adpcm"
	"github.com/nutc/nutc/codec/internal/mode/best"
	"github.com/nutc/nutc/codec/internal/mode/delta"
	"github.com/nutc/nutc/codec/internal/mode/flagged"
	"github.com/nutc/nutc/codec/internal/mode/g726"
	"github.com/nutc/nutc/codec/internal/mode/listening"
	"github.com/nutc/nutc/codec/internal/mode/pcm"
	"github.com/nutc/nutc/codec/internal/mode/residual"
	"github.com/nutc/nutc/codec/internal/mode/sensor"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
	"github.com/nutc/nutc/predictor"
)

// AudioRate is the rate below which a signal is taken for sensor readings. That only
// steers defaults.
const AudioRate = 4000

// Above speechRate, a signal is taken for music.
const telephoneRate, speechRate = 12000, 24000

// DefaultModel returns the predictor's order and forgetting factor for a mode at
// a sample rate.
func DefaultModel(m Mode, rate float64) (order int, forgetting float64) {
	switch {
	case m != Residual:
		return 12, 0.99 // as in the papers' experiments
	case rate < AudioRate:
		return 12, 0.998
	case rate <= telephoneRate:
		return 12, 0.985
	case rate <= speechRate:
		return 20, 0.992
	default:
		return 32, 0.998
	}
}

// NewCoder returns the state at the start of a block.
func (s *Settings) NewCoder(channels int, rate float64) track.Coder {
	if s.Sensor {
		linear := func(channels int) track.Coder { return s.newPlainCoder(channels, rate) }
		config := sensor.Config{Channels: channels, Linear: linear, Habits: s.Habits}
		if s.Preset == Best {
			config.Advisor = func(n int) delta.Advisor { return best.NewAdvisor(channels, n) }
		}
		return sensor.New(config)
	}
	return s.tuned(s.newPlainCoder(channels, rate), rate)
}

func (s *Settings) tuned(c track.Coder, rate float64) track.Coder {
	if s.Listening {
		return listening.New(c, rate)
	}
	return c
}

func (s *Settings) newPlainCoder(channels int, rate float64) track.Coder {
	law, packing := pcmLaws[s.Law], wire.Entropy
	if s.Packing == Fixed {
		packing = wire.Fixed
	}
	switch {
	case s.Mode == Flagged:
		config := flagged.Config{Predictor: s.newPredictor, Packing: packing, Rule: flaggedRules[s.Target.Kind], Bits: s.Bits, Law: law}
		if s.Target.Kind == BeatQuantiser {
			config.RivalBits = int(s.Target.Value(0))
		}
		return flagged.New(config, channels)
	case s.Mode == ADPCM:
		return adpcm.New(adpcm.Config{Predictor: s.newPredictor, Packing: packing, Bits: s.Bits}, channels)
	case s.Mode == G726:
		return g726.New(g726.Config{Bits: s.Bits, Law: law}, channels)
	case s.Mode == PCM:
		return pcm.New(pcm.Config{Bits: s.Bits, Law: law, Promise: pcmPromises[s.Target.Kind]}, channels)
	case s.Preset == Best:
		return best.New(best.Config{Channels: channels, Rate: rate})
	case s.Predictor == Lattice && (s.Search || s.Listening):
		return residual.NewSearch(channels, s.Order, float32(s.Forgetting))
	case s.Predictor == Lattice:
		return residual.NewLattice(channels, s.Order, float32(s.Forgetting))
	default:
		return residual.New(channels, s.newPredictor())
	}
}

// NewQuickCoder returns a coder of the residual mode that is fast, and whose
// sizes and errors are near enough to plan by.
func (s *Settings) NewQuickCoder(channels int, rate float64) track.Coder {
	if s.InLanes(channels) {
		plain := *s
		plain.Search = false
		return plain.NewCoder(channels, rate)
	}
	order, forgetting := DefaultModel(Residual, rate)
	quick := Settings{Predictor: Lattice, Order: order, Forgetting: forgetting, Listening: s.Listening, Sensor: s.Sensor, Habits: s.Habits}
	return quick.NewCoder(channels, rate)
}

var (
	pcmLaws      = map[Law]pcm.Law{MuLaw: pcm.MuLaw, ALaw: pcm.ALaw, Linear: pcm.Linear}
	pcmPromises  = map[TargetKind]pcm.Promise{SNR: pcm.SNR, MaxError: pcm.MaxError, Lossless: pcm.MaxError}
	flaggedRules = map[TargetKind]flagged.Rule{
		SNR: flagged.SNR, MaxError: flagged.MaxError, Lossless: flagged.MaxError,
		Threshold: flagged.Threshold, AdaptiveThreshold: flagged.AdaptiveThreshold, BeatQuantiser: flagged.BeatQuantiser,
	}
	predictorMakers = map[Predictor]func(order int, forgetting float64) (predictor.Predictor, error){
		Lattice: predictor.NewLattice, KalmanRLS: predictor.NewKalmanRLS, RLS: predictor.NewRLS,
	}
)

func (s *Settings) newPredictor() predictor.Predictor {
	p, _ := predictorMakers[s.Predictor](s.Order, s.Forgetting) // package codec's checks are stricter
	return p
}

// InLanes reports whether one coder takes many blocks side by side.
func (s *Settings) InLanes(channels int) bool {
	return s.Mode == Residual && s.Predictor == Lattice && channels > 0
}

// BlocksAtOnce returns how many blocks one coder takes.
func (s *Settings) BlocksAtOnce(channels int) int {
	if s.InLanes(channels) {
		return residual.BlocksAtOnce(channels)
	}
	return 1
}

// BlockFrames weighs the cost of starting a predictor afresh against the length
// of what damage takes away.
func (s *Settings) BlockFrames(channels int, rate float64) int {
	switch {
	case s.Preset == Best:
		return best.BlockFrames(rate, max(1, channels))
	case rate >= AudioRate && rate <= telephoneRate:
		return 8192
	default:
		return 16384
	}
}

// PlainBits reports whether tracks are bit-packed instead of range coded.
func (s *Settings) PlainBits() bool { return s.Mode == G726 || s.Mode == PCM || s.Packing == Fixed }

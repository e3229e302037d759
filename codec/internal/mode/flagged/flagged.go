// Package flagged sends a flag for every sample, and a PCM code only for the
// samples that the predictor would miss (Zgheib's thesis, 5.1 and 5.2).
//
// The receiver takes its own prediction for a sample that is left out, and its
// predictor treats that sample as missing. What counts as a miss is up to the
// encoder's [Rule], which the decoder need not know.
package flagged

import (
	"fmt"

	"github.com/nutc/nutc/codec/internal/mode/pcm"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
	"github.com/nutc/nutc/predictor"
)

// Config holds the mode's options. The decoder needs Predictor and Packing.
type Config struct {
	Predictor func() predictor.Predictor
	Packing   wire.Packing
	Rule      Rule
	// Bits is the width of a code, pcm.MinBits to pcm.MaxBits, or 0 to have it
	// chosen to suit the rule.
	Bits int
	Law  pcm.Law
	// RivalBits is the width of the quantiser that BeatQuantiser beats (B₁),
	// pcm.MinBits to pcm.MaxBits.
	RivalBits int
}

// New returns a coder in its initial state.
func New(config Config, channels int) track.Coder {
	if config.Rule == BeatQuantiser && config.Bits == 0 {
		config.Bits = min(config.RivalBits+1, pcm.MaxBits)
	}
	initial := &channel{
		predictor: config.Predictor(),
		scale:     pcm.NewFitter(config.Law, config.Bits),
		judge:     judge{rule: config.Rule, bits: config.Bits, rivalBits: config.RivalBits},
	}
	if config.Rule == AdaptiveThreshold {
		initial.judge.correlation.predictor = config.Predictor()
	}
	return wire.NewCoder(initial, channels, config.Packing)
}

type channel struct {
	predictor predictor.Predictor
	scale     pcm.Fitter
	model     model
	judge     judge // the encoder's alone
}

// Exchange is the mode's mirrored step, once for each sample.
func (c *channel) Exchange(w *wire.Wire, t *track.Track) error {
	if j := &c.judge; w.Encoding() && j.rule == BeatQuantiser && j.bits < j.rivalBits {
		return fmt.Errorf("%d-bit codes cannot beat a %d-bit quantiser: that needs at least %[2]d bits", j.bits, j.rivalBits)
	}
	if err := c.scale.Exchange(w, t, c.judge.limit(t)); err != nil {
		return err
	}
	scale := &c.scale.Scale
	if w.Encoding() {
		c.judge.begin(t, scale)
	}
	for i := range t.Output {
		guess := wire.Nearest(t, c.predictor.Predict())
		if !t.Known(i) {
			c.predictor.Skip()
			continue
		}
		if !c.model.flag(w, w.Encoding() && c.judge.sends(t, i, scale, guess)) {
			t.Output[i] = guess
			c.predictor.Skip()
			continue
		}
		var code uint64
		if w.Encoding() {
			code = scale.Code(float64(t.Input[i]))
			t.Sent++
		}
		t.Output[i] = wire.Nearest(t, scale.Level(c.model.code(w, scale, guess, code)))
		c.model.learn(guess, t.Output[i])
		c.predictor.Observe(float64(t.Output[i]))
	}
	return nil
}

func (c *channel) Clone() wire.Channel {
	twin := *c
	twin.predictor = c.predictor.Clone()
	if p := c.judge.correlation.predictor; p != nil {
		twin.judge.correlation.predictor = p.Clone()
	}
	return &twin
}

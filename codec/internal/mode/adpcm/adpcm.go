// Package adpcm is the adpcm mode: G.726's adaptive quantiser behind a
// predictor that copes with missing samples, so that an error of zero need not
// be sent (Zgheib's thesis, 5.5).
//
// With zero gone, two codes of each width are free. They are escapes, which say
// that the error is beyond the top level and follows in coarser steps. G.726
// clips such an error instead, and those few samples at the onsets of speech
// hold most of its noise.
package adpcm

import (
	"cmp"
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
	"github.com/nutc/nutc/predictor"
)

// DefaultBits is the width of G.726 at its usual rate.
const DefaultBits = 4

// Config holds the mode's options, which both ends need.
type Config struct {
	Predictor func() predictor.Predictor
	Packing   wire.Packing
	// Bits is the width of a code, 2 to 5, or 0 for DefaultBits.
	Bits int
}

// New returns a coder in its initial state. It panics on a width that G.726 lacks.
func New(config Config, channels int) track.Coder {
	initial := &channel{predictor: config.Predictor(), quantiser: newQuantiser(cmp.Or(config.Bits, DefaultBits))}
	return wire.NewCoder(initial, channels, config.Packing)
}

type channel struct {
	predictor predictor.Predictor
	quantiser quantiser
	started   bool // whether a sample has been sent

	activity float64 // running mean of the level, as a share of the top one
	odds     [7]odds // by the square root of activity
}

// odds are those of one degree of activity.
type odds struct {
	sent   bitstream.FlagModel
	digits [16]bitstream.FlagModel // a binary tree over the level, with its root at 1
}

// Exchange is the mode's mirrored step, once for each sample.
func (c *channel) Exchange(w *wire.Wire, t *track.Track) error {
	c.quantiser.exchangeUnit(w, t)
	for i := range t.Output {
		guess := c.predictor.Predict()
		if !t.Known(i) {
			c.predictor.Skip()
			continue
		}
		var x int32
		if w.Encoding() {
			x = t.Input[i]
		}
		if c.started {
			miss := float64(x) - guess
			if x == wire.Nearest(t, guess) {
				miss = 0
			}
			correction := c.exchangeError(w, miss)
			if t.Output[i] = wire.Nearest(t, guess+correction); correction == 0 {
				c.predictor.Skip()
				continue
			}
		} else { // the first goes whole, because a sensor's offset is no error to adapt to
			spare := 32 - t.Bits
			t.Output[i], c.started = int32(w.Bits(uint64(x), uint(t.Bits)))<<spare>>spare, true
		}
		c.predictor.Observe(float64(t.Output[i]))
		t.Sent++
	}
	return nil
}

const (
	// An escape makes the steps of one sample this much coarser, by its sign bit.
	nearEscape, farEscape = 2, 16
	// maxCodes is enough for the finest steps to reach any 32-bit sample.
	maxCodes = 16
)

// exchangeError carries a prediction error, and returns it quantised.
func (c *channel) exchangeError(w *wire.Wire, miss float64) (quantised float64) {
	q, odds := &c.quantiser, &c.odds[int(6*math.Sqrt(c.activity))]
	if w.Sent(&odds.sent, w.Encoding() && q.level(miss) > 0) {
		gain := 1.0
		for range maxCodes {
			var level int
			var sign bool
			if w.Encoding() {
				level, sign = q.code(miss / gain)
			}
			level, sign = odds.exchangeLevel(w, level, q.top), w.Bit(sign)
			if level > 0 {
				quantised = float64(gain * q.value(level, sign))
				break
			}
			if sign {
				gain *= farEscape
			} else {
				gain *= nearEscape
			}
		}
	}
	level := q.adapt(quantised)
	c.activity += float64((float64(level)/float64(q.top) - c.activity) / 8)
	if c.activity < 1.0/1024 { // before silence makes it denormal
		c.activity = 0
	}
	return quantised
}

// exchangeLevel carries a level's binary digits, the highest first.
func (o *odds) exchangeLevel(w *wire.Wire, level, top int) int {
	node := 1
	for digit := (top + 1) / 2; digit > 0; digit /= 2 {
		node = 2*node + int(wire.Digit(w.Flag(&o.digits[node], level&digit != 0)))
	}
	return node & top
}

func (c *channel) Clone() wire.Channel {
	twin := *c
	twin.predictor = c.predictor.Clone()
	return &twin
}

// Package pcm is the baseline that sends every sample as a code of one width,
// and the home of the quantiser that the flagged mode sends its samples with.
//
// Full scale is the signal's own peak, as in the thesis, and not the limit of
// its format. So a quiet recording, or a sensor on a large offset, still uses
// every code.
package pcm

import (
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// A Promise is what the mode guarantees about its errors.
type Promise uint8

const (
	// NoPromise takes what the width gives.
	NoPromise Promise = iota
	// SNR keeps each track's NoiseBudget.
	SNR
	// MaxError keeps each track's Tolerance.
	MaxError
)

// DefaultBits is the width when neither the user nor a promise sets one.
const DefaultBits = 8

// Config holds the mode's options. The decoder needs none of them.
type Config struct {
	// Bits is MinBits to MaxBits, or 0 for the narrowest that keeps the promise.
	Bits    int
	Law     Law
	Promise Promise
}

// New returns a coder in its initial state. It writes plain bits.
func New(config Config, channels int) track.Coder {
	if config.Bits == 0 && config.Promise == NoPromise {
		config.Bits = DefaultBits
	}
	return wire.NewCoder(&channel{config.Promise, NewFitter(config.Law, config.Bits)}, channels, wire.Fixed)
}

type channel struct {
	promise Promise
	scale   Fitter
}

func (c *channel) Exchange(w *wire.Wire, t *track.Track) error {
	limit := NoLimit
	switch c.promise {
	case SNR:
		limit.Noise = t.NoiseBudget
	case MaxError:
		limit.Error = t.Tolerance
	}
	if err := c.scale.Exchange(w, t, limit); err != nil {
		return err
	}
	for i := range t.Output {
		if !t.Known(i) {
			continue
		}
		var code uint64
		if w.Encoding() {
			code = c.scale.Code(float64(t.Input[i]))
			t.Sent++
		}
		t.Output[i] = wire.Nearest(t, c.scale.Level(w.Bits(code, c.scale.Bits)))
	}
	return nil
}

func (c *channel) Clone() wire.Channel {
	twin := *c
	return &twin
}

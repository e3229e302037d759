// Package wire lets a mode state its syntax and its state update once, for
// both directions and both packings.
//
// A mode is one function that passes each field through a [Wire]. In the encoder
// the wire writes the field and hands it back. In the decoder it ignores what it
// is given and returns what it reads. Whatever the mode computes from the
// returned values is therefore the same at both ends.
package wire

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A Channel is a mode's state for one channel.
type Channel interface {
	// Exchange passes a track through w and fills its Output. It may look at
	// Input, and may fail, only if w is encoding.
	Exchange(w *Wire, t *track.Track) error
	// Clone returns an independent copy.
	Clone() Channel
}

// NewCoder returns a coder whose channels are coded apart, each from a copy of
// the initial state.
func NewCoder(initial Channel, channels int, packing Packing) track.Coder {
	c := &coder{wire: Wire{packing: packing}}
	for range channels {
		c.channels = append(c.channels, initial.Clone())
	}
	return c
}

type coder struct {
	channels []Channel
	wire     Wire
}

func (c *coder) Encode(tracks []track.Track) error {
	for i := range tracks {
		c.wire.begin(tracks[i].Stream, true)
		if err := c.channels[i].Exchange(&c.wire, &tracks[i]); err != nil {
			return err
		}
		c.wire.endRun()
	}
	return nil
}

func (c *coder) Decode(tracks []track.Track) {
	for i := range tracks {
		c.wire.begin(tracks[i].Stream, false)
		_ = c.channels[i].Exchange(&c.wire, &tracks[i]) // only encoding fails
	}
}

func (c *coder) Clone() track.Coder {
	twin := &coder{wire: Wire{packing: c.wire.packing}}
	for _, channel := range c.channels {
		twin.channels = append(twin.channels, channel.Clone())
	}
	return twin
}

// Nearest returns the sample of t that is nearest to a finite value. Halves go up.
func Nearest(t *track.Track, value float64) int32 {
	lowest, highest := t.Range()
	return int32(min(max(math.Floor(value+0.5), float64(lowest)), float64(highest)))
}

// Extent returns the range of a track's Input. If all of it is missing, lowest
// is above highest.
func Extent(t *track.Track) (lowest, highest int32) {
	lowest, highest = math.MaxInt32, math.MinInt32
	for i, x := range t.Input {
		if t.Known(i) {
			lowest, highest = min(lowest, x), max(highest, x)
		}
	}
	return lowest, highest
}

// Package best is the residual mode's coder for `--preset best`, which spends
// CPU time to save bits.
//
// Like the default coder it sends each sample's prediction error in steps, and
// no coefficients. It differs in how hard it looks. Both ends run a model
// (model.go) that mixes several predictors, follows pitch or heartbeats, reads
// earlier channels and filters the quantisation noise out of its own past. The
// model lays a grid of values around each prediction (grid.go), and the index of
// one of them is sent (index.go). Where only squared error counts, the encoder
// tries several sequences of indexes before it settles on one (search.go).
// The loops that take the time are in package vector.
//
// docs/best.md says what each part gains, and docs/format/best.md defines the
// arithmetic. Every product that feeds a sum is wrapped in float64(), so that no
// compiler fuses the two.
package best

import "github.com/nutc/nutc/codec/internal/mode/track"

// Config describes the signal. It sets the size of the model, so the decoder's
// must equal the encoder's.
type Config struct {
	Channels int
	Rate     float64 // frames per second
}

// BlockFrames returns the length of block that suits the coder: long enough that
// learning the signal afresh costs little, short enough to seek in.
func BlockFrames(rate float64, channels int) int {
	const maxSamples = 1 << 20
	frames := 1 << 16
	if rate >= 16000 {
		frames = 1 << 17
	}
	return min(frames, maxSamples/channels)
}

//go:generate go run ./gen

// New returns a coder in the state that a block starts from.
func New(config Config) track.Coder { return newCoder(profileFor(config), config.Channels) }

type coder struct {
	channels []channel
	indexes  indexModel // shared by the channels

	pipelined bool    // see pipeline.go
	drafts    *drafts // see draft.go
}

func newCoder(p *profile, channels int) *coder {
	c := &coder{channels: make([]channel, channels)}
	for n := range c.channels {
		c.channels[n].start(p, n)
	}
	return c
}

// Encode and Decode take the channels one after another, so that each can draw on the
// output of those before it.
func (c *coder) Encode(tracks []track.Track) error {
	switch {
	case c.drafts.pending():
		c.keepDrafts(tracks)
	case c.pipelined && len(tracks[0].Output) > 2*chunk:
		c.encodeInPipeline(tracks)
	default:
		for n := range tracks {
			c.encodeTrack(tracks, n)
		}
	}
	c.remember(tracks)
	return nil
}

func (c *coder) encodeTrack(tracks []track.Track, n int) {
	var e encoder
	e.start(c.channel, tracks, n).write(&tracks[n])
	symbols := symbolBuffers.Get().(*[]symbol)
	defer symbolBuffers.Put(symbols)
	for !e.finished() {
		*symbols = e.advance((*symbols)[:0])
		c.indexes.write(&tracks[n], *symbols)
	}
}

func (c *coder) Decode(tracks []track.Track) {
	for n := range tracks {
		var p pass
		c.channels[n].readLevel(&tracks[n])
		p.start(c.channel, tracks, n)
		p.decode(&c.indexes)
	}
	c.remember(tracks)
}

func (c *coder) channel(n int) *channel { return &c.channels[n] }

func (c *coder) remember(tracks []track.Track) {
	for n := range tracks {
		c.channels[n].remember(tracks[n].Output)
	}
}

func (c *coder) Clone() track.Coder {
	clone := &coder{channels: make([]channel, len(c.channels))}
	clone.Assign(c)
	return clone
}

// Assign and Reset make c a [track.Reusable].
func (c *coder) Assign(from track.Coder) {
	other := from.(*coder)
	c.indexes = other.indexes
	for n := range c.channels {
		c.channels[n].copyFrom(&other.channels[n])
	}
}

func (c *coder) Reset() {
	c.indexes = indexModel{}
	for n := range c.channels {
		ch := &c.channels[n]
		ch.channelState = channelState{taps: ch.taps}
		ch.model.start(ch.model.profile, ch.model.side)
	}
}

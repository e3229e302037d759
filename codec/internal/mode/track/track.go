// Package track is the meeting point of the codec and its modes.
//
// The codec cuts a signal into packets, turns each channel of a packet into a
// [Track] of integers, and decides how coarsely to code it. A mode's [Coder]
// turns tracks into bits and back. So a mode never sees a float, a container or
// a bit rate.
package track

import (
	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/internal/entropy"
)

// A Track is a run of samples of one channel.
type Track struct {
	// Input is what the encoder is to code. The decoder has none.
	Input []int32
	// Output receives the reconstruction, the same at both ends. Its length is
	// the track's length, at least 1.
	Output []int32
	// Missing marks the samples to step over, or is nil. Both ends know it.
	// Nothing is sent for such a sample, and its Input and Output are ignored.
	Missing []bool
	// Series numbers the sensor of each sample in a long table, or is nil. Both
	// ends know it.
	Series []uint16
	// Bits is the signed width, 2 to 32, that holds Input and must hold Output.
	// It does not change within a block.
	Bits int
	// Short means that the block is, so that a cheap start matters. Both ends know it.
	Short bool
	// Beat is how many frames into a cycle of its signal's rates the track starts.
	// Only package multirate reads it.
	Beat int

	// Step is the residual mode's quantiser step, at least 1. Both ends know it.
	Step float64
	// Bounded means that Step is an odd integer 2E+1 and that no sample may be
	// off by more than E. Otherwise the coder is free to trade squared error
	// against bits, as long as the error grows smoothly with Step. A Step of 1
	// is always Bounded, and so exact.
	Bounded bool

	// Shaper, unless it is nil, shapes the noise of a track that is not Bounded.
	// Only the encoder has one, and coding moves it on.
	Shaper *Shaper

	// Fallen tells an encoder that the channel has fallen, if only in an earlier block.
	Fallen bool
	// Memo, unless it is nil, lasts while rate control tries steps on this Input.
	Memo *Memo

	// Tolerance is the flagged mode's threshold or maximum error, in the units
	// of Input. Only the encoder knows it.
	Tolerance float64
	// NoiseBudget is the most that Σ(Input−Output)² may be under the flagged
	// mode's SNR rule. Only the encoder knows it.
	NoiseBudget float64
	// Zero is the lowest sample that does not stand for a negative value, for
	// package limits. Only the encoder knows it.
	Zero int32
	// Sent is where an encoder counts the samples that it sends: those with a
	// code or a non-zero index.
	Sent int

	// Stream holds the track's bits.
	*Stream
}

// A Memo is where an encoder notes the plan that it has made for a track, at which
// step, and whether in the best preset.
type Memo struct {
	Plan uint64
	Step float64
	Best bool
}

// A Stream is the payload of one channel of one packet. A mode uses either the
// range coder or the plain bits, never both. The codec resets and finishes them.
type Stream struct {
	Encoder bitstream.RangeEncoder
	Decoder bitstream.RangeDecoder
	Writer  bitstream.BitWriter
	Reader  bitstream.BitReader
}

// Reserve gives the range encoder room for so many bytes.
func (s *Stream) Reserve(bytes int) { (*entropy.Encoder)(&s.Encoder).Grow(bytes) }

// Range returns the lowest and highest value that a sample of t may have.
func (t *Track) Range() (lowest, highest int32) {
	return -1 << (t.Bits - 1), 1<<(t.Bits-1) - 1
}

// Slice returns some samples of t as a track of their own, on the same stream.
func (t *Track) Slice(from, to int) Track {
	part := *t
	part.Output, part.Sent = t.Output[from:to], 0
	if t.Input != nil {
		part.Input = t.Input[from:to]
	}
	if t.Missing != nil {
		part.Missing = t.Missing[from:to]
	}
	return part
}

// Known reports whether sample i is to be coded.
func (t *Track) Known(i int) bool { return t.Missing == nil || !t.Missing[i] }

// A Coder is the adaptive state of one block. Each call takes one track per
// channel, all of one length, and continues where the last call ended: with no
// look-ahead and nothing held back, so a call may be as short as one sample.
// The decoder's calls have the same lengths as the encoder's.
type Coder interface {
	// Encode writes the tracks to their streams and fills their Output. It
	// fails only when the mode cannot keep what was promised.
	Encode(tracks []Track) error
	// Decode fills the tracks' Output from their streams. Any bytes may be
	// there; it must not panic or hang on them, and need not notice.
	Decode(tracks []Track)
	// Clone returns an independent copy, so that an encoder can try several
	// steps from one state.
	Clone() Coder
}

package wire

import (
	"math/bits"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A Packing is a way to turn flags and codes into bits.
type Packing uint8

const (
	// Entropy range-codes them with adaptive probabilities.
	Entropy Packing = iota
	// Fixed packs codes at their full width, and flags as the lengths of their
	// runs, for receivers that have no range decoder.
	Fixed
)

// A Wire carries the fields of one track. Each method takes a field's value,
// which only the encoder needs to know, and returns it at both ends.
type Wire struct {
	stream   *track.Stream
	packing  Packing
	encoding bool

	// Fixed packing puts a run's length before its codes, so the encoder holds
	// the codes back until the run ends.
	started bool    // whether the track has had a flag
	sending bool    // the flag of the present run
	run     uint64  // its length so far, or in the decoder what is left of it
	held    []field // the fields that follow its length
}

type field struct {
	value uint64
	width uint
}

// Over returns a wire on a stream's range coder, for a syntax that is not a [Channel].
func Over(stream *track.Stream, encoding bool) Wire { return Wire{stream: stream, encoding: encoding} }

func (w *Wire) begin(stream *track.Stream, encoding bool) {
	*w = Wire{stream: stream, packing: w.packing, encoding: encoding, held: w.held[:0]}
}

// Encoding reports whether this is the encoder's end.
func (w *Wire) Encoding() bool { return w.encoding }

// Packing returns how the wire packs its fields.
func (w *Wire) Packing() Packing { return w.packing }

// Bits carries the low n bits of v, at a cost of n bits.
func (w *Wire) Bits(v uint64, n uint) uint64 {
	switch {
	case !w.encoding && w.packing == Fixed:
		return w.stream.Reader.ReadBits(n)
	case !w.encoding:
		return w.stream.Decoder.DecodeBits(n)
	case w.packing == Entropy:
		w.stream.Encoder.EncodeBits(v, n)
	case w.started:
		w.held = append(w.held, field{v, n})
	default:
		w.stream.Writer.WriteBits(v, n)
	}
	return v & (1<<n - 1)
}

// Bit carries one bit, 1 for true.
func (w *Wire) Bit(set bool) bool { return w.Bits(Digit(set), 1) == 1 }

// Sized carries a number below 2⁶³ as its count of binary digits, in six bits,
// and then the digits after the first.
func (w *Wire) Sized(v uint64) uint64 {
	digits := uint(w.Bits(uint64(bits.Len64(v)), 6))
	if digits == 0 {
		return 0
	}
	return 1<<(digits-1) | w.Bits(v, digits-1)
}

// Choice carries a flag at fixed odds: false has so many of [bitstream.TotalSlots].
// It is for entropy packing only.
func (w *Wire) Choice(slotsOfFalse uint32, set bool) bool {
	if w.encoding {
		w.stream.Encoder.EncodeFlag(set, slotsOfFalse)
		return set
	}
	return w.stream.Decoder.DecodeFlag(slotsOfFalse)
}

// Flag carries a flag at the odds that m has learnt. Fixed packing spends a bit.
func (w *Wire) Flag(m *bitstream.FlagModel, set bool) bool {
	switch {
	case w.packing == Fixed:
		return w.Bit(set)
	case w.encoding:
		m.Encode(&w.stream.Encoder, set)
		return set
	default:
		return m.Decode(&w.stream.Decoder)
	}
}

// Number carries a number at the odds that m has learnt. It is for entropy
// packing only.
func (w *Wire) Number(m *bitstream.NumberModel, v uint64) uint64 {
	if w.encoding {
		m.Encode(&w.stream.Encoder, v)
		return v
	}
	return m.Decode(&w.stream.Decoder)
}

// Sent carries the flag that says whether a sample is sent. Fixed packing gives
// the track's first flag as a bit, and from then on only the length of each run,
// less one, in the Exp-Golomb code of order 0.
func (w *Wire) Sent(m *bitstream.FlagModel, sent bool) bool {
	if w.packing == Entropy {
		return w.Flag(m, sent)
	}
	if !w.started {
		w.sending, w.started = !w.Bit(sent), true
	}
	if w.encoding {
		if sent != w.sending {
			w.endRun()
		}
		w.sending = sent
		w.run++
		return sent
	}
	if w.run == 0 {
		w.sending, w.run = !w.sending, w.stream.Reader.ReadGolomb(0)+1
	}
	w.run--
	return w.sending
}

func (w *Wire) endRun() {
	if w.run == 0 {
		return
	}
	w.stream.Writer.WriteGolomb(w.run-1, 0)
	for _, f := range w.held {
		w.stream.Writer.WriteBits(f.value, f.width)
	}
	w.run, w.held = 0, w.held[:0]
}

// Digit returns 1 for true and 0 for false.
func Digit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

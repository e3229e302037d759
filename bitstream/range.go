package bitstream

import "github.com/nutc/nutc/internal/entropy"

// TotalSlots is what the frequencies of a range coder's symbols add up to: a symbol
// of probability p owns p·TotalSlots consecutive slots.
const TotalSlots = entropy.TotalSlots

// A RangeEncoder is an arithmetic coder. Call Reset before the first use.
//
// The decoder supplies zeros past the end of its input. So ending a message
// costs less than a byte on average, and a message whose every symbol starts at
// slot 0 is empty.
type RangeEncoder entropy.Encoder

func (e *RangeEncoder) coder() *entropy.Encoder { return (*entropy.Encoder)(e) }

// Reset starts a new message and keeps the buffer.
func (e *RangeEncoder) Reset() { e.coder().Reset() }

// Encode writes the symbol that owns slots start to start+size−1 of [TotalSlots].
func (e *RangeEncoder) Encode(start, size uint32) { e.coder().Encode(start, size) }

// EncodeBits writes the low n bits of v, for n up to 64, at a cost of n bits.
func (e *RangeEncoder) EncodeBits(v uint64, n uint) { e.coder().EncodeBits(v, n) }

// EncodeFlag writes a flag that is false in `falseSlots` of [TotalSlots] cases,
// which must be between 1 and TotalSlots−1.
func (e *RangeEncoder) EncodeFlag(set bool, falseSlots uint32) { e.coder().EncodeFlag(set, falseSlots) }

// EncodeNumber writes a number below 2⁶³ about which nothing is known.
func (e *RangeEncoder) EncodeNumber(v uint64) { e.coder().EncodeNumber(v) }

// Finish ends the message and returns it. The bytes are valid until the next
// Reset.
func (e *RangeEncoder) Finish() []byte { return e.coder().Finish() }

// A Mark is a point in a message that a [RangeEncoder] can return to.
type Mark entropy.Mark

// Mark returns the present point of the message.
func (e *RangeEncoder) Mark() Mark { return Mark(e.coder().Mark()) }

// Rewind forgets what was encoded since m.
func (e *RangeEncoder) Rewind(m Mark) { e.coder().Rewind(entropy.Mark(m)) }

// A RangeDecoder reads what a [RangeEncoder] wrote. Any input decodes to some
// sequence of symbols, so damage has to be caught by a checksum. Call Reset before
// the first use.
type RangeDecoder entropy.Decoder

func (d *RangeDecoder) coder() *entropy.Decoder { return (*entropy.Decoder)(d) }

// Reset makes d read from message.
func (d *RangeDecoder) Reset(message []byte) { d.coder().Reset(message) }

// Peek returns a slot that the next symbol owns. The caller finds that symbol
// and passes its slots to Consume.
func (d *RangeDecoder) Peek() uint32 { return d.coder().Peek() }

// Consume moves past the symbol that owns slots start to start+size−1.
func (d *RangeDecoder) Consume(start, size uint32) { d.coder().Consume(start, size) }

// DecodeBits reads n bits written by [RangeEncoder.EncodeBits].
func (d *RangeDecoder) DecodeBits(n uint) uint64 { return d.coder().DecodeBits(n) }

// DecodeFlag reads a flag written by [RangeEncoder.EncodeFlag].
func (d *RangeDecoder) DecodeFlag(falseSlots uint32) bool { return d.coder().DecodeFlag(falseSlots) }

// DecodeNumber reads what [RangeEncoder.EncodeNumber] wrote.
func (d *RangeDecoder) DecodeNumber() uint64 { return d.coder().DecodeNumber() }

// NoScale stands for a value that is not coded and decodes as 0. Every other
// scale must come from [ScaleOf].
const NoScale = entropy.NoScale

// ScaleOf returns the scale for values whose mean magnitude is about mean. A scale
// selects one of a few fixed tables. So the code adapts as fast as the caller's
// estimate does, and has nothing to learn in a short message.
func ScaleOf(mean float32) int32 { return entropy.ScaleOf(mean) }

// EncodeScaled writes values[i], at scales[i], to coders[i]. Magnitudes must be
// below 2⁴⁰.
func EncodeScaled(coders []*RangeEncoder, scales []int32, values []int64) {
	for i, e := range coders {
		e.coder().EncodeScaled(scales[i], values[i])
	}
}

// DecodeScaled reads values[i], at scales[i], from coders[i]. Whatever the input,
// magnitudes stay below 2⁵⁰.
func DecodeScaled(coders []*RangeDecoder, scales []int32, values []int64) {
	for i, d := range coders {
		values[i] = d.coder().DecodeScaled(scales[i])
	}
}

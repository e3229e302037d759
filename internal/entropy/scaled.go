package entropy

import (
	"math"
	"math/bits"
)

// The scaled code writes integers that lie around zero, given how far from zero
// each is expected to be. That expectation, its scale, selects one of a few
// fixed tables. So the code adapts as fast as the caller's estimate does, has
// nothing to learn in a short message, and costs one range-coder step a value.
//
// A scale counts quarter octaves up from a mean magnitude of 2⁻¹⁰. It is the
// exponent and the top two mantissa bits of a float32, so vector code gets it
// with a shift.
const (
	// NoScale stands for a value that is not coded and decodes as 0. Every other
	// scale must come from [ScaleOf].
	NoScale = -1

	// These let vector code do what ScaleOf does.
	MinScaleMean = 0x1p-10
	MaxScaleMean = 0x1p33
	ScaleShift   = 21              // float32 bits below a quarter octave
	ScaleBias    = (127 - 10) << 2 // MinScaleMean, shifted

	// Tables reach a mean of 16. Above that, the last octave of tables codes a
	// value's high bits, and the low ones are sent as they are.
	tableCount  = 14 * 4
	lastOctave  = tableCount - 4
	maxReach    = 127     // the largest magnitude with a symbol of its own
	maxExcess   = 1 << 42 // no escape that was really written exceeds a table's reach by more
	escapeWidth = 6       // bits that give the length of a value beyond a table's reach
)

// ScaleOf returns the scale for values whose mean magnitude is about mean.
func ScaleOf(mean float32) int32 {
	if !(mean > MinScaleMean) {
		mean = MinScaleMean
	}
	return int32(math.Float32bits(min(mean, MaxScaleMean))>>ScaleShift) - ScaleBias
}

// EncodeScaled writes a value whose magnitude is below 2⁴⁰. The high bits are rounded to
// nearest, so that they stay centred on zero. The low bits are in two's complement, so
// that 0 is written as zeros alone.
func (e *Encoder) EncodeScaled(scale int32, v int64) {
	if scale == NoScale {
		return
	}
	t, low := scaleTables().split(scale)
	folded := foldHigh(v, low)
	symbol := uint8(min(folded, uint64(t.escape)))
	e.Encode(uint32(t.slots[symbol].start), uint32(t.slots[symbol].size))
	if symbol == t.escape {
		e.EncodeNumber(folded - uint64(symbol))
	}
	if low > 0 {
		e.EncodeBits(uint64(v), low)
	}
}

// DecodeScaled reads a value. Whatever the input, its magnitude is below 2⁵⁰.
func (d *Decoder) DecodeScaled(scale int32) int64 {
	if scale == NoScale {
		return 0
	}
	t, low := scaleTables().split(scale)
	symbol := t.symbolAt(d.Peek())
	d.Consume(uint32(t.slots[symbol].start), uint32(t.slots[symbol].size))
	folded := uint64(symbol)
	if symbol == t.escape {
		folded += min(d.DecodeNumber(), maxExcess>>low)
	}
	if low == 0 {
		return Unfold(folded)
	}
	return Unfold(folded)<<low + int64(d.DecodeBits(low))<<(64-low)>>(64-low)
}

// ScaledChance returns the probability that the scaled code gives to a value. An
// encoder that has a choice of values can price them by it.
func ScaledChance(scale int32, v int64) float64 {
	t, low := scaleTables().split(scale)
	folded := foldHigh(v, low)
	symbol := min(folded, uint64(t.escape))
	chance := float64(t.slots[symbol].size) / TotalSlots / float64(uint64(1)<<low)
	if symbol == uint64(t.escape) {
		chance /= 1 << escapeWidth
		for excess := folded - symbol; excess > 1; excess >>= 1 {
			chance /= 2
		}
	}
	return chance
}

func foldHigh(v int64, low uint) uint64 { return Fold((v + 1<<(low&63)>>1) >> (low & 63)) }

// Fold maps 0, −1, 1, −2, 2… to 0, 1, 2, 3, 4…, so that numbers near zero come first.
func Fold(v int64) uint64 { return uint64(v<<1 ^ v>>63) }

// Unfold is the inverse of [Fold].
func Unfold(u uint64) int64 { return int64(u>>1) ^ -int64(u&1) }

// EncodeNumber writes a number below 2⁶³ about which nothing is known: its
// count of binary digits, then the digits after the first.
func (e *Encoder) EncodeNumber(v uint64) {
	digits := uint(bits.Len64(v))
	e.EncodeBits(uint64(digits), escapeWidth)
	e.EncodeBits(v, max(digits, 1)-1)
}

// DecodeNumber reads what [Encoder.EncodeNumber] wrote.
func (d *Decoder) DecodeNumber() uint64 {
	digits := uint(d.DecodeBits(escapeWidth))
	if digits == 0 {
		return 0
	}
	return 1<<(digits-1) | d.DecodeBits(digits-1)
}

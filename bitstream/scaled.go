package bitstream

import (
	"math"
	"math/bits"
	"sync"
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

	minScaleMean, maxScaleMean = 0x1p-10, 0x1p33
	scaleShift                 = 21              // float32 bits below a quarter octave
	scaleBias                  = (127 - 10) << 2 // minScaleMean, shifted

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
	if !(mean > minScaleMean) {
		mean = minScaleMean
	}
	return int32(math.Float32bits(min(mean, maxScaleMean))>>scaleShift) - scaleBias
}

// EncodeScaled writes values[i], at scales[i], to coders[i]. Magnitudes must be
// below 2⁴⁰. It takes several coders at once because their steps are
// independent, so the CPU overlaps them.
func EncodeScaled(coders []*RangeEncoder, scales []int32, values []int64) {
	tables := scaleTables()
	scales, values = scales[:len(coders)], values[:len(coders)]
	if !assembled || len(coders) > maskBits {
		for i, e := range coders {
			tables.encode(e, scales[i], values[i])
		}
		return
	}
	for left := encodeUsual(tables, coders, scales, values); left != 0; left &= left - 1 {
		i := bits.TrailingZeros64(left)
		tables.encode(coders[i], scales[i], values[i])
	}
}

const maskBits = 64

// DecodeScaled reads values[i], at scales[i], from coders[i]. Whatever the input,
// magnitudes stay below 2⁵⁰.
func DecodeScaled(coders []*RangeDecoder, scales []int32, values []int64) {
	tables := scaleTables()
	scales, values = scales[:len(coders)], values[:len(coders)]
	if !assembled || len(coders) > maskBits {
		for i, d := range coders {
			values[i] = tables.decode(d, scales[i])
		}
		return
	}
	for left := decodeUsual(tables, coders, scales, values); left != 0; left &= left - 1 {
		i := bits.TrailingZeros64(left)
		values[i] = tables.decode(coders[i], scales[i])
	}
}

// EncodeNumber writes a number below 2⁶³ about which nothing is known: its
// count of binary digits, then the digits after the first.
func (e *RangeEncoder) EncodeNumber(v uint64) {
	digits := uint(bits.Len64(v))
	e.EncodeBits(uint64(digits), escapeWidth)
	e.EncodeBits(v, max(digits, 1)-1)
}

// DecodeNumber reads what [RangeEncoder.EncodeNumber] wrote.
func (d *RangeDecoder) DecodeNumber() uint64 {
	digits := uint(d.DecodeBits(escapeWidth))
	if digits == 0 {
		return 0
	}
	return 1<<(digits-1) | d.DecodeBits(digits-1)
}

type tableSet [tableCount]scaleTable

// split returns the table for a scale and the number of low bits that bypass it.
func (s *tableSet) split(scale int32) (*scaleTable, uint) {
	if scale < tableCount {
		return &s[scale], 0
	}
	return &s[lastOctave+scale&3], uint(scale-lastOctave) >> 2
}

// encode rounds the high bits to nearest, so that they stay centred on zero. The
// low bits are in two's complement, so that 0 is written as zeros alone.
func (s *tableSet) encode(e *RangeEncoder, scale int32, v int64) {
	if scale == NoScale {
		return
	}
	table, low := s.split(scale)
	folded := Fold((v + 1<<low>>1) >> low)
	symbol := uint8(min(folded, uint64(table.escape)))
	e.Encode(uint32(table.slots[symbol].start), uint32(table.slots[symbol].size))
	if symbol == table.escape {
		e.EncodeNumber(folded - uint64(symbol))
	}
	e.EncodeBits(uint64(v), low)
}

func (s *tableSet) decode(d *RangeDecoder, scale int32) int64 {
	if scale == NoScale {
		return 0
	}
	table, low := s.split(scale)
	symbol := table.symbolAt(d.Peek())
	d.Consume(uint32(table.slots[symbol].start), uint32(table.slots[symbol].size))
	folded := uint64(symbol)
	if symbol == table.escape {
		folded += min(d.DecodeNumber(), maxExcess>>low)
	}
	return Unfold(folded)<<low + int64(d.DecodeBits(low))<<(64-low)>>(64-low)
}

var scaleTables = sync.OnceValue(func() *tableSet {
	tables := new(tableSet)
	for scale := range tables {
		middle := uint32(scale+scaleBias)<<scaleShift | 1<<(scaleShift-1)
		tables[scale].fill(float64(math.Float32frombits(middle)))
	}
	return tables
})

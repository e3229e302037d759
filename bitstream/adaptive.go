package bitstream

import "math/bits"

// A FlagModel learns how often a flag is set. The zero value expects either
// outcome equally.
type FlagModel struct {
	lean int16 // slots of "false", less TotalSlots/2
	seen uint8
}

// flagMemory is how many recent flags a FlagModel's estimate rests on.
const flagMemory = 128

// Encode writes a flag and learns from it.
func (m *FlagModel) Encode(e *RangeEncoder, set bool) {
	e.EncodeFlag(set, m.falseSlots())
	m.learn(set)
}

// Decode reads a flag and learns from it.
func (m *FlagModel) Decode(d *RangeDecoder) bool {
	set := d.DecodeFlag(m.falseSlots())
	m.learn(set)
	return set
}

func (m *FlagModel) falseSlots() uint32 { return uint32(TotalSlots/2 + int32(m.lean)) }

// learn moves the estimate 1/2, 1/3, 1/4… of the way to the outcome, which is
// a running mean until the memory is full.
func (m *FlagModel) learn(set bool) {
	outcome := int32(TotalSlots/2 - 1)
	if set {
		outcome = -outcome
	}
	way := outcome - int32(m.lean)
	if m.seen == flagMemory-2 { // as it mostly is, and dividing by a constant is quick
		m.lean += int16(way / flagMemory)
		return
	}
	m.lean += int16(way / (int32(m.seen) + 2))
	m.seen++
}

// A NumberModel learns the distribution of unsigned numbers of any size. It
// models a number's count of binary digits and its second digit, and sends the
// other digits as they are. The zero value is ready to use.
type NumberModel struct {
	nonzero FlagModel
	length  [64]FlagModel // a binary tree over the digit count less one; the root is 1
	second  [64]FlagModel // by digit count less one
}

// Encode writes v and learns from it.
func (m *NumberModel) Encode(e *RangeEncoder, v uint64) {
	if m.nonzero.Encode(e, v != 0); v == 0 {
		return
	}
	rest := uint(bits.Len64(v) - 1)
	path := 64 | rest
	for depth := 6; depth > 0; depth-- {
		m.length[path>>depth].Encode(e, path>>(depth-1)&1 == 1)
	}
	if rest > 0 {
		m.second[rest].Encode(e, v>>(rest-1)&1 == 1)
		e.EncodeBits(v, rest-1)
	}
}

// Decode reads a number and learns from it.
func (m *NumberModel) Decode(d *RangeDecoder) uint64 {
	if !m.nonzero.Decode(d) {
		return 0
	}
	path := uint64(1)
	for path < 64 {
		path = appendDigit(path, m.length[path].Decode(d))
	}
	rest := uint(path - 64)
	if rest == 0 {
		return 1
	}
	top := appendDigit(1, m.second[rest].Decode(d))
	return top<<(rest-1) | d.DecodeBits(rest-1)
}

func appendDigit(v uint64, set bool) uint64 {
	if set {
		return v<<1 | 1
	}
	return v << 1
}

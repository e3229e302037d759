// Package entropy is the range coder, and the code that it writes prediction errors in.
//
// Package bitstream is its public face. It stands apart so that the codec can also run
// many coders side by side, in a form that is free to change with the vector code.
package entropy

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

// TotalSlots is what the frequencies of a range coder's symbols add up to: a symbol
// of probability p owns p·TotalSlots consecutive slots.
const TotalSlots = 1 << totalBits

const (
	totalBits = 16
	wordBits  = 32 // the coder reads and writes this much at a time
	wordBytes = wordBits / 8
	minSpan   = 1 << wordBits // a narrower interval is widened by one word
)

// An Encoder is an arithmetic coder. It narrows the interval
// [low, low+span) symbol by symbol, and its output is the shortest fraction
// inside the final interval. Call Reset before the first use.
type Encoder struct {
	low, span uint64
	out       []byte
}

// Reset starts a new message and keeps the buffer.
func (e *Encoder) Reset() { *e = Encoder{span: 1<<64 - 1, out: e.out[:0]} }

// Grow makes room for so many more bytes.
func (e *Encoder) Grow(bytes int) { e.out = slices.Grow(e.out, bytes) }

// Encode writes the symbol that owns slots start to start+size−1 of [TotalSlots].
func (e *Encoder) Encode(start, size uint32) {
	e.narrow(e.span>>totalBits, start, size)
}

// EncodeBits writes the low n bits of v, for n up to 64, at a cost of n bits.
func (e *Encoder) EncodeBits(v uint64, n uint) {
	for n > 0 {
		take := min(n, totalBits)
		n -= take
		e.narrow(e.span>>take, uint32(v>>n)&(1<<take-1), 1)
	}
}

// EncodeFlag writes a flag that is false in `falseSlots` of [TotalSlots] cases,
// which must be between 1 and TotalSlots−1.
func (e *Encoder) EncodeFlag(set bool, falseSlots uint32) {
	if set {
		e.Encode(falseSlots, TotalSlots-falseSlots)
	} else {
		e.Encode(0, falseSlots)
	}
}

func (e *Encoder) narrow(slot uint64, start, size uint32) {
	low, carry := bits.Add64(e.low, slot*uint64(start), 0)
	e.low, e.span = low, slot*uint64(size)
	if carry != 0 {
		carryInto(e.out)
	}
	if e.span < minSpan {
		e.shift()
	}
}

// carryInto adds one to the bytes already written.
func carryInto(out []byte) {
	for i := len(out) - 1; i >= 0; i-- {
		if out[i]++; out[i] != 0 {
			return
		}
	}
}

// shift writes the top word of low.
func (e *Encoder) shift() {
	e.out = binary.BigEndian.AppendUint32(e.out, uint32(e.low>>wordBits))
	e.low <<= wordBits
	e.span <<= wordBits
}

// Finish ends the message and returns it. The bytes are valid until the next
// Reset.
func (e *Encoder) Finish() []byte {
	// Round low up to the roundest number that the interval still holds.
	dropped := uint64(1<<64 - 1)
	for -e.low&dropped >= e.span {
		dropped >>= 8
	}
	low, carry := bits.Add64(e.low, -e.low&dropped, 0)
	if carry != 0 {
		carryInto(e.out)
	}
	e.out = binary.BigEndian.AppendUint64(e.out, low)
	return bytes.TrimRight(e.out, "\x00")
}

// A Mark is a point in a message that an [Encoder] can return to.
type Mark struct {
	low, span uint64
	length    int
	last      byte // tells whether a carry has since reached the bytes before the mark
}

// Mark returns the present point of the message.
func (e *Encoder) Mark() Mark {
	m := Mark{low: e.low, span: e.span, length: len(e.out)}
	if m.length > 0 {
		m.last = e.out[m.length-1]
	}
	return m
}

// Rewind forgets what was encoded since m.
func (e *Encoder) Rewind(m Mark) {
	e.low, e.span, e.out = m.low, m.span, e.out[:m.length]
	if m.length == 0 || e.out[m.length-1] == m.last {
		return
	}
	for i := m.length - 1; i >= 0; i-- { // take the carry back
		if e.out[i]--; e.out[i] != 0xFF {
			return
		}
	}
}

package bitstream

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// TotalSlots is what the frequencies of a range coder's symbols add up to: a symbol
// of probability p owns p·TotalSlots consecutive slots.
const TotalSlots = 1 << totalBits

const (
	totalBits = 16
	wordBits  = 32            // the coder reads and writes this much at a time
	minSpan   = 1 << wordBits // a narrower interval is widened by one word
)

// A RangeEncoder is an arithmetic coder. It narrows the interval
// [low, low+span) symbol by symbol, and its output is the shortest fraction
// inside the final interval. Call Reset before the first use.
//
// The decoder supplies zeros past the end of its input. So ending a message
// costs less than a byte on average, and a message whose every symbol starts at
// slot 0 is empty.
type RangeEncoder struct {
	low, span uint64
	out       []byte
}

// Reset starts a new message and keeps the buffer.
func (e *RangeEncoder) Reset() { *e = RangeEncoder{span: 1<<64 - 1, out: e.out[:0]} }

// Encode writes the symbol that owns slots start to start+size−1 of [TotalSlots].
func (e *RangeEncoder) Encode(start, size uint32) {
	e.narrow(e.span>>totalBits, start, size)
}

// EncodeBits writes the low n bits of v, for n up to 64, at a cost of n bits.
func (e *RangeEncoder) EncodeBits(v uint64, n uint) {
	for n > 0 {
		take := min(n, totalBits)
		n -= take
		e.narrow(e.span>>take, uint32(v>>n)&(1<<take-1), 1)
	}
}

// EncodeFlag writes a flag that is false in `falseSlots` of [TotalSlots] cases,
// which must be between 1 and TotalSlots−1.
func (e *RangeEncoder) EncodeFlag(set bool, falseSlots uint32) {
	if set {
		e.Encode(falseSlots, TotalSlots-falseSlots)
	} else {
		e.Encode(0, falseSlots)
	}
}

func (e *RangeEncoder) narrow(slot uint64, start, size uint32) {
	low, carry := bits.Add64(e.low, slot*uint64(start), 0)
	e.low, e.span = low, slot*uint64(size)
	if carry != 0 {
		e.carry()
	}
	if e.span < minSpan {
		e.shift()
	}
}

// carry adds one to the bytes already written.
func (e *RangeEncoder) carry() {
	for i := len(e.out) - 1; i >= 0; i-- {
		if e.out[i]++; e.out[i] != 0 {
			return
		}
	}
}

// shift writes the top word of low.
func (e *RangeEncoder) shift() {
	e.out = binary.BigEndian.AppendUint32(e.out, uint32(e.low>>wordBits))
	e.low <<= wordBits
	e.span <<= wordBits
}

// Finish ends the message and returns it. The bytes are valid until the next
// Reset.
func (e *RangeEncoder) Finish() []byte {
	// Round low up to the roundest number that the interval still holds.
	dropped := uint64(1<<64 - 1)
	for -e.low&dropped >= e.span {
		dropped >>= 8
	}
	low, carry := bits.Add64(e.low, -e.low&dropped, 0)
	if carry != 0 {
		e.carry()
	}
	e.out = binary.BigEndian.AppendUint64(e.out, low)
	return bytes.TrimRight(e.out, "\x00")
}

// A Mark is a point in a message that a [RangeEncoder] can return to.
type Mark struct {
	low, span uint64
	length    int
	last      byte // tells whether a carry has since reached the bytes before the mark
}

// Mark returns the present point of the message.
func (e *RangeEncoder) Mark() Mark {
	m := Mark{low: e.low, span: e.span, length: len(e.out)}
	if m.length > 0 {
		m.last = e.out[m.length-1]
	}
	return m
}

// Rewind forgets what was encoded since m.
func (e *RangeEncoder) Rewind(m Mark) {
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

// A RangeDecoder reads what a [RangeEncoder] wrote. Any input decodes to some
// sequence of symbols, so damage has to be caught by a checksum. Call Reset before
// the first use.
type RangeDecoder struct {
	offset, span uint64 // the message lies `offset` above the interval's low end
	in           []byte
	next         int // in[next:] is unread
}

// Reset makes d read from message.
func (d *RangeDecoder) Reset(message []byte) {
	*d = RangeDecoder{in: message}
	d.shift()
	d.shift()
	d.span = 1<<64 - 1
}

// Peek returns a slot that the next symbol owns. The caller finds that symbol
// and passes its slots to Consume.
func (d *RangeDecoder) Peek() uint32 {
	return uint32(min(d.offset/(d.span>>totalBits), TotalSlots-1))
}

// Consume moves past the symbol that owns slots start to start+size−1.
func (d *RangeDecoder) Consume(start, size uint32) {
	d.narrow(d.span>>totalBits, start, size)
}

// DecodeBits reads n bits written by [RangeEncoder.EncodeBits].
func (d *RangeDecoder) DecodeBits(n uint) uint64 {
	var v uint64
	for n > 0 {
		take := min(n, totalBits)
		n -= take
		slot := d.span >> take
		part := min(d.offset/slot, 1<<take-1)
		d.narrow(slot, uint32(part), 1)
		v = v<<take | part
	}
	return v
}

// DecodeFlag reads a flag written by [RangeEncoder.EncodeFlag].
func (d *RangeDecoder) DecodeFlag(falseSlots uint32) bool {
	if d.offset < d.span>>totalBits*uint64(falseSlots) {
		d.Consume(0, falseSlots)
		return false
	}
	d.Consume(falseSlots, TotalSlots-falseSlots)
	return true
}

func (d *RangeDecoder) narrow(slot uint64, start, size uint32) {
	d.offset -= slot * uint64(start)
	if d.span = slot * uint64(size); d.span < minSpan {
		d.shift()
	}
}

// shift reads one more word of the message.
func (d *RangeDecoder) shift() {
	var word [wordBits / 8]byte
	d.next += copy(word[:], d.in[d.next:])
	d.offset = d.offset<<wordBits | uint64(binary.BigEndian.Uint32(word[:]))
	d.span <<= wordBits
}

package entropy

import "encoding/binary"

// A Decoder reads what an [Encoder] wrote. Call Reset before the first use.
type Decoder struct {
	offset, span uint64 // the message lies `offset` above the interval's low end
	in           []byte
	next         int // in[next:] is unread
}

// Reset makes d read from message.
func (d *Decoder) Reset(message []byte) {
	*d = Decoder{in: message}
	d.shift()
	d.shift()
	d.span = 1<<64 - 1
}

// Peek returns a slot that the next symbol owns. The caller finds that symbol
// and passes its slots to Consume.
func (d *Decoder) Peek() uint32 {
	return uint32(min(d.offset/(d.span>>totalBits), TotalSlots-1))
}

// Consume moves past the symbol that owns slots start to start+size−1.
func (d *Decoder) Consume(start, size uint32) {
	d.narrow(d.span>>totalBits, start, size)
}

// DecodeBits reads n bits written by [Encoder.EncodeBits].
func (d *Decoder) DecodeBits(n uint) uint64 {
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

// DecodeFlag reads a flag written by [Encoder.EncodeFlag].
func (d *Decoder) DecodeFlag(falseSlots uint32) bool {
	if d.offset < d.span>>totalBits*uint64(falseSlots) {
		d.Consume(0, falseSlots)
		return false
	}
	d.Consume(falseSlots, TotalSlots-falseSlots)
	return true
}

func (d *Decoder) narrow(slot uint64, start, size uint32) {
	d.offset -= slot * uint64(start)
	if d.span = slot * uint64(size); d.span < minSpan {
		d.shift()
	}
}

// shift reads one more word of the message.
func (d *Decoder) shift() {
	var word [wordBytes]byte
	d.next += copy(word[:], d.in[d.next:])
	d.offset = d.offset<<wordBits | uint64(binary.BigEndian.Uint32(word[:]))
	d.span <<= wordBits
}

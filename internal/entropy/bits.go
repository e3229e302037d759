package entropy

import "math/bits"

// This file codes flags that are hard to foresee. They are 0 or 1, and no branch depends
// on them, since it would go wrong half of the time.

// EncodeBit writes what [Encoder.EncodeFlag] would.
func (e *Encoder) EncodeBit(bit int64, zeroSlots uint32) {
	if e.split(uint64(-bit), uint64(zeroSlots)); e.span < minSpan {
		e.shift()
	}
}

// EncodeHalving writes a number below count, as flags that each say which half it is in.
// Their odds are the halves' sizes, and the lower is the larger. The count is below 2⁴⁸.
func (e *Encoder) EncodeHalving(v, count uint64) {
	for count > 1 {
		lower, zeroSlots := halves(count)
		upper := uint64(int64(lower-1-v) >> 63)
		v, count = v-lower&upper, lower-count&1&upper
		if e.split(upper, zeroSlots); e.span < minSpan {
			e.shift()
		}
	}
}

// halves returns the size of the lower half of a count, and its slots.
func halves(count uint64) (lower, slots uint64) {
	return count - count/2, TotalSlots - count/2*TotalSlots/count
}

// split narrows the interval to its upper part if the mask is all ones, and else to its lower.
func (e *Encoder) split(upper, zeroSlots uint64) {
	slot := e.span >> totalBits
	zeros := slot * zeroSlots
	var carry uint64
	e.low, carry = bits.Add64(e.low, zeros&upper, 0)
	if e.span = zeros + (slot<<totalBits-2*zeros)&upper; carry != 0 {
		carryInto(e.out)
	}
}

// DecodeBit reads what [Encoder.EncodeBit] wrote.
func (d *Decoder) DecodeBit(zeroSlots uint32) int64 {
	upper := d.split(uint64(zeroSlots))
	if d.span < minSpan {
		d.shift()
	}
	return int64(upper & 1)
}

// DecodeHalving reads what [Encoder.EncodeHalving] wrote.
func (d *Decoder) DecodeHalving(count uint64) (v uint64) {
	for count > 1 {
		lower, zeroSlots := halves(count)
		upper := d.split(zeroSlots)
		if v, count = v+lower&upper, lower-count&1&upper; d.span < minSpan {
			d.shift()
		}
	}
	return v
}

func (d *Decoder) split(zeroSlots uint64) (upper uint64) {
	slot := d.span >> totalBits
	zeros := slot * zeroSlots
	_, borrow := bits.Sub64(d.offset, zeros, 0)
	upper = borrow - 1
	d.offset, d.span = d.offset-zeros&upper, zeros+(slot<<totalBits-2*zeros)&upper
	return upper
}

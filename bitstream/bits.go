package bitstream

import (
	"math/bits"

	"github.com/nutc/nutc/internal/entropy"
)

// A BitWriter packs fields into bytes, most significant bit first. The zero
// value is ready to use. A copy of a BitWriter is a checkpoint: assigning it
// back forgets what was written since.
type BitWriter struct {
	out     []byte
	pending uint64 // the low `count` bits are not yet in out
	count   uint   // below 8 between calls
}

// Reset empties w and keeps its buffer.
func (w *BitWriter) Reset() { *w = BitWriter{out: w.out[:0]} }

// WriteBits writes the low n bits of v, for n up to 64.
func (w *BitWriter) WriteBits(v uint64, n uint) {
	if n > 32 {
		w.WriteBits(v>>32, n-32)
		n = 32
	}
	w.pending = w.pending<<n | v&(1<<n-1)
	for w.count += n; w.count >= 8; w.count -= 8 {
		w.out = append(w.out, byte(w.pending>>(w.count-8)))
	}
}

// WriteFlag writes one bit, 1 for true.
func (w *BitWriter) WriteFlag(set bool) {
	if set {
		w.WriteBits(1, 1)
	} else {
		w.WriteBits(0, 1)
	}
}

// WriteGolomb writes v, which must be below 2⁶³, in the Exp-Golomb code of
// order k: the binary form of v + 2ᵏ, after one zero for each of its digits
// beyond k+1.
func (w *BitWriter) WriteGolomb(v uint64, k uint) {
	v += 1 << k
	digits := uint(bits.Len64(v))
	w.WriteBits(0, digits-k-1)
	w.WriteBits(v, digits)
}

// Finish pads the last byte with zeros and returns all the bytes. They are
// valid until the next Reset.
func (w *BitWriter) Finish() []byte {
	w.WriteBits(0, -w.count%8)
	return w.out
}

// A BitReader reads what a [BitWriter] wrote. Past the end of its input it
// reads zeros and remembers the fact, so a parser checks [BitReader.Overrun]
// once instead of after each field.
type BitReader struct {
	in      []byte
	pending uint64
	count   uint
	overrun bool
}

// Reset makes r read from data.
func (r *BitReader) Reset(data []byte) { *r = BitReader{in: data} }

// Overrun reports whether r ran out of input or met a malformed code.
func (r *BitReader) Overrun() bool { return r.overrun }

// Rest returns the bytes that r has not touched.
func (r *BitReader) Rest() []byte { return r.in }

// ReadBits reads a field of n bits, for n up to 64.
func (r *BitReader) ReadBits(n uint) uint64 {
	if n > 32 {
		high := r.ReadBits(n - 32)
		return high<<32 | r.ReadBits(32)
	}
	for ; r.count < n; r.count += 8 {
		r.pending <<= 8
		if len(r.in) == 0 {
			r.overrun = true
			continue
		}
		r.pending |= uint64(r.in[0])
		r.in = r.in[1:]
	}
	r.count -= n
	return r.pending >> r.count & (1<<n - 1)
}

// ReadFlag reads one bit.
func (r *BitReader) ReadFlag() bool { return r.ReadBits(1) == 1 }

// ReadGolomb reads an Exp-Golomb code of order k.
func (r *BitReader) ReadGolomb(k uint) uint64 {
	digits := k
	for !r.ReadFlag() {
		if digits++; digits > 63 {
			r.overrun = true
			return 0
		}
	}
	return (1<<digits | r.ReadBits(digits)) - 1<<k
}

// Fold maps 0, −1, 1, −2, 2… to 0, 1, 2, 3, 4…, so that numbers near zero get
// short codes.
func Fold(v int64) uint64 { return entropy.Fold(v) }

// Unfold is the inverse of [Fold].
func Unfold(u uint64) int64 { return entropy.Unfold(u) }

package delta

import (
	"math/bits"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A vote is what one context has learnt about one yes-or-no question. Its top
// twelve bits are its lean, and the leans of three contexts add up to the
// logarithm of the odds on yes, in 256ths of a bit. Its low four bits are its
// age, which slows its learning. The zero value has no opinion.
//
// Votes that add up learn sooner than a table of every combination of contexts,
// so a block may be short, and they take two bytes each.
type vote int16

const (
	ageBits = 4
	maxAge  = 1<<ageBits - 1
	maxLean = 1<<11 - 1
	maxOdds = 1<<12 - 1 // of a sum of leans: just under 16 bits
)

// rates says how far a vote of each age moves when it is wholly wrong.
var rates = [maxAge + 1]int32{250, 190, 145, 110, 84, 64, 49, 37, 28, 22, 17, 13, 10, 8, 6, 5}

// unlikely[i] is the slots of an answer whose odds are 2^i to 1 against.
var unlikely = func() (slots [17]int32) {
	for i := range slots {
		slots[i] = bitstream.TotalSlots / (1 + 1<<i)
	}
	return slots
}()

// slotsOfNo returns how many slots the answer no has at the given odds on yes.
func slotsOfNo(odds int32) int32 {
	size := min(max(odds, -odds), maxOdds)
	whole, part := size>>8&15, size&255
	slots := unlikely[whole] - (unlikely[whole]-unlikely[whole+1])*part>>8
	if odds < 0 {
		return bitstream.TotalSlots - slots
	}
	return slots
}

// learn moves v by the slots that the answer did not have, which are negative
// for a no. Steps are mostly less than a unit, so the dither rounds them. A vote
// ages as it moves, which makes its rate fall like that of a running mean.
func (v *vote) learn(miss, dither int32) {
	age := int32(*v) & maxAge
	step := miss * rates[age]
	lean := max(-maxLean, min(maxLean, int32(*v)>>ageBits+(step+dither)>>16))
	if max(step, -step)>>8 > dither && age < maxAge {
		age++
	}
	*v = vote(lean<<ageBits | age)
}

// A link carries fields in either direction, so that one function is both their
// writer and their reader. Each method takes a value that only the encoder needs
// to know, and returns it at both ends.
type link struct {
	*track.Stream
	encoding bool
	dither   uint16
}

// ask carries an answer at the odds of three votes, which learn from it.
func (w *link) ask(yes bool, a, b, c *vote) bool {
	miss := slotsOfNo(int32(*a>>ageBits) + int32(*b>>ageBits) + int32(*c>>ageBits))
	if w.encoding {
		w.Encoder.EncodeFlag(yes, uint32(miss))
	} else {
		yes = w.Decoder.DecodeFlag(uint32(miss))
	}
	if !yes {
		miss -= bitstream.TotalSlots
	}
	w.dither += 40503 // 2¹⁶ over the golden ratio
	a.learn(miss, int32(w.dither))
	b.learn(miss, int32(w.dither))
	c.learn(miss, int32(w.dither))
	return yes
}

// bits carries the low n bits of v as they are.
func (w *link) bits(v uint64, n int) uint64 {
	if !w.encoding {
		return w.Decoder.DecodeBits(uint(n))
	}
	w.Encoder.EncodeBits(v, uint(n))
	return v & (1<<n - 1)
}

// number carries a number within ±2⁶² of which nothing is known.
func (w *link) number(v int64) int64 {
	folded := bitstream.Fold(v)
	digits := int(w.bits(uint64(bits.Len64(folded)), 6))
	if digits == 0 {
		return 0
	}
	return bitstream.Unfold(1<<(digits-1) | w.bits(folded, digits-1))
}

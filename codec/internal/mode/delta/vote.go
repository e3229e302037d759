package delta

import (
	"sync"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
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

// ageing is rates, but the last age is for good.
var ageing = func() [maxAge + 1]int32 {
	ageing := rates
	ageing[maxAge] = 0
	return ageing
}()

// slotsOfNo holds how many slots the answer no has, by the odds on yes plus maxOdds.
// It joins the whole powers of two by straight lines.
var slotsOfNo = sync.OnceValue(func() *[2 * (maxOdds + 1)]uint16 {
	table := new([2 * (maxOdds + 1)]uint16)
	for odds := range maxOdds + 1 {
		from, to := bitstream.TotalSlots/(1+1<<(odds>>8)), bitstream.TotalSlots/(1+2<<(odds>>8))
		slots := from - (from-to)*(odds&255)>>8
		table[maxOdds+odds], table[maxOdds-odds] = uint16(slots), uint16(bitstream.TotalSlots-slots)
	}
	return table
})

// learnt returns v moved by the slots that the answer did not have, which are negative
// for a no. Steps are mostly less than a unit, so the dither rounds them. A vote ages
// as it moves, which makes its rate fall like that of a running mean.
func (v vote) learnt(miss, size, dither int32) vote {
	age := int32(v) & maxAge
	lean := max(-maxLean, min(maxLean, int32(v)>>ageBits+(miss*rates[age]+dither)>>16))
	return vote(lean<<ageBits + age - (dither-size*ageing[age]>>8)>>31)
}

// A ballot is a wire that also carries answers, at the odds that votes give them.
type ballot struct {
	wire.Wire
	stream  *track.Stream
	dither  uint16
	advisor Advisor // or nil
	advice
	slotsOfNo *[2 * (maxOdds + 1)]uint16
}

func newBallot(s *track.Stream, encoding bool, dither uint16, advisor Advisor) ballot {
	return ballot{Wire: wire.Over(s, encoding), stream: s, dither: dither, advisor: advisor, slotsOfNo: slotsOfNo()}
}

// ask carries an answer at the odds of three votes, which learn from it.
func (w *ballot) ask(yes bool, a, b, c *vote) bool {
	odds := int32(*a>>ageBits) + int32(*b>>ageBits) + int32(*c>>ageBits)
	miss := int32(w.slotsOfNo[(max(-maxOdds, min(maxOdds, odds))+maxOdds)&(2*maxOdds+1)])
	slots := uint32(miss)
	if w.advisor != nil {
		slots = w.advisor.Odds(w.question, w.yes, w.all, float64(odds)/256)
	}
	if w.Encoding() {
		mask := uint32(-digit(yes)) // no branch, since the answer is hard to foresee
		w.stream.Encoder.Encode(slots&mask, slots+(bitstream.TotalSlots-2*slots)&mask)
	} else {
		yes = w.stream.Decoder.DecodeFlag(slots)
	}
	if w.advisor != nil {
		w.advisor.Answer(yes)
	}
	miss -= bitstream.TotalSlots &^ int32(-digit(yes))
	w.dither += 40503 // 2¹⁶ over the golden ratio
	size, dither := max(miss, -miss), int32(w.dither)
	*a, *b, *c = a.learnt(miss, size, dither), b.learnt(miss, size, dither), c.learnt(miss, size, dither)
	return yes
}

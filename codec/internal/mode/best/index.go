package best

import (
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/entropy"
)

// A wire carries flags in either direction, so that one function is both the
// writer and the reader of an index. A flag is 0 or 1, so that what depends on it
// can be worked out, where a branch would go wrong half of the time.
type wire struct {
	*track.Stream
	encoding bool
}

// flag writes `set` and returns it, or ignores it and returns what it reads. It is 1
// in so many of [bitstream.TotalSlots] cases.
func (w wire) flag(set int64, slots uint32) int64 {
	if !w.encoding {
		return (*entropy.Decoder)(&w.Decoder).DecodeBit(bitstream.TotalSlots - slots)
	}
	(*entropy.Encoder)(&w.Encoder).EncodeBit(set, bitstream.TotalSlots-slots)
	return set
}

// halving is flag for a number below count, of which all are alike.
func (w wire) halving(v, count int64) int64 {
	if !w.encoding {
		return int64((*entropy.Decoder)(&w.Decoder).DecodeHalving(uint64(count)))
	}
	(*entropy.Encoder)(&w.Encoder).EncodeHalving(uint64(v), uint64(count))
	return v
}

func slotsFor(chance float64) uint32 {
	return uint32(clamp(chance*bitstream.TotalSlots, 1, bitstream.TotalSlots-1))
}

// The questions that find an index's bin.
const (
	outsideQuestion = iota // is it outside the middle bin?
	belowQuestion          // is it on the far side of the origin from the prediction?
	beyondQuestion         // is it beyond the first bin on that side? the second?…
	questionCount   = beyondQuestion + 6
)

const (
	sharpnessClasses = 16
	maxIndex         = 1 << 34 // beyond any sample, so only garbage gets there
)

// An indexModel codes an index as answers to yes-or-no questions. The bell gives
// the odds of each, and a mixer corrects them for what the signal's errors are
// really like.
type indexModel [sharpnessClasses][questionCount]mixer

// pose readies the questions about an index. Bins are about two thirds of the bell's scale
// wide, so few are needed.
func (m *indexModel) pose(q *questions, centre, sharpness float64) {
	q.sign, q.centre, q.sharpness = 1-2*bit(centre < 0), math.Abs(centre), sharpness
	if q.width = 1; sharpness < 0.34 { // from there up the formula gives 1, but slowly
		q.width = math.Floor(clamp(1/(1.5*sharpness), 1, maxIndex))
	}
	q.mixers = &m[int(clamp(8-float64(2*log2(sharpness)), 0, sharpnessClasses-1))]
	if tabulated {
		tabulate(q)
	}
}

// code writes an index and returns it, or ignores it and returns what it reads.
func (q *questions) code(w wire, index int64) int64 {
	index *= q.sign
	width := int64(q.width)
	low, high := -(width >> 1), width>>1
	if q.ask(w, outsideQuestion, 0, bit(index < low)|bit(index > high), low, high) == 0 {
		return q.sign * q.bisect(w, 0, index, low, high)
	}
	side := q.ask(w, belowQuestion, 1, bit(index < 0), low, high)
	mirror := 1 - 2*side
	index, q.centre = mirror*index, float64(mirror)*q.centre
	for question := beyondQuestion; ; question = min(question+1, questionCount-1) {
		if question == questionCount-1 {
			width *= 2
		}
		low, high = high+1, high+width
		place := 2*(question-1) + int(side)
		if high >= maxIndex || q.ask(w, question, place, bit(index > high), low, high) == 0 {
			return q.sign * mirror * q.bisect(w, place, index, low, high)
		}
	}
}

// bisect codes an index that is known to lie from low to high, which is the bin at a place
// in or beyond the table.
func (q *questions) bisect(w wire, place int, index, low, high int64) int64 {
	// The bell's slope matters only across a wide stretch.
	sloped := func() bool { return low < high && float64(high-low+1)*q.sharpness > 0.25 }
	cut := func(slots uint32) (above int64) {
		middle := (low + high) >> 1
		above = w.flag(bit(index > middle), slots)
		low, high = low+(middle+1-low)&-above, middle+(high-middle)&-above
		return above
	}
	if tabulated && uint(place) < tableSize && sloped() {
		if above := cut(q.cuts[0][place]); sloped() {
			cut(q.cuts[1+above][place])
		}
	}
	for sloped() {
		cut(slotsFor(q.upperShare(low, high)))
	}
	if low == high {
		return low
	}
	return low + w.halving(index-low, high-low+1)
}

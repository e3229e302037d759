package best

import (
	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A wire carries flags in either direction, so that one function is both the
// writer and the reader of an index.
type wire struct {
	*track.Stream
	encoding bool
}

// flag writes `set` and returns it, or ignores it and returns what it reads.
func (w wire) flag(set bool, chance float64) bool {
	const total = bitstream.TotalSlots
	falseSlots := total - uint32(clamp(chance*total, 1, total-1))
	if w.encoding {
		w.Encoder.EncodeFlag(set, falseSlots)
		return set
	}
	return w.Decoder.DecodeFlag(falseSlots)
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

// code writes an index and returns it, or ignores it and returns what it reads.
func (m *indexModel) code(w wire, index int64, b bell) int64 {
	sign := int64(1)
	mirror := func() { sign, index, b.centre = -sign, -index, -b.centre }
	if b.centre < 0 {
		mirror()
	}
	// Bins are about two thirds of the scale wide, so few questions are needed.
	width := int64(clamp(1/(1.5*b.sharpness), 1, maxIndex))
	mixers := &m[int(clamp(8-float64(2*log2(b.sharpness)), 0, sharpnessClasses-1))]

	low, high := -(width / 2), width/2
	above, below := tailsAt(b.edge(high)), tailsAt(-b.edge(low-1))
	outside := tails{above.light + below.light, above.heavy + below.heavy}
	if mixers[outsideQuestion].code(w, index < low || index > high, outside, tails{1, 1}) {
		if mixers[belowQuestion].code(w, index < 0, below, outside) {
			mirror()
			above = below
		}
		for question := beyondQuestion; ; question = min(question+1, questionCount-1) {
			if question == questionCount-1 {
				width *= 2
			}
			low, high = high+1, high+width
			beyond := tailsAt(b.edge(high))
			if high >= maxIndex || !mixers[question].code(w, index > high, beyond, above) {
				break
			}
			above = beyond
		}
	}
	return sign * bisect(w, index, low, high, b)
}

// bisect codes an index that is known to lie from low to high.
func bisect(w wire, index, low, high int64, b bell) int64 {
	for low < high {
		middle, count := (low+high)>>1, float64(high-low+1)
		chance := float64(high-middle) / count
		if count*b.sharpness > 0.25 { // wide enough for the bell's slope to matter
			top := tailsAt(b.edge(high)).light
			chance = (tailsAt(b.edge(middle)).light - top) / (tailsAt(b.edge(low-1)).light - top)
		}
		if w.flag(index > middle, chance) {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// A mixer blends the log odds that the two laws give one question. The zero
// value trusts the light-tailed law alone.
type mixer struct {
	weights [3]float64
	seen    float64
}

// code carries an answer, whose probability under each law is yes/all.
func (m *mixer) code(w wire, set bool, yes, all tails) bool {
	light, heavy := logOdds(yes.light, all.light), logOdds(yes.heavy, all.heavy)
	inputs := [3]float64{1, clamp(light/2, -1, 1), clamp((heavy-light)/2, -2, 2)}
	odds := light
	for k, input := range inputs {
		odds += float64(m.weights[k] * input)
	}
	chance := 1 / (1 + exp2(-clamp(odds, -16, 16)))
	miss := -chance
	if set = w.flag(set, chance); set {
		miss++
	}
	m.seen++
	miss *= 0.004 + 1.5/(m.seen+50)
	for k, input := range inputs {
		m.weights[k] += float64(miss * input)
	}
	return set
}

func logOdds(yes, all float64) float64 { return log2(clamp(yes/(all-yes), 0x1p-16, 0x1p16)) }

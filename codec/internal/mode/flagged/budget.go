package flagged

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/pcm"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A budget spends a track's allowance of noise on leaving samples out.
//
// The thesis leaves a sample out whenever the SNR so far allows it, so one large
// error can use up what would have paid for many small ones. Every sample saves
// about the same bits, so it is better to buy the cheap ones: those whose added
// noise is under a price. The price is set so that the allowance lasts to the
// end of the track, and set again after each segment from what is left.
//
// The noise of sending everything is put aside first. So the promise holds
// however wrong the forecast is.
type budget struct {
	slack    float64 // the noise that may still be added
	price    float64
	length   int // of a segment
	next     int // the segment at which to set the price again
	segments [64]segment
}

// pricePerNoise turns noise per sample into a price. Errors that lie evenly under
// a price cost a third of it, and about half of the samples have one.
const pricePerNoise = 6

type segment struct {
	samples float64
	energy  float64 // about the track's mean: roughly the noise of sending nothing
}

func (b *budget) begin(t *track.Track, scale *pcm.Scale) {
	const shortest = 16
	*b = budget{length: max((len(t.Input)-1)/len(b.segments)+1, shortest)}
	var sum, count, noise float64
	for i, x := range t.Input {
		if t.Known(i) {
			miss := scale.Miss(t, i)
			sum, count, noise = sum+float64(x), count+1, noise+float64(miss*miss)
		}
	}
	b.slack = float64(t.NoiseBudget*(1-1e-9)) - noise // a margin for the rounding of sums
	for i, x := range t.Input {
		if t.Known(i) {
			s, offset := &b.segments[i/b.length], float64(x)-sum/count
			s.samples++
			s.energy += float64(offset * offset)
		}
	}
}

// spend reports whether leaving out sample i is worth the noise that it adds,
// and if so pays for it.
func (b *budget) spend(i int, noise float64) bool {
	if i >= b.next*b.length {
		b.price = b.forecast(b.segments[i/b.length:])
		b.next = i/b.length + 1
	}
	if noise > max(min(b.price, b.slack), 0) {
		return false
	}
	b.slack -= noise
	return true
}

// forecast returns the price at which some segments would use up the slack. It
// fills them like water: a quiet one takes all its energy, and the others share
// the rest evenly.
func (b *budget) forecast(segments []segment) float64 {
	var level float64 // noise per sample
	for {
		left, sharers := b.slack, 0.0
		for _, s := range segments {
			if s.energy <= level*s.samples {
				left -= s.energy
			} else {
				sharers += s.samples
			}
		}
		if sharers == 0 {
			return math.Inf(1)
		}
		if !(left/sharers > level) {
			return level * pricePerNoise
		}
		level = left / sharers
	}
}

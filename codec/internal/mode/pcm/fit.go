package pcm

import (
	"fmt"
	"math"

	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// The widths of a code.
const (
	MinBits = 2
	MaxBits = 32
)

// shortTrack is the length below which a track says too little about the signal
// to be given a scale of its own.
const shortTrack = 32

// A Limit bounds the errors of quantising every sample of a track.
type Limit struct {
	Error float64 // of any one sample
	Noise float64 // Σ error²
}

// NoLimit allows any error.
var NoLimit = Limit{math.Inf(1), math.Inf(1)}

// A Fitter keeps a channel's scale fitted to the signal. The scale changes only
// when a track outgrows it or needs a finer one, so most short packets spend one
// bit on it.
type Fitter struct {
	Scale
	law  Law // as the user gave them
	bits int
}

// NewFitter returns a fitter for codes of the given law and width. With 0 bits
// it takes the narrowest that keeps each limit.
func NewFitter(law Law, bits int) Fitter {
	return Fitter{Scale: Scale{Law: Linear, Bits: 1, reach: 0.5}, law: law, bits: bits}
}

// Exchange carries the scale for a track. The encoder fails if codes of the
// given width cannot keep the limit.
func (f *Fitter) Exchange(w *wire.Wire, t *track.Track, limit Limit) error {
	next := f.Scale
	if w.Encoding() {
		var err error
		if next, err = f.fit(t, limit); err != nil {
			return err
		}
	}
	if w.Bit(next != f.Scale) {
		f.Scale = next
		f.exchange(w)
	}
	return nil
}

func (f *Fitter) fit(t *track.Track, limit Limit) (Scale, error) {
	low, high := wire.Extent(t)
	if low > high {
		return f.Scale, nil
	}
	lowest, highest := float64(low), float64(high)
	if f.hasHistory() {
		if s, ok := f.carryOn(t, limit, lowest, highest); ok {
			return s, nil
		}
	}
	if s, ok := f.choose(t, limit, f.bits, lowest, highest); ok {
		return s, nil
	}
	needed, ok := f.choose(t, limit, 0, lowest, highest)
	switch {
	case !ok:
		return Scale{}, fmt.Errorf("no %s code of up to %d bits can keep the target: use the linear law", f.law, MaxBits)
	case int(needed.Bits) < f.bits: // by luck, narrower cells fit these few values better
		return needed, nil
	}
	return Scale{}, fmt.Errorf("%d-bit codes cannot keep the target: this part of the signal needs %d bits; "+
		"give at least that many, or none to have them chosen", f.bits, needed.Bits)
}

// hasHistory reports whether an earlier track of the block has set a scale.
func (f *Fitter) hasHistory() bool { return f.Bits >= MinBits }

// carryOn returns the present scale if it still serves, or else a wider one.
func (f *Fitter) carryOn(t *track.Track, limit Limit, lowest, highest float64) (Scale, bool) {
	low, high := f.extent()
	if low <= lowest && highest <= high && f.keeps(t, limit) {
		return f.Scale, true
	}
	if f.bits == 0 && len(t.Input) >= shortTrack {
		return Scale{}, false
	}
	lowest, highest = min(lowest, low), max(highest, high)
	headroom := math.Floor((highest - lowest) / 16)
	floor, ceiling := t.Range()
	return f.choose(t, limit, f.bits, max(lowest-headroom, float64(floor)), min(highest+headroom, float64(ceiling)))
}

// choose returns a scale over a range that keeps the limit, with the given width
// or else the narrowest.
func (f *Fitter) choose(t *track.Track, limit Limit, bits int, lowest, highest float64) (Scale, bool) {
	first, last := bits, bits
	if bits == 0 {
		first, last = MinBits, MaxBits
	}
	for width := first; width <= last; width++ {
		if s := f.scaleOf(t, limit, uint(width), lowest, highest); s.keeps(t, limit) {
			return s, true
		}
	}
	return Scale{}, false
}

// scaleOf returns a scale of one width, in the user's law if there is one.
// Otherwise a free width gets even steps, which keep a limit in the fewest bytes.
// A given width gets µ-law, which is kinder to quiet passages, unless that breaks
// the limit or is 6 dB noisier. The one loud packet that outgrows a scale says
// nothing of the quiet ones to come, so there even steps must be exact to win.
func (f *Fitter) scaleOf(t *track.Track, limit Limit, bits uint, lowest, highest float64) Scale {
	if f.law != AnyLaw {
		return newScale(f.law, bits, lowest, highest)
	}
	even, curved := newScale(Linear, bits, lowest, highest), newScale(MuLaw, bits, lowest, highest)
	if f.bits == 0 {
		return even
	}
	if noise, ok := curved.measure(t, limit); ok {
		if f.hasHistory() {
			noise = 0
		}
		if !even.keeps(t, Limit{limit.Error, noise / 4}) {
			return curved
		}
	}
	return even
}

// keeps reports whether quantising every sample of t keeps the limit.
func (s *Scale) keeps(t *track.Track, limit Limit) bool {
	if limit == NoLimit {
		return true
	}
	_, ok := s.measure(t, limit)
	return ok
}

// measure returns the noise of quantising every sample of t. It gives up as soon
// as the limit is broken.
func (s *Scale) measure(t *track.Track, limit Limit) (noise float64, ok bool) {
	for i := range t.Input {
		if !t.Known(i) {
			continue
		}
		miss := s.Miss(t, i)
		if noise += float64(miss * miss); miss > limit.Error || noise > limit.Noise {
			return 0, false
		}
	}
	return noise, true
}

// Miss returns by how much sample i of t is off once it is quantised.
func (s *Scale) Miss(t *track.Track, i int) float64 {
	x := float64(t.Input[i])
	return math.Abs(x - float64(wire.Nearest(t, s.Level(s.Code(x)))))
}

package series

import (
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// A scale refines a channel's step for one series. The step is chosen for the
// series that varies most, and would drown a thermometer that shares its column
// with a power meter. So it is halved until each series has at least that one's SNR.
type scale struct {
	halvings uint64
	changed  bitstream.FlagModel

	count, mean, energy float64 // of the input so far; only the encoder has them
}

const halvingBits = 5

func (s *scale) add(x float64) {
	s.count++
	shift := x - s.mean
	s.mean += shift / s.count
	s.energy += float64(shift * (x - s.mean))
}

func (s *scale) variance() float64 { return s.energy / max(1, s.count) }

// choose returns the halvings that suit the series, given the largest variance of any.
func (s *scale) choose(widest float64) (halvings uint64) {
	// A series within a decibel of the widest is as good as that.
	for v := s.variance() * 1.25; v < widest && halvings < 1<<halvingBits-1; v *= 4 {
		halvings++
	}
	return halvings
}

// refine carries the halvings, and applies them to t's step.
func (s *scale) refine(t *track.Track, encoding bool, halvings uint64) {
	if t.Bounded {
		return
	}
	if w := wire.Over(t.Stream, encoding); w.Flag(&s.changed, halvings != s.halvings) {
		s.halvings = w.Bits(halvings, halvingBits)
	}
	t.Step = max(1, math.Ldexp(t.Step, -int(s.halvings)))
	t.Bounded = t.Step == 1
}

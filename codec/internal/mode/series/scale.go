package series

import (
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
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

// encode refines t's step, given the largest variance of any series.
func (s *scale) encode(t *track.Track, widest float64) {
	if t.Bounded {
		return
	}
	var halvings uint64
	// A series within a decibel of the widest is as good as that.
	for v := s.variance() * 1.25; v < widest && halvings < 1<<halvingBits-1; v *= 4 {
		halvings++
	}
	if s.changed.Encode(&t.Encoder, halvings != s.halvings); halvings != s.halvings {
		t.Encoder.EncodeBits(halvings, halvingBits)
	}
	s.halvings = halvings
	s.apply(t)
}

func (s *scale) decode(t *track.Track) {
	if t.Bounded {
		return
	}
	if s.changed.Decode(&t.Decoder) {
		s.halvings = t.Decoder.DecodeBits(halvingBits)
	}
	s.apply(t)
}

func (s *scale) apply(t *track.Track) {
	t.Step = max(1, math.Ldexp(t.Step, -int(s.halvings)))
	t.Bounded = t.Step == 1
}

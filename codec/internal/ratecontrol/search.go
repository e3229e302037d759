package ratecontrol

import (
	"math"

	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/portable"
)

// A Cost is what a budget is counted in.
type Cost int

const (
	// Noise is squared error. It grows with the step, and a step of 1 is safe.
	Noise Cost = iota
	// Bytes shrink as the step grows, so the coarsest step is the safe one.
	Bytes
)

// A search looks for a level whose cost is between Low and High. It settles for
// less than Low when its patience runs out, but never for more than High while
// a safer level is left.
type search struct {
	Cost             Cost
	Low, High        float64
	Samples          float64 // how many are coded
	Finest, Coarsest packet.Level
	Grain            packet.Level // levels that differ by less are the same to the caller
	Patience         int          // trials
	// Lenient accepts the first level tried however far below Low it falls.
	Lenient bool
	// Blends says that the caller can code part of the signal at another level:
	// see [search.Blend].
	Blends bool

	at                packet.Level
	trials            int
	resigned          bool // it has gone back to the best level tried
	blend             blend
	last              trial
	under, over, best trial // the nearest on either side, and the dearest that fits
}

type trial struct {
	made  bool
	level packet.Level
	cost  float64
}

// Start sets the first level to try.
func (s *search) Start(guess packet.Level) {
	s.at = s.Finest + (max(s.Finest, min(s.Coarsest, guess))-s.Finest)/s.Grain*s.Grain
}

// Level returns the level to try.
func (s *search) Level() packet.Level { return s.at }

// Fits reports whether the last cost observed was within the budget.
func (s *search) Fits() bool { return s.last.cost <= s.High }

// Observe takes the cost at [search.Level], and reports whether there is now
// another level to try. A search that has ended may go on being told its cost,
// which can change when tracks depend on each other, and resumes if it must.
func (s *search) Observe(cost float64) (again bool) {
	previous, now := s.last, trial{true, s.at, cost}
	s.last = now
	if s.trials++; s.blend.active {
		return s.observeBlend(cost)
	}
	safest, dearest, inward := s.Finest, s.Coarsest, packet.Level(1)
	if s.Cost == Bytes {
		safest, dearest, inward = dearest, safest, -1
	}

	switch {
	case cost > s.High && s.at == safest:
		return false
	case cost > s.High:
		if s.over = now; s.resigned || s.best.level == s.at {
			s.resigned, s.under, s.best = false, trial{}, trial{}
		}
	case s.resigned || cost >= s.Low || s.Lenient && s.trials == 1 || s.at == dearest:
		return false
	default:
		if s.under = now; !s.best.made || cost >= s.best.cost {
			s.best = now
		}
	}

	closed := s.under.made && s.over.made && (s.over.level-s.under.level)*inward <= s.Grain
	if s.best.made && (closed || s.trials >= s.Patience) {
		if s.resigned, s.at = true, s.best.level; s.Blends && s.over.made {
			// A small share at a much dearer level disturbs the least of the signal.
			dear := max(s.Finest, min(s.Coarsest, s.over.level+inward*packet.Octave))
			s.blend = blend{active: true, cliff: s.over.level, dear: dear, now: mix{level: s.at}, over: mix{share: 1, cost: 2 * s.over.cost}}
			return s.observeBlend(s.best.cost)
		}
		return s.at != now.level
	}

	// Move at least one grain the right way, and ever further once overdue.
	least := s.Grain << min(max(0, s.trials-s.Patience), 12)
	if cost > s.High {
		inward = -inward
	}
	distance := max(least, (s.aim(previous, now)-s.at)*inward/s.Grain*s.Grain)
	if s.under.made && s.over.made {
		gap := max(s.over.level-s.under.level, s.under.level-s.over.level) / s.Grain
		distance = max(1, min(gap-max(1, gap/8), max(gap/8, distance/s.Grain))) * s.Grain
	}
	s.at = max(s.Finest, min(s.Coarsest, s.at+distance*inward))
	return true
}

// Blend returns a dearer level, and the share of the signal, up to its end, that
// is to have that one instead of [search.Level].
func (s *search) Blend() (dear packet.Level, share float64) { return s.blend.dear, s.blend.now.share }

func (s *search) observeBlend(cost float64) (again bool) {
	again = s.blend.observe(cost, s.Low, s.High)
	s.at = max(s.Finest, min(s.Coarsest, s.blend.now.level))
	return again
}

const (
	usualSlope = 0.9 // of search.octaves against the logarithm of the step
	maxLeap    = 6   // octaves
)

// aim draws a line through the two most telling trials.
func (s *search) aim(previous, now trial) packet.Level {
	if s.under.made && s.over.made {
		previous = s.under
		if now == s.under {
			previous = s.over
		}
	}
	slope := usualSlope
	if run := portable.Log2(now.level.Step() / previous.level.Step()); previous.made && math.Abs(run) > 0.03 {
		slope = max(0.05, min(8, (s.octaves(now.cost)-s.octaves(previous.cost))/run))
	}
	leap := max(-maxLeap, min(maxLeap, (s.octaves((s.Low+s.High)/2)-s.octaves(now.cost))/slope))
	return packet.LevelOf(now.level.Step() * portable.Exp2(leap))
}

// octaves puts a cost on a scale on which it rises by about 1 as the step
// doubles.
func (s *search) octaves(cost float64) float64 {
	if s.Cost == Noise {
		return float64(portable.Log2(max(cost, s.High/64, math.SmallestNonzeroFloat64)) / 2)
	}
	return -octavesFor(cost, s.Samples)
}

// levelForNoise returns the level at which a uniform quantiser adds the given
// noise to so many samples.
func levelForNoise(noise, samples float64) packet.Level {
	return packet.LevelOf(math.Sqrt(11 * noise / max(samples, 1)))
}

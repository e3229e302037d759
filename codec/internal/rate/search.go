// Package rate decides how coarsely to quantise.
//
// No formula says what a step will cost in noise or in bytes, because the
// predictor runs on what the quantiser leaves. So a promise is kept by
// measuring: a [Search] has the encoder try steps until the cost falls in a
// range. Models serve only to share a budget out (see [Survey]) and to guess well.
package rate

import "math"

// A Cost is what a budget is counted in.
type Cost int

const (
	// Noise is squared error. It grows with the step, and a step of 1 is safe.
	Noise Cost = iota
	// Bytes shrink as the step grows, so the coarsest step is the safe one.
	Bytes
)

// A Search looks for a level whose cost is between Low and High. It settles for
// less than Low when its patience runs out, but never for more than High while
// a safer level is left.
type Search struct {
	Cost             Cost
	Low, High        float64
	Samples          float64 // how many are coded
	Finest, Coarsest Level
	Grain            Level // levels that differ by less are the same to the caller
	Patience         int   // trials
	// Lenient accepts the first level tried however far below Low it falls.
	Lenient bool
	// Blends says that the caller can code part of the signal at another level:
	// see [Search.Blend].
	Blends bool

	at                Level
	trials            int
	resigned          bool // it has gone back to the best level tried
	blend             blend
	last              trial
	under, over, best trial // the nearest on either side, and the dearest that fits
}

type trial struct {
	made  bool
	level Level
	cost  float64
}

// Start sets the first level to try.
func (s *Search) Start(guess Level) {
	s.at = s.Finest + (max(s.Finest, min(s.Coarsest, guess))-s.Finest)/s.Grain*s.Grain
}

// Level returns the level to try.
func (s *Search) Level() Level { return s.at }

// Fits reports whether the last cost observed was within the budget.
func (s *Search) Fits() bool { return s.last.cost <= s.High }

// Observe takes the cost at [Search.Level], and reports whether there is now
// another level to try. A search that has ended may go on being told its cost,
// which can change when tracks depend on each other, and resumes if it must.
func (s *Search) Observe(cost float64) (again bool) {
	previous, now := s.last, trial{true, s.at, cost}
	s.last = now
	if s.trials++; s.blend.active {
		return s.observeBlend(cost)
	}
	safest, dearest, inward := s.Finest, s.Coarsest, Level(1)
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
			dear := max(s.Finest, min(s.Coarsest, s.over.level+inward*Octave))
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
// is to have that one instead of [Search.Level].
func (s *Search) Blend() (dear Level, share float64) { return s.blend.dear, s.blend.now.share }

func (s *Search) observeBlend(cost float64) (again bool) {
	again = s.blend.observe(cost, s.Low, s.High)
	s.at = max(s.Finest, min(s.Coarsest, s.blend.now.level))
	return again
}

const (
	usualSlope = 0.9 // of Search.octaves against the logarithm of the step
	maxLeap    = 6   // octaves
)

// aim draws a line through the two most telling trials.
func (s *Search) aim(previous, now trial) Level {
	if s.under.made && s.over.made {
		previous = s.under
		if now == s.under {
			previous = s.over
		}
	}
	slope := usualSlope
	if run := Log2(now.level.Step() / previous.level.Step()); previous.made && math.Abs(run) > 0.03 {
		slope = max(0.05, min(8, (s.octaves(now.cost)-s.octaves(previous.cost))/run))
	}
	leap := max(-maxLeap, min(maxLeap, (s.octaves((s.Low+s.High)/2)-s.octaves(now.cost))/slope))
	return LevelOf(now.level.Step() * Exp2(leap))
}

// octaves puts a cost on a scale on which it rises by about 1 as the step
// doubles.
func (s *Search) octaves(cost float64) float64 {
	if s.Cost == Noise {
		return float64(Log2(max(cost, s.High/64, math.SmallestNonzeroFloat64)) / 2)
	}
	return -octavesFor(cost, s.Samples)
}

// LevelForNoise returns the level at which a uniform quantiser adds the given
// noise to so many samples.
func LevelForNoise(noise, samples float64) Level {
	return LevelOf(math.Sqrt(11 * noise / max(samples, 1)))
}

package sensor

import (
	"math"
	"slices"
)

const (
	// fewestForInterval is how many known samples it takes to judge an estimate.
	fewestForInterval = 5
	// A gap of at least minGuess frames is a guess if the squared error in its trials
	// is guessShare of the channel's variance, or if it is too long to try.
	minGuess   = 8
	guessShare = 0.5
)

// Margins turn the errors of trials into intervals, as conformal prediction does.
// An error is measured against what its place in the hole and the volatility around
// the hole would suggest, and the margin is the measure that 95% stay within.
type margins struct {
	calm     float64 // a volatility below which it says no more
	quantile float64
	hopeless bool
}

func (p *ensemble) findMargins(trials []trial) margins {
	m := margins{quantile: math.NaN(), calm: negligible}
	var squares, probes float64
	var volatilities []float64
	for _, t := range trials {
		squares, probes = squares+p.squaredError(t.frames, t.estimates), probes+float64(len(t.frames))
		volatilities = append(volatilities, t.volatility)
	}
	m.hopeless = !(squares < guessShare*p.variance*probes)
	if len(trials) == 0 || !p.table.Intervals || p.known() < fewestForInterval {
		return m
	}
	slices.Sort(volatilities)
	for _, l := range volatilities {
		m.calm += 0.01 * l / float64(len(trials))
	}
	m.calm += 0.3 * volatilities[len(trials)/2]
	var measures []float64
	for _, t := range trials {
		for i, frame := range t.frames {
			measures = append(measures, math.Abs(t.estimates[i]-p.values[frame])/p.expected(t.hole, t.volatility+m.calm, frame))
		}
	}
	slices.Sort(measures)
	// Few trials understate the error, having been fitted to.
	m.quantile = measures[min(int(0.95*(probes+1)), len(measures)-1)] * (1 + 1.5/independent(trials))
	return m
}

// expected returns the size of the error at a frame of a hole, up to a factor.
func (t *target) expected(h hole, volatility float64, frame int) float64 {
	var precision float64
	if h.before {
		precision += 1 / t.kriger.at(frame-h.Start+1)
	}
	if h.after {
		precision += 1 / t.kriger.at(h.End-frame)
	}
	return math.Pow(volatility/precision, 0.4) // under ½, since neither tells the whole story
}

// margin returns how far the truth may be from the estimate at a frame.
func (p *ensemble) margin(h hole, volatility float64, frame int) float64 {
	return p.margins.quantile * p.expected(h, volatility+p.margins.calm, frame)
}

func (p *ensemble) isGuess(h hole) bool {
	return h.Len() >= minGuess && (p.margins.hopeless || h.Len() > 2*p.trialLength(h) && p.skill > 0.1)
}

package conceal

import (
	"math"

	"github.com/nutc/nutc/internal/lpc"
)

// A voice continues one channel beyond its last sample. It drives the samples'
// all-pole filter with the last pitch period of their prediction error, again and
// again, and fades to their mean.
type voice struct {
	mean       float64
	taps       []float64 // taps[k] weighs the sample k+1 back
	recent     []float64 // the filter's last outputs, the newest first
	excitation []float64
	age        int // frames made up so far
	hold, fade int // frames at full level, and then on the way to silence
}

const (
	shortestPeriod, longestPeriod = 0.0025, 0.0185 // seconds: a pitch of 400 to 54 Hz
	matchSeconds                  = 0.010          // of the signal's end that a period must repeat
	holdSeconds, fadeSeconds      = 0.020, 0.080

	searchRate = 8000 // faster signals are first searched in strides
	maxOrder   = 32
	// damping pulls the poles in, so that the filter rings out and never builds up.
	damping = 0.998
)

func newVoice(x []float64, rate float64) voice {
	v := voice{hold: framesIn(holdSeconds, rate), fade: framesIn(fadeSeconds, rate)}
	if len(x) == 0 {
		return v
	}
	if rate < audioRate || len(x) < 2*framesIn(shortestPeriod, rate) {
		v.mean = x[len(x)-1]
		return v
	}
	for _, sample := range x {
		v.mean += sample / float64(len(x))
	}
	for i := range x {
		x[i] -= v.mean
	}
	v.taps = fit(x, min(maxOrder, int(rate/500), len(x)/4))
	for k := range v.taps {
		v.recent = append(v.recent, x[len(x)-1-k])
	}
	for t := max(len(v.taps), len(x)-period(x, rate)); t < len(x); t++ {
		err := x[t]
		for k, tap := range v.taps {
			err -= float64(tap * x[t-1-k])
		}
		v.excitation = append(v.excitation, err)
	}
	return v
}

func (v *voice) next() float64 {
	gain := min(1, 1-float64(v.age-v.hold)/float64(v.fade))
	if gain <= 0 || v.excitation == nil {
		return v.mean
	}
	y := v.excitation[v.age%len(v.excitation)] + dot(v.taps, v.recent)
	copy(v.recent[1:], v.recent)
	v.recent[0] = y
	v.age++
	return v.mean + float64(gain*y)
}

// fit returns the taps of a stable predictor of x.
func fit(x []float64, order int) []float64 {
	taps := lpc.Burg(x, order, func(forward, backward []float64) (float64, bool) {
		return -2 * dot(forward, backward) / (dot(forward, forward) + dot(backward, backward) + math.SmallestNonzeroFloat32), true
	})[1:]
	scale := -1.0
	for i := range taps {
		scale *= damping
		taps[i] *= scale
	}
	return taps
}

// period returns the lag at which x best repeats its own end.
func period(x []float64, rate float64) int {
	window := min(framesIn(matchSeconds, rate), len(x)/3)
	shortest, longest := framesIn(shortestPeriod, rate), min(framesIn(longestPeriod, rate), len(x)-window)
	end, best, most := x[len(x)-window:], longest, 0.0
	search := func(from, to, stride int) {
		for lag := max(from, shortest); lag <= min(to, longest); lag += stride {
			earlier := x[len(x)-window-lag:][:window]
			if match := dot(end, earlier) / math.Sqrt(dot(earlier, earlier)); match > most {
				best, most = lag, match
			}
		}
	}
	stride := max(1, int(rate/searchRate))
	search(shortest, longest, stride)
	search(best-stride+1, best+stride-1, 1)
	return best
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

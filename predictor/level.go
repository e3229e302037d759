package predictor

import "math"

// Magnitudes under tiny count as zero, and samples over huge as unknown. So no
// product here can overflow, or sink into the denormal numbers, which are slow.
const (
	tiny = 0x1p-200
	huge = 0x1p200
)

const (
	// meanSpan is how many samples the mean and the peak remember.
	meanSpan = 1024
	// headroom is how far a guess may go beyond the recent peak.
	headroom = 1.5
	// spreadRate is the weight of the newest error in the spread.
	spreadRate = 1.0 / 8
	// minSpread, times the peak, keeps one perfectly predicted stretch from
	// outweighing all that follows.
	minSpread = 0x1p-20
)

// A level follows where a signal lies and how far it swings. The models see
// only deviations from its mean, and take every scale that they need from it.
type level struct {
	mean   float64
	count  float64 // samples in the mean, up to meanSpan
	peak   float64 // the largest recent deviation
	spread float64 // the mean size of recent prediction errors
}

// deviation returns x less the mean so far, and then counts x in.
func (l *level) deviation(x float64) float64 {
	if l.count == 0 {
		l.mean, l.count = flush(x), 1
		return 0
	}
	d := flush(x - l.mean)
	if l.count < meanSpan {
		l.count++
	}
	l.mean += d / l.count
	l.peak = max(math.Abs(d), flush(l.peak*(1-1.0/meanSpan)))
	return d
}

// limit keeps a guess near the recent peak. It is the last defence against a
// model that has gone wrong.
func (l *level) limit(guess float64) float64 {
	if bound := float64(headroom * l.peak); math.Abs(guess) > bound {
		return math.Copysign(bound, guess)
	}
	return flush(guess)
}

// track counts in a prediction error, and returns the spread, which is above 0.
func (l *level) track(miss float64) float64 {
	l.spread = max(toward(l.spread, math.Abs(miss), spreadRate), l.peak*minSpread, tiny)
	return l.spread
}

// toward is one step of a running mean.
func toward(mean, x, rate float64) float64 { return mean + float64((x-mean)*rate) }

func usable(x float64) bool { return math.Abs(x) <= huge }

func flush(x float64) float64 {
	if math.Abs(x) < tiny {
		return 0
	}
	return x
}

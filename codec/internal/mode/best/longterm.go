package best

import "github.com/nutc/nutc/codec/internal/mode/best/vector"

const (
	matchTrail  = 8 // how many misses before the match its energy is taken from
	lagInterval = 4 // samples between two choices of the lag
)

// A longTerm predictor finds the lag at which the signal last looked as it does now,
// a pitch period or a heartbeat ago. That sample is the match. What the short-term
// filter would have missed there, it is likely to miss again. Both ends find the
// lag, so it is not sent.
type longTerm struct {
	shape      *longTermShape
	keep       float64   // of the sums, from one sample to the next
	history    history   // the samples
	emphasised history   // the same, with the low frequencies turned down
	mismatch   []float64 // for each lag from the shortest, a leaky sum of squared differences
	power      float64   // the like sum of squares
	best       int       // the place of the least mismatch
	turn       int
}

func (l *longTerm) layOut(a *arena, shape *longTermShape, filterLength int) {
	if l.shape = shape; shape.lags > 0 {
		span := shape.shortest + shape.lags
		l.history.layOut(a, span+filterLength)
		l.emphasised.layOut(a, span)
		l.mismatch, l.keep = a.take(shape.lags), 1-1/shape.memory
	}
}

func (l *longTerm) follow(other *longTerm) {
	l.history.newest, l.emphasised.newest = other.history.newest, other.emphasised.newest
	l.power, l.best, l.turn = other.power, other.best, other.turn
}

// hasMatch reports whether there is anything to predict from.
func (l *longTerm) hasMatch() bool { return l.power != 0 }

// place returns the index, in a history, of the next sample's match.
func (l *longTerm) place() int { return l.shape.shortest + l.best - 1 }

// predict sets three guesses: what the filter misses the match and the samples on
// both sides of it by, since a period is seldom a whole number of samples. They
// fade when the match is poor.
func (l *longTerm) predict(filter []float64, guesses *[3]float64) {
	likeness := l.power / (l.power + float64(3*l.mismatch[l.best]))
	samples := l.history.values()[l.place()-1:]
	vector.Correlate(guesses, filter, samples[1:])
	for k, sample := range samples[:len(guesses)] {
		guesses[k] = likeness * (sample - guesses[k])
	}
}

// energies returns the mean square of the misses around the match, and of those
// just before it. If the first is the larger, a pulse is due.
func (l *longTerm) energies(misses []float64) (around, before float64) {
	m := (*[3 + matchTrail]float64)(misses[l.place()-2:])
	around = float64(0.1*m[0]*m[0]) + float64(0.2*m[1]*m[1]) + float64(0.4*m[2]*m[2]) + float64(0.2*m[3]*m[3]) + float64(0.1*m[4]*m[4])
	trail := (*[matchTrail]float64)(m[3:])
	return around, float64(dot8(trail, trail) / matchTrail)
}

func (l *longTerm) update(value float64, learning bool) {
	if l.shape.lags == 0 {
		return
	}
	emphasised := value - float64(l.shape.emphasis*l.history.values()[0])
	if learning {
		const nudge = 1e-6 // keeps the sums of an exact repeat from becoming denormal
		target := emphasised + nudge
		vector.Mismatch(l.mismatch, l.emphasised.values()[l.shape.shortest-1:], target, l.keep)
		l.power = float64(l.keep*l.power) + float64(target*target)
		if l.turn = (l.turn + 1) % lagInterval; l.turn == 0 {
			l.best = vector.Least(l.mismatch)
		}
	}
	l.history.push(value)
	l.emphasised.push(emphasised)
}

func (l *longTerm) shift(offset float64) {
	for i := range l.history.buffer {
		l.history.buffer[i] += offset
	}
}

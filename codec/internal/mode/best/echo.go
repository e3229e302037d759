package best

import "github.com/nutc/nutc/codec/internal/mode/best/vector"

const (
	echoTrail    = 8 // how many misses before the echo its energy is taken from
	echoInterval = 4 // samples between two choices of the lag
)

// An echo is the long-term stage. It finds the lag at which the signal last
// looked as it does now, a pitch period or a heartbeat ago. What the short-term
// filter would have missed there, it is likely to miss again. Both ends find the
// lag, so it is not sent.
type echo struct {
	shape      *echoShape
	keep       float64   // of the sums, from one sample to the next
	history    history   // the samples
	emphasised history   // the same, with the low frequencies turned down
	mismatch   []float64 // for each lag from the shortest, a leaky sum of squared differences
	power      float64   // the like sum of squares
	best       int       // the place of the least mismatch
	turn       int
}

func (e *echo) layOut(a *arena, shape *echoShape, filterLength int) {
	if e.shape = shape; shape.lags > 0 {
		span := shape.shortest + shape.lags
		e.history.layOut(a, span+filterLength)
		e.emphasised.layOut(a, span)
		e.mismatch, e.keep = a.take(shape.lags), 1-1/shape.memory
	}
}

func (e *echo) follow(other *echo) {
	e.history.newest, e.emphasised.newest = other.history.newest, other.emphasised.newest
	e.power, e.best, e.turn = other.power, other.best, other.turn
}

// heard reports whether there is an echo to predict from.
func (e *echo) heard() bool { return e.power != 0 }

// place returns the index, in a history, of the sample that the next one echoes.
func (e *echo) place() int { return e.shape.shortest + e.best - 1 }

// predict sets three guesses: what the filter misses the echo and the samples on
// both sides of it by, since a period is seldom a whole number of samples. They
// fade when the match is poor.
func (e *echo) predict(filter []float64, guesses *[3]float64) {
	likeness := e.power / (e.power + float64(3*e.mismatch[e.best]))
	samples := e.history.values()[e.place()-1:]
	vector.Correlate(guesses, filter, samples[1:])
	for k, sample := range samples[:len(guesses)] {
		guesses[k] = likeness * (sample - guesses[k])
	}
}

// energies returns the mean square of the misses around the echo, and of those
// just before it. If the first is the larger, a pulse is due.
func (e *echo) energies(misses []float64) (around, before float64) {
	m := (*[3 + echoTrail]float64)(misses[e.place()-2:])
	around = float64(0.1*m[0]*m[0]) + float64(0.2*m[1]*m[1]) + float64(0.4*m[2]*m[2]) + float64(0.2*m[3]*m[3]) + float64(0.1*m[4]*m[4])
	trail := (*[echoTrail]float64)(m[3:])
	return around, float64(dot8(trail, trail) / echoTrail)
}

func (e *echo) update(value float64, learning bool) {
	if e.shape.lags == 0 {
		return
	}
	emphasised := value - float64(e.shape.emphasis*e.history.values()[0])
	if learning {
		const nudge = 1e-6 // keeps the sums of an exact repeat from becoming denormal
		target := emphasised + nudge
		vector.Mismatch(e.mismatch, e.emphasised.values()[e.shape.shortest-1:], target, e.keep)
		e.power = float64(e.keep*e.power) + float64(target*target)
		if e.turn = (e.turn + 1) % echoInterval; e.turn == 0 {
			e.best = vector.Least(e.mismatch)
		}
	}
	e.history.push(value)
	e.emphasised.push(emphasised)
}

func (e *echo) shift(offset float64) {
	for i := range e.history.buffer {
		e.history.buffer[i] += offset
	}
}

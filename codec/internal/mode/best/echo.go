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
	history    []float64 // the samples, newest first
	emphasised []float64 // the same, with the low frequencies turned down
	mismatch   []float64 // for each lag from the shortest, a leaky sum of squared differences
	power      float64   // the like sum of squares
	best       int       // the place of the least mismatch
	turn       int
}

func (e *echo) layOut(a *arena, shape *echoShape, filterLength int) {
	if e.shape = shape; shape.lags > 0 {
		span := shape.shortest + shape.lags
		e.history, e.emphasised, e.mismatch = a.take(span+filterLength), a.take(span), a.take(shape.lags)
	}
}

// place returns the index, in a history, of the sample that the next one echoes.
func (e *echo) place() int { return e.shape.shortest + e.best - 1 }

// predict sets three guesses: what the filter misses the echo and the samples on
// both sides of it by, since a period is seldom a whole number of samples. They
// fade when the match is poor.
func (e *echo) predict(filter, guesses []float64) {
	if e.power == 0 {
		return
	}
	likeness := e.power / (e.power + float64(3*e.mismatch[e.best]))
	for k := range 3 {
		at := e.place() + k - 1
		guesses[k] = likeness * (e.history[at] - vector.Dot(filter, e.history[at+1:]))
	}
}

// energies returns the mean square of the misses around the echo, and of those
// just before it. If the first is the larger, a pulse is due.
func (e *echo) energies(misses []float64) (around, before float64) {
	if e.power == 0 {
		return 0, 0
	}
	for k, weight := range [...]float64{0.1, 0.2, 0.4, 0.2, 0.1} {
		miss := misses[e.place()+k-2]
		around += float64(weight * miss * miss)
	}
	trail := misses[e.place()+1:][:echoTrail]
	return around, vector.Dot(trail, trail) / echoTrail
}

func (e *echo) update(value float64, learning bool) {
	if e.shape.lags == 0 {
		return
	}
	emphasised := value - float64(e.shape.emphasis*e.history[0])
	if learning {
		const nudge = 1e-6 // keeps the sums of an exact repeat from becoming denormal
		target, keep := emphasised+nudge, 1-1/e.shape.memory
		vector.Mismatch(e.mismatch, e.emphasised[e.shape.shortest-1:], target, keep)
		e.power = float64(keep*e.power) + float64(target*target)
		if e.turn = (e.turn + 1) % echoInterval; e.turn == 0 {
			e.best = vector.Least(e.mismatch)
		}
	}
	push(e.history, value)
	push(e.emphasised, emphasised)
}

func (e *echo) shift(offset float64) {
	for i := range e.history {
		e.history[i] += offset
	}
}

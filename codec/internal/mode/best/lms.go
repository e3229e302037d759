package best

import "github.com/nutc/nutc/codec/internal/mode/best/vector"

// An lms is a normalised least-mean-squares predictor. It learns slowly, but its
// cost is linear in its length, so it can be long enough to resolve the partials
// of a chord or the echoes of a room. In a cascade each one predicts what the one
// before has missed.
type lms struct {
	weights    []float64
	move       float64 // of the weights, which waits for the next prediction
	history    history
	rate       float64
	taps       float64 // a power of two, so that perTap is exact
	perTap     float64
	power      float64 // a running mean of the squared input
	prediction float64
}

// layOut makes the history as long as the filter, or longer if it has other readers.
func (l *lms) layOut(a *arena, shape lmsShape, kept int) {
	l.weights, l.rate, l.taps, l.perTap = a.take(shape.taps), shape.rate, float64(shape.taps), 1/float64(shape.taps)
	l.history.layOut(a, max(shape.taps, kept))
}

func (l *lms) follow(other *lms) {
	l.move, l.history.newest, l.power, l.prediction = other.move, other.history.newest, other.power, other.prediction
}

// output moves the weights, and returns what they make of the history.
func (l *lms) output() (output float64) {
	output, l.move = vector.Adapt(l.weights, l.history.values(), l.move), 0
	return output
}

// update moves on by one sample, and returns what the prediction missed it by.
func (l *lms) update(value, floor float64, learning bool) float64 {
	miss := value - l.prediction
	if learning {
		l.power += float64((float64(value*value) + floor - l.power) * l.perTap)
		l.move = l.rate * miss / (l.taps * l.power)
	}
	l.history.push(value)
	return miss
}

package best

import "github.com/nutc/nutc/codec/internal/mode/best/vector"

// An lms is a normalised least-mean-squares predictor. It learns slowly, but its
// cost is linear in its length, so it can be long enough to resolve the partials
// of a chord or the echoes of a room. In a cascade each one predicts what the one
// before has missed.
type lms struct {
	weights, history []float64
	rate             float64
	power            float64 // a running mean of the squared input
	prediction       float64
}

func (l *lms) layOut(a *arena, shape lmsShape) {
	l.weights, l.history, l.rate = a.take(shape.taps), a.take(shape.taps), shape.rate
}

func (l *lms) predict() float64 {
	l.prediction = vector.Dot(l.weights, l.history)
	return l.prediction
}

func (l *lms) learn(value, floor float64) {
	taps := float64(len(l.weights))
	l.power += (float64(value*value) + floor - l.power) / taps
	vector.AddScaled(l.weights, l.history, l.rate*(value-l.prediction)/(taps*l.power))
}

// push moves on by one sample, and returns what the prediction missed it by.
func (l *lms) push(value float64) float64 {
	push(l.history, value)
	return value - l.prediction
}

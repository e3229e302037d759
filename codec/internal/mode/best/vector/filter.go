package vector

// A Filter is a linear predictor. What it learns from one sample waits until it
// predicts the next, so that one pass over the weights does both.
type Filter struct {
	Weights   []float64
	Inputs    []float64 // at least as many
	Direction []float64 // in which the weights are to move
	Move      float64   // how far
}

// Predict moves the weights, sets Move to 0, and returns the [Dot] of weights and inputs.
func (f *Filter) Predict() float64 { return predict(f) }

func predictGo(f *Filter) float64 {
	addScaled(f.Weights, f.Direction, f.Move)
	f.Move = 0
	return Dot(f.Weights, f.Inputs)
}

// Adapt is [Filter.Predict] for inputs that are a signal's latest values, newest first,
// and for the direction that they were one sample ago. So there is one more than weights.
func Adapt(weights, history []float64, move float64) float64 {
	return adapt(weights, history[:len(weights)+1], move)
}

func adaptGo(weights, history []float64, move float64) float64 {
	addScaled(weights, history[1:], move)
	return Dot(weights, history)
}

// A Blend is a weighted sum of three vectors.
type Blend struct {
	Sum    []float64
	Parts  [3][]float64 // each at least as long
	Shares [3]float64
}

// Add sets the sum.
func (b *Blend) Add() { blend(b) }

func blendGo(b *Blend) {
	sum, shares := b.Sum, b.Shares
	x, y, z := b.Parts[0][:len(sum)], b.Parts[1][:len(sum)], b.Parts[2][:len(sum)]
	for i := range sum {
		sum[i] = float64(shares[0]*x[i]) + float64(shares[1]*y[i]) + float64(shares[2]*z[i])
	}
}

// Correlate sets dots[k] to the [Dot] of x and y[k:].
func Correlate(dots *[3]float64, x, y []float64) { correlate(dots, x, y[:len(x)+len(dots)-1]) }

func correlateGo(dots *[3]float64, x, y []float64) {
	for k := range dots {
		dots[k] = Dot(x, y[k:])
	}
}

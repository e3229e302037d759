// Package predictor holds adaptive models that guess a signal's next sample,
// even when earlier samples are missing. It knows nothing of bits.
//
// Every predictor gives the same results, bit for bit, on every CPU, so an
// encoder and a decoder can each run their own and stay in step.
package predictor

// A Predictor follows one signal. For each sample, call Predict and then either
// Observe or Skip.
type Predictor interface {
	// Predict returns the expected value of the next sample. It is always finite.
	Predict() float64
	// Observe moves on by one sample, whose value is x.
	Observe(x float64)
	// Skip moves on by one sample, whose value is unknown.
	Skip()
	// Clone returns an independent copy in the same state.
	Clone() Predictor
}

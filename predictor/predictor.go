// Package predictor holds adaptive models that guess a signal's next sample,
// even when earlier samples are missing. It knows nothing of bits.
//
// Every predictor gives the same results, bit for bit, on every CPU, so an
// encoder and a decoder can each run their own and stay in step. They all learn
// an autoregressive model about the signal's running mean, need to be told
// nothing of its scale, and allocate nothing once they are made.
//
// Start with [NewLattice]: it is the fastest, and its model is always stable.
// docs/predictors.md compares them and gives their exact arithmetic.
package predictor

import "fmt"

// MaxOrder is the most past samples that a model can draw on.
const MaxOrder = 32

// A Predictor follows one signal. For each sample, call Predict and then either
// Observe or Skip.
type Predictor interface {
	// Predict returns the expected value of the next sample. It is always
	// finite. It changes nothing, so it may be left out or repeated.
	Predict() float64
	// Observe moves on by one sample, whose value is x. NaN, and magnitudes
	// above 2^200, count as unknown.
	Observe(x float64)
	// Skip moves on by one sample, whose value is unknown.
	Skip()
	// Coefficients returns the model learnt so far: the weight of each past
	// sample in the next one, the newest first.
	Coefficients() []float64
	// Clone returns an independent copy in the same state.
	Clone() Predictor
}

func checkOrder(order int) error {
	if order < 1 || order > MaxOrder {
		return fmt.Errorf("a predictor's order is 1 to %d, not %d", MaxOrder, order)
	}
	return nil
}

func checkOrderAndForgetting(order int, forgetting float64) error {
	if !(forgetting >= 0.5 && forgetting <= 1) {
		return fmt.Errorf("a predictor's forgetting factor is 0.5 to 1, not %g", forgetting)
	}
	return checkOrder(order)
}

package track

import "math"

// A Quantiser is the residual mode's rule for turning a prediction error into
// an index, and an index back into a sample.
type Quantiser struct {
	Step, PerStep   float64
	Rounding        float64 // an error rounds up from 1−Rounding of a step
	Lowest, Highest float64
}

// PredictionGrid is how finely a prediction is kept: see [Quantiser.Settle].
const PredictionGrid = 256

// Quantiser returns the quantiser for t's step and range.
func (t *Track) Quantiser() Quantiser {
	lowest, highest := t.Range()
	q := Quantiser{Step: t.Step, PerStep: 1 / t.Step, Rounding: 0.5, Lowest: float64(lowest), Highest: float64(highest)}
	if !t.Bounded {
		// Leaning towards zero saves more bits than the added error is worth.
		// The lean fades near a step of 1, so that the error does not jump there.
		q.Rounding -= float64(0.04 * min(t.Step-1, 2))
	}
	return q
}

// Settle moves a prediction into the sample range, NaN too, and onto an odd
// multiple of 1/512. From there no sample is exactly half an odd step away, so
// there are no ties, and an odd step 2E+1 keeps the error within E.
func (q *Quantiser) Settle(prediction float64) float64 {
	return float64((math.Floor(q.clamp(prediction)*PredictionGrid) + 0.5) * (1.0 / PredictionGrid))
}

// Index returns the number of steps that best covers a prediction error.
func (q *Quantiser) Index(err float64) int64 {
	return int64(math.Copysign(math.Floor(float64(math.Abs(err)*q.PerStep)+q.Rounding), err))
}

// Sample returns the whole number that an index stands for.
func (q *Quantiser) Sample(prediction float64, index int64) float64 {
	return q.clamp(math.RoundToEven(prediction + float64(float64(index)*q.Step)))
}

func (q *Quantiser) clamp(x float64) float64 {
	if !(x > q.Lowest) {
		return q.Lowest
	}
	if x > q.Highest {
		return q.Highest
	}
	return x
}

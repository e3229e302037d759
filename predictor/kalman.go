package predictor

import (
	"math"
	"math/bits"

	"github.com/nutc/nutc/predictor/internal/matrix"
)

// maxVariance is where the covariance is no longer trusted: subtracting numbers
// of this size leaves too few digits of a result near 1.
const maxVariance = 0x1p40

// A window holds the last samples of an autoregressive process, and is the
// Kalman filter of Zgheib et al. (2006, section 4) for those that are missing:
// each later sample that arrives revises its guesses.
//
// The transition matrix is a row of coefficients on top of a shift, so a step is
// one product with the covariance and one rank-one update, and only in the rows
// of missing samples. With none missing, nothing is left but the shift.
type window struct {
	order   int
	samples matrix.Vector // the state x̂, newest first
	missing matrix.Rows   // which of them are guesses
	// covariance is P, in units of the innovation's variance. The rows of known
	// samples are zero, and are neither read nor written.
	covariance matrix.Symmetric
	cross      matrix.Vector // covariance of each sample with the next one
}

// expect returns the model's guess at the next sample.
func (w *window) expect(coefficients *matrix.Vector) float64 {
	return matrix.Dot(coefficients, &w.samples, w.order)
}

// push moves on by one sample and revises nothing.
func (w *window) push(x float64) { w.samples.Push(x, w.order) }

// project sets w.cross and returns the variance of the next sample.
func (w *window) project(coefficients *matrix.Vector) float64 {
	w.covariance.Mul(&w.cross, coefficients, w.missing, w.order)
	variance := 1 + matrix.Dot(coefficients, &w.cross, w.order)
	if variance >= 0.5 && variance <= maxVariance {
		return variance
	}
	// Rounding has spoilt the covariance. Take the guesses for known and go on.
	w.missing = 0
	clear(w.cross[:])
	return 1
}

// skip moves on by a missing sample.
func (w *window) skip(coefficients *matrix.Vector, guess float64) {
	variance := w.project(coefficients)
	var none matrix.Vector
	w.shift(&none)
	w.covariance[0][0] = variance
	for i, c := range w.cross[:w.order] {
		c = flush(c)
		w.covariance[0][i+1], w.covariance[i+1][0] = c, c
	}
	w.missing |= 1
	w.push(guess)
}

// observe moves on by the known sample x, which the model missed by miss. It
// returns how many times larger the missing samples made the expected miss.
func (w *window) observe(coefficients *matrix.Vector, x, miss float64, l *level) (stretch float64) {
	if w.missing == 0 {
		w.push(x)
		return 1
	}
	stretch = math.Sqrt(w.project(coefficients))
	inverse := 1 / stretch
	surprise := miss * inverse
	gain := &w.cross // scaled so that the covariance loses gain·gainᵀ
	for rows := w.missing; rows != 0; rows &= rows - 1 {
		i := bits.TrailingZeros32(uint32(rows))
		gain[i] = flush(gain[i] * inverse)
		w.samples[i] = l.limit(w.samples[i] + float64(gain[i]*surprise))
	}
	w.shift(gain)
	for rows := w.missing; rows != 0; rows &= rows - 1 {
		w.covariance[bits.TrailingZeros32(uint32(rows))][0] = 0
	}
	w.push(x)
	return stretch
}

// shift takes gain·gainᵀ from the covariance and ages it by one sample.
func (w *window) shift(gain *matrix.Vector) {
	w.missing &= matrix.FirstRows(w.order - 1)
	w.covariance.Downdate(gain, 1, w.missing, w.order, 1)
	w.missing <<= 1
}

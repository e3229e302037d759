package best

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/best/vector"
)

// smoothingLag is how many later samples refine a sample before it is put out.
const smoothingLag = vector.KalmanOrder

// innovationScale turns a forecast's variance, which is fitted to indexes that
// quantisation has mostly rounded to zero, into that of the true error.
const innovationScale = 2.25

// A kalman filter treats quantisation as observation noise. An error in the
// newest sample is partly due to the noise in those that it was predicted from,
// so it corrects them. That gives the experts a cleaner past, and makes the
// oldest state a fixed-lag smoother's output.
type kalman struct {
	errors    *vector.Kalman
	inherited float64 // the variance of the prediction that is due to those errors
}

func (k *kalman) follow(other *kalman) { *k.errors, k.inherited = *other.errors, other.inherited }

// project comes before each update, and takes the filter that made the prediction.
func (k *kalman) project(filter []float64) { k.inherited = k.errors.Project(filter) }

// update corrects the past, given that the prediction from it was off by the residual.
func (k *kalman) update(past []float64, residual, variance, noise float64) {
	noise = float64(1.5 * noise) // an index of 0 says less than an even error would
	variance = float64(innovationScale*variance) + float64(0.1*residual*residual)
	if least := float64(1.1 * k.inherited); least > variance {
		variance = least
	}
	precision := 1 / (variance + noise)
	k.errors.Scale, k.errors.Share, k.errors.Variance = math.Sqrt(precision), noise*precision, variance
	k.errors.Correct(past, residual*precision)
}

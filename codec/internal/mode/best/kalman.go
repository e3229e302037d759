package best

import "github.com/nutc/nutc/codec/internal/mode/best/vector"

// smoothingLag is how many later samples refine a sample before it is put out.
const smoothingLag = 16

// innovationScale turns a forecast's variance, which is fitted to indexes that
// quantisation has mostly rounded to zero, into that of the true error.
const innovationScale = 2.25

// A kalman filter treats quantisation as observation noise. A surprise in the
// newest sample is partly due to the noise in those that it was predicted from,
// so it corrects them. That gives the experts a cleaner past, and makes the
// oldest state a fixed-lag smoother's output.
type kalman struct {
	covariance []float64 // of the errors in the last smoothingLag samples
	gain       []float64 // scratch
}

func (k *kalman) layOut(a *arena) {
	k.covariance, k.gain = a.take(smoothingLag*smoothingLag), a.take(smoothingLag)
}

// update corrects the past, given that the filter's prediction from it was off
// by `surprise`. It then moves the covariance on by one sample.
func (k *kalman) update(past, filter []float64, surprise, variance, noise float64) {
	const n = smoothingLag
	noise = float64(1.5 * noise) // an index of 0 says less than an even error would
	vector.Transform(k.gain, filter, k.covariance)
	inherited := vector.Dot(k.gain, filter)
	variance = float64(innovationScale*variance) + float64(0.1*surprise*surprise)
	if least := float64(1.1 * inherited); least > variance {
		variance = least
	}
	trust := 1 / (variance + noise)
	vector.AddScaled(past[:n], k.gain, surprise*trust)

	var newest [n]float64 // the covariance of the new sample with itself and the others
	newest[0] = variance * (noise * trust)
	for i, gain := range k.gain[:n-1] {
		newest[i+1] = gain * (noise * trust)
	}
	vector.Downdate(k.gain, k.covariance, trust, 1)
	copy(k.covariance[n+1:], k.covariance) // one row down and one column right
	for i, v := range newest {
		k.covariance[i], k.covariance[i*n] = v, v
	}
}

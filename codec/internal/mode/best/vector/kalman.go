package vector

// KalmanOrder is how many of the latest samples a [Kalman] filter keeps the errors of.
const KalmanOrder = 16

// A Kalman is the covariance matrix K of the errors in a signal's latest samples. Like
// that of a [Fit], it takes in a sample only when the next one needs it. The zero
// value knows of no errors.
type Kalman struct {
	_ [Line - 3]float64 // so that the arrays start at lines
	// The step that is due. With v = Scale·gain, K becomes K − v·vᵀ and moves one row down
	// and one column right. Its first row and column are then Share·(Variance, gain…).
	Scale, Share, Variance float64

	gain       [KalmanOrder]float64 // the twins count on Variance being just before it
	covariance [KalmanOrder][KalmanOrder]float64

	scaled, border [KalmanOrder]float64 //nolint:unused // the assembly's scratch
}

// Project takes the step that is due. It then sets the gain to K·filter, and returns
// the [Dot] of the two.
func (k *Kalman) Project(filter []float64) float64 {
	return projectKalman(k, (*[KalmanOrder]float64)(filter))
}

func projectKalmanGo(k *Kalman, filter *[KalmanOrder]float64) float64 {
	const last = KalmanOrder - 1
	var v [last]float64
	for i := range v {
		v[i] = k.gain[i] * k.Scale
	}
	for i := last - 1; i >= 0; i-- {
		old, row, vi := &k.covariance[i], &k.covariance[i+1], v[i]
		for j := 0; j < last; j += 3 {
			p, q, w := (*[3]float64)(row[j+1:]), (*[3]float64)(old[j:]), (*[3]float64)(v[j:])
			p[0], p[1], p[2] = q[0]-float64(vi*w[0]), q[1]-float64(vi*w[1]), q[2]-float64(vi*w[2])
		}
		row[0] = k.gain[i] * k.Share
	}
	for i := 1; i <= last; i++ {
		k.covariance[0][i] = k.covariance[i][0]
	}
	k.covariance[0][0] = k.Variance * k.Share

	for j := 0; j < KalmanOrder; j += Quad {
		var g0, g1, g2, g3 float64
		for i, x := range filter {
			p := (*quad)(k.covariance[i][j:])
			g0, g1, g2, g3 = g0+float64(x*p[0]), g1+float64(x*p[1]), g2+float64(x*p[2]), g3+float64(x*p[3])
		}
		*(*quad)(k.gain[j:]) = quad{g0, g1, g2, g3}
	}
	return Dot(k.gain[:], filter[:])
}

// Correct adds a multiple of the gain to the latest samples.
func (k *Kalman) Correct(past []float64, multiple float64) {
	correct(k, (*[KalmanOrder]float64)(past), multiple)
}

func correctGo(k *Kalman, past *[KalmanOrder]float64, multiple float64) {
	addScaled(past[:], k.gain[:], multiple)
}

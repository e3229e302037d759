package predictor

import (
	"math"

	"github.com/nutc/nutc/predictor/internal/matrix"
)

// stabilise draws a model's poles towards the origin, in ever larger steps,
// until all are inside the unit circle. The ninth step would leave zeros.
func stabilise(a *matrix.Vector, order int) {
	for loss := 1.0 / 256; loss <= 1 && !stable(*a, order); loss *= 2 {
		factor := 1.0
		for i := range a[:order] {
			factor *= 1 - loss
			a[i] = flush(a[i] * factor)
		}
	}
}

// stable runs the Levinson recursion backwards, and reports whether every
// reflection coefficient is under 1 in size.
func stable(a matrix.Vector, order int) bool {
	for m := order - 1; m >= 0; m-- {
		k := a[m]
		if !(math.Abs(k) < 1) {
			return false
		}
		scale := 1 / (1 - float64(k*k))
		for i, j := 0, m-1; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = float64((a[i]+float64(k*a[j]))*scale), float64((a[j]+float64(k*a[i]))*scale)
		}
	}
	return true
}

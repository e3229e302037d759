// Package bulk holds the simple loops that touch every sample on its way through
// the codec. Left to the compiler they would cost as much as the prediction, so
// each has an AVX2 twin for whole vectors, and the Go code finishes the rest.
package bulk

import (
	"math"
	"math/bits"
)

// lanes is how many samples the vector code takes at a time.
const lanes = 8

// Integers converts samples that are signed integers of the given width. It stops
// at the first that is not, and returns how many it converted.
func Integers(dst []int32, src []float64, width int) int {
	dst = dst[:len(src)]
	done := 0
	if vectorised {
		done = integers(dst, src, 32-width)
	}
	limit := float64(int64(1) << (width - 1))
	for i := done; i < len(src); i++ {
		if x := src[i]; !(x >= -limit && x < limit) || float64(int32(x)) != x {
			return i
		}
		dst[i] = int32(src[i])
	}
	return len(src)
}

// Floats sets dst[i] to src[i] << shift.
func Floats(dst []float64, src []int32, shift int) {
	dst = dst[:len(src)]
	done := 0
	if vectorised {
		floats(dst, src, shift)
		done = len(src) / lanes * lanes
	}
	for i := done; i < len(src); i++ {
		dst[i] = float64(src[i] << (shift & 31))
	}
}

// Distance returns Σ(x−y)², exact until it is rounded once, and the largest
// |x−y|, for samples of the given width. If ys is nil it counts as zeros.
func Distance(xs, ys []int32, width int) (squares float64, largest int64) {
	const chunk, narrow = len(zeros), 26 // so that a chunk's sum fits in 63 bits
	var high, low, carry uint64
	for len(xs) > 0 {
		n, others := min(len(xs), chunk), zeros[:]
		if ys != nil {
			others, ys = ys[:n], ys[n:]
		}
		done := 0
		if vectorised && width <= narrow {
			sum, worst := distance(xs[:n], others)
			low, carry = bits.Add64(low, sum, 0)
			high, largest, done = high+carry, max(largest, int64(worst)), n/lanes*lanes
		}
		for i := done; i < n; i++ {
			d := int64(xs[i]) - int64(others[i])
			low, carry = bits.Add64(low, uint64(d*d), 0)
			high, largest = high+carry, max(largest, d, -d)
		}
		xs = xs[n:]
	}
	return float64(float64(high)*(math.MaxUint64+1)) + float64(low), largest
}

var zeros [1024]int32

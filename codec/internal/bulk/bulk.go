// Package bulk holds the simple loops that touch every sample on its way through
// the codec. Left to the compiler they would cost as much as the prediction, so
// each has a kernel for whole vectors, and the Go code finishes the rest.
package bulk

import (
	"math"
	"math/bits"
)

// lanes is how many samples a kernel takes at a time.
const lanes = 16

// inVectors returns how many of n samples a kernel can take.
func inVectors(n int) int {
	if !vectorised {
		return 0
	}
	return n &^ (lanes - 1)
}

// Integers converts samples that are signed integers of the given width. It stops
// at the first that is not, and returns how many it converted.
func Integers(dst []int32, src []float64, width int) int {
	dst = dst[:len(src)]
	done := inVectors(len(src))
	if done > 0 {
		done = integers(dst[:done], src, math.MaxInt32>>(32-width))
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
	done := inVectors(len(src))
	if done > 0 {
		floats(src[:done], dst, int32(shift))
	}
	for i := done; i < len(src); i++ {
		dst[i] = float64(src[i] << (shift & 31))
	}
}

// FloatPairs is [Floats] for two channels, which it interleaves.
func FloatPairs(dst []float64, left, right []int32, leftShift, rightShift int) {
	dst, right = dst[:2*len(left)], right[:len(left)]
	done := inVectors(len(left))
	if done > 0 {
		floatPairs(left[:done], right, dst, int32(leftShift), int32(rightShift))
	}
	for i := done; i < len(left); i++ {
		dst[2*i], dst[2*i+1] = float64(left[i]<<(leftShift&31)), float64(right[i]<<(rightShift&31))
	}
}

// SplitPairs fills two channels from their interleaved samples.
func SplitPairs(left, right, pairs []int32) {
	left, right = left[:len(pairs)/2], right[:len(pairs)/2]
	done := inVectors(len(left))
	if done > 0 {
		splitPairs(left[:done], right, pairs)
	}
	for i := done; i < len(left); i++ {
		left[i], right[i] = pairs[2*i], pairs[2*i+1]
	}
}

// differences sums up x−y for a run of samples that is too short to overflow it.
type differences struct {
	squares uint64
	largest uint32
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
		if width <= narrow && inVectors(n) > 0 {
			var d differences
			done = inVectors(n)
			distance(xs[:done], others, &d)
			low, carry = bits.Add64(low, d.squares, 0)
			high, largest = high+carry, max(largest, int64(d.largest))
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

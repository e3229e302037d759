//go:build !(amd64 || arm64) || purego

package bulk

const vectorised = false

// Without vector code, these are never used.
var (
	hasAVX512  bool
	integers   func(dst []int32, src []float64, highest int32) (done int)
	floats     func(src []int32, dst []float64, shift int32)
	floatPairs func(left, right []int32, dst []float64, leftShift, rightShift int32)
	splitPairs func(left, right, pairs []int32)
	distance   func(xs, ys []int32, result *differences)
)

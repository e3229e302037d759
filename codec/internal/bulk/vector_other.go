//go:build !amd64 || purego

package bulk

// Without vector code, these are never called.
const vectorised = false

var (
	integers func(dst []int32, src []float64, spareBits int) (done int)
	floats   func(dst []float64, src []int32, shift int)
	distance func(xs, ys []int32) (squares uint64, largest uint32)
)

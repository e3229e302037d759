//go:build (amd64 || arm64) && !purego

package bulk

import "github.com/nutc/nutc/internal/isa"

//go:generate go run ./gen

var (
	vectorised = isa.Vectors
	hasAVX512  = isa.AVX512 // the assembly reads it
)

// Each kernel takes the length of its first parameter, which is a multiple of lanes.

// integers stops before a vector that has a sample which is not a whole number from
// ^highest to highest.
//
//go:noescape
func integers(dst []int32, src []float64, highest int32) (done int)

//go:noescape
func floats(src []int32, dst []float64, shift int32)

//go:noescape
func floatPairs(left, right []int32, dst []float64, leftShift, rightShift int32)

//go:noescape
func splitPairs(left, right, pairs []int32)

//go:noescape
func distance(xs, ys []int32, result *differences)

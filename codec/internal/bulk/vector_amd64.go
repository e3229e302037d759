//go:build !purego

package bulk

import "golang.org/x/sys/cpu"

//go:generate go run ./gen -out bulk_amd64.s

var vectorised = cpu.X86.HasAVX2

// Each of these covers the whole vectors of its first input.

// integers stops before a vector that has a sample which is not whole, or does
// not survive a shift left and back.
//
//go:noescape
func integers(dst []int32, src []float64, spareBits int) (done int)

//go:noescape
func floats(dst []float64, src []int32, shift int)

//go:noescape
func distance(xs, ys []int32) (squares uint64, largest uint32)

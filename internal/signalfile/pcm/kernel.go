//go:build (amd64 || arm64) && !purego

package pcm

import "github.com/nutc/nutc/internal/isa"

//go:generate go run ./gen

var (
	vectorised = isa.Vectors
	hasAVX512  = isa.AVX512 // the assembly reads it
)

// The kernels take the stored samples as words, and a multiple of lanes of them. Those
// for 24 bits touch one word more. Narrowing stops before a vector that has a sample
// which does not fit exactly.

//go:noescape
func widen16(samples []float64, words *uint32)

//go:noescape
func widen24(samples []float64, words *uint32)

//go:noescape
func narrow16(samples []float64, words *uint32) (done int)

//go:noescape
func narrow24(samples []float64, words *uint32) (done int)

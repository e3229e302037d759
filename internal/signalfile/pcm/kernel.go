//go:build (amd64 || arm64) && !purego

package pcm

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

//go:generate go run ./gen

var (
	vectorised = runtime.GOARCH == "arm64" || cpu.X86.HasAVX2
	hasAVX512  = cpu.X86.HasAVX512VBMI2 // earlier CPUs with AVX-512 slow their clock for it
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

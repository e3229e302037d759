//go:build !(amd64 || arm64) || purego

package pcm

const vectorised = false

// Without vector code, these are never used.
var (
	hasAVX512          bool
	widen16, widen24   func(samples []float64, words *uint32)
	narrow16, narrow24 func(samples []float64, words *uint32) (done int)
)

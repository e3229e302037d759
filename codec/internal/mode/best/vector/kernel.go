//go:build (amd64 || arm64) && !purego

package vector

import "github.com/nutc/nutc/internal/isa"

// These are read by the assembly for amd64.
var (
	hasAVX2   = isa.AVX2
	hasAVX512 = isa.AVX512
)

// It jumps to these, which the linter would take for unused.
var _ = [...]any{predictGo, adaptGo, blendGo, correlateGo, projectGo, projectKalmanGo, correctGo, mismatchGo, leastGo}

//go:noescape
func predict(f *Filter) float64

//go:noescape
func adapt(weights, history []float64, move float64) float64

//go:noescape
func blend(b *Blend)

//go:noescape
func correlate(dots *[3]float64, x, y []float64)

//go:noescape
func project(f *Fit, from, to []float64) float64

//go:noescape
func projectKalman(k *Kalman, filter *[KalmanOrder]float64) float64

//go:noescape
func correct(k *Kalman, past *[KalmanOrder]float64, multiple float64)

//go:noescape
func mismatch(sums, x []float64, target, keep float64)

//go:noescape
func least(x []float64) float64

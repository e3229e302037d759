//go:build !purego

package vector

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func addScaledAVX2(y, x []float64, gain float64)

//go:noescape
func mismatchAVX2(sums, x []float64, target, keep float64)

//go:noescape
func leastAVX2(x []float64) int

//go:noescape
func transformAVX2(y, x, matrix []float64)

//go:noescape
func downdateAVX2(x, matrix []float64, scale, keep float64)

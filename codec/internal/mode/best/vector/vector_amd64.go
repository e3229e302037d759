//go:build !purego

package vector

import "golang.org/x/sys/cpu"

// hasAVX2 is read by the assembly, which jumps to the Go form without it. A check
// here would cost a second call, and these loops are short.
var hasAVX2 = cpu.X86.HasAVX2 //nolint:unused // the linter does not read assembly

//go:noescape
func dot(x, y []float64) float64

//go:noescape
func addScaled(y, x []float64, gain float64)

//go:noescape
func mismatch(sums, x []float64, target, keep float64)

//go:noescape
func least(x []float64) int

//go:noescape
func transform(y, x, matrix []float64)

//go:noescape
func downdate(x, matrix []float64, scale, keep float64)

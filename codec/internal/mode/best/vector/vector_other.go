//go:build !amd64 || purego

package vector

func dot(x, y []float64) float64                        { return dotGo(x, y) }
func addScaled(y, x []float64, gain float64)            { addScaledGo(y, x, gain) }
func mismatch(sums, x []float64, target, keep float64)  { mismatchGo(sums, x, target, keep) }
func least(x []float64) int                             { return leastGo(x) }
func transform(y, x, matrix []float64)                  { transformGo(y, x, matrix) }
func downdate(x, matrix []float64, scale, keep float64) { downdateGo(x, matrix, scale, keep) }

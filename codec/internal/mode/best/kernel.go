//go:build (amd64 || arm64) && !purego

package best

import "golang.org/x/sys/cpu"

// These are read by the assembly for amd64.
var (
	hasAVX2   = cpu.X86.HasAVX2
	hasAVX512 = cpu.X86.HasAVX512VBMI2 // earlier CPUs with AVX-512 slow their clock for it
)

// tabulated is false for NEON, whose two lanes would take longer over the whole table
// than Go does over the two or three entries that are needed.
var tabulated = hasAVX2

// tabulate fills q.odds, and q.cuts if a bin has several indexes.
//
//go:noescape
func tabulate(q *questions)

//go:noescape
func weigh(c *choice, f *forecast, grid *grid, aim, cost float64)

//go:noescape
func steepSlope(low, high float64) float64

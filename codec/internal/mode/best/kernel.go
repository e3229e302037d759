//go:build (amd64 || arm64) && !purego

package best

import "github.com/nutc/nutc/internal/isa"

// These are read by the assembly for amd64.
var (
	hasAVX2   = isa.AVX2
	hasAVX512 = isa.AVX512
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

//go:build (amd64 || arm64) && !purego

package best

import "golang.org/x/sys/cpu"

// These are read by the assembly for amd64.
var hasAVX2, hasAVX512 = cpu.X86.HasAVX2, cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL

// tabulated is false for NEON, whose two lanes would take longer over the whole table
// than Go does over the two or three entries that are needed.
var tabulated = hasAVX2

//go:noescape
func tabulate(q *questions)

//go:noescape
func tabulateCuts(q *questions, low, high float64)

//go:noescape
func weigh(c *choice, f *forecast, grid *grid, aim, cost float64)

//go:build (amd64 || arm64) && !purego

package entropy

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

//go:generate go run ./gen

var (
	vectorised = runtime.GOARCH == "arm64" || cpu.X86.HasAVX2
	hasAVX512  = cpu.X86.HasAVX512VBMI2 // earlier CPUs with AVX-512 slow their clock for it
)

//go:noescape
func encodeUsual(group *Encoders, tables *tableSet, rows []Row, lanes int)

// decodeUsual returns 0 if no lane is unusual.
//
//go:noescape
func decodeUsual(group *Decoders, scales *[Width]int32, row *Row) int

//go:build (amd64 || arm64) && !purego

package entropy

import "github.com/nutc/nutc/internal/isa"

//go:generate go run ./gen

var (
	vectorised = isa.Vectors
	hasAVX512  = isa.AVX512 // the assembly reads it
)

//go:noescape
func encodeUsual(group *Encoders, tables *tableSet, rows []Row, lanes int)

// decodeUsual returns 0 if no lane is unusual.
//
//go:noescape
func decodeUsual(group *Decoders, scales *[Width]int32, row *Row) int

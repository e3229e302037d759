//go:build !purego

package bitstream

import "golang.org/x/sys/cpu"

//go:generate go run ./internal/gen -out scaled_amd64.s

var assembled = cpu.X86.HasBMI2

// These code the usual cases for up to 64 coders, and return a mask of the
// coders that they have left untouched.

//go:noescape
func encodeUsual(tables *tableSet, coders []*RangeEncoder, scales []int32, values []int64) (left uint64)

//go:noescape
func decodeUsual(tables *tableSet, coders []*RangeDecoder, scales []int32, values []int64) (left uint64)

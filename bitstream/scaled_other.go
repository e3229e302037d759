//go:build !amd64 || purego

package bitstream

// Without assembly, these are never called.
const assembled = false

var (
	encodeUsual func(*tableSet, []*RangeEncoder, []int32, []int64) uint64
	decodeUsual func(*tableSet, []*RangeDecoder, []int32, []int64) uint64
)

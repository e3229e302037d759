//go:build !(amd64 || arm64) || purego

package entropy

const vectorised = false

// Without vector code, these are never used.
var (
	hasAVX512   bool
	encodeUsual func(*Encoders, *tableSet, []Row, int)
	decodeUsual func(*Decoders, *[Width]int32, *Row) int
)

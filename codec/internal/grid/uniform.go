package grid

import (
	"math/bits"

	"github.com/nutc/nutc/bitstream"
)

// A number below a count, with all alike, is sent as one of at most 1,024 equal
// shares of the range coder's slots, and then its low bits as they are.
const shareBits = 10

func shares(count uint64) (total uint32, low uint) {
	low = uint(max(0, bits.Len64(count-1)-shareBits))
	return uint32((count-1)>>low) + 1, low
}

func shareStart(share, total uint32) uint32 { return (share*bitstream.TotalSlots + total - 1) / total }

func encodeBelow(e *bitstream.RangeEncoder, v, count uint64) {
	total, low := shares(count)
	start := shareStart(uint32(v>>low), total)
	e.Encode(start, shareStart(uint32(v>>low)+1, total)-start)
	e.EncodeBits(v, low)
}

func decodeBelow(d *bitstream.RangeDecoder, count uint64) uint64 {
	total, low := shares(count)
	share := d.Peek() * total / bitstream.TotalSlots
	start := shareStart(share, total)
	d.Consume(start, shareStart(share+1, total)-start)
	return uint64(share)<<low | d.DecodeBits(low)
}

package entropy

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestScaledChanceGivesTheSizeOfTheCode(t *testing.T) {
	for _, mean := range []float32{0.01, 0.5, 7, 5000} {
		var e Encoder
		e.Reset()
		scale, bits := ScaleOf(mean), 0.0
		for i := range int64(300) {
			v := (i%7 - 3) * i * i / 50 // some are far enough out to escape
			e.EncodeScaled(scale, v)
			bits -= math.Log2(ScaledChance(scale, v))
		}
		assert.InDelta(t, bits/8, len(e.Finish()), 2, "at a mean of %g", mean)
	}
}

// The tables are part of the format.
func TestScaleTablesAreWholeAndFixed(t *testing.T) {
	var all []byte
	for _, table := range scaleTables() {
		next := 0
		for symbol, slots := range table.slots[:int(table.escape)+1] {
			require.Equal(t, next, int(slots.start))
			require.Equal(t, uint8(symbol), table.symbolAt(uint32(next)))
			next += int(slots.size)
			require.Equal(t, uint8(symbol), table.symbolAt(uint32(next-1)))
			all = binary.LittleEndian.AppendUint16(all, slots.size)
		}
		require.Equal(t, TotalSlots, next)
	}
	assert.Equal(t, "6067f623", fmt.Sprintf("%08x", crc32.Checksum(all, crc32.MakeTable(crc32.Castagnoli))))
}

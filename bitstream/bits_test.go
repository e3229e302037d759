package bitstream

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// anySize returns a number whose count of digits is uniform.
func anySize(r *rand.Rand) uint64 { return r.Uint64() >> r.UintN(65) }

func TestBitsAreWrittenHighestFirst(t *testing.T) {
	var w BitWriter
	w.WriteFlag(true)
	w.WriteBits(0b0110, 4)
	w.WriteGolomb(4, 0) // 00101
	assert.Equal(t, []byte{0b1_0110_001, 0b01_000000}, w.Finish())
}

func TestFieldsComeBack(t *testing.T) {
	var w BitWriter
	r := seeded(1)
	for range 2000 {
		w.WriteBits(r.Uint64(), r.UintN(65))
		w.WriteGolomb(anySize(r)>>1, r.UintN(8))
	}
	var in BitReader
	in.Reset(w.Finish())
	r = seeded(1)
	for range 2000 {
		v, n := r.Uint64(), r.UintN(65)
		require.Equal(t, v&(1<<n-1), in.ReadBits(n))
		v, k := anySize(r)>>1, r.UintN(8)
		require.Equal(t, v, in.ReadGolomb(k))
	}
	assert.False(t, in.Overrun())
	in.ReadBits(8)
	assert.True(t, in.Overrun())
}

func TestEndlessGolombCodeIsAnOverrun(t *testing.T) {
	var in BitReader
	in.Reset(make([]byte, 100))
	in.ReadGolomb(0)
	assert.True(t, in.Overrun())
}

func TestFold(t *testing.T) {
	for folded, v := range map[uint64]int64{0: 0, 1: -1, 2: 1, 3: -2, math.MaxUint64: math.MinInt64} {
		assert.Equal(t, folded, Fold(v))
		assert.Equal(t, v, Unfold(folded))
	}
}

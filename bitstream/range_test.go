package bitstream

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func newEncoder() *RangeEncoder {
	e := new(RangeEncoder)
	e.Reset()
	return e
}

func newDecoder(e *RangeEncoder) *RangeDecoder {
	d := new(RangeDecoder)
	d.Reset(e.Finish())
	return d
}

// randomSymbol favours the top of the range, where carries come from.
func randomSymbol(r *rand.Rand) (start, size uint32) {
	size = 1 + r.Uint32N(TotalSlots>>r.UintN(16))
	if r.IntN(2) == 0 {
		return TotalSlots - size, size
	}
	return r.Uint32N(TotalSlots - size + 1), size
}

func TestSymbolsComeBackAtTheirEntropy(t *testing.T) {
	for seed := range uint64(400) {
		e, r, entropy := newEncoder(), seeded(seed), 0.0
		for range seed {
			start, size := randomSymbol(r)
			e.Encode(start, size)
			entropy -= math.Log2(float64(size) / TotalSlots)
		}
		message := e.Finish()
		require.LessOrEqual(t, float64(len(message)), entropy/8+1.01)

		var d RangeDecoder
		d.Reset(message)
		r = seeded(seed)
		for range seed {
			start, size := randomSymbol(r)
			require.Less(t, d.Peek()-start, size)
			d.Consume(start, size)
		}
	}
}

func TestRewindLeavesNoTrace(t *testing.T) {
	straight, rewound, r := newEncoder(), newEncoder(), seeded(2)
	for range 20_000 {
		mark := rewound.Mark()
		for range r.IntN(8) {
			rewound.Encode(randomSymbol(r))
		}
		rewound.Rewind(mark)
		start, size := randomSymbol(r)
		straight.Encode(start, size)
		rewound.Encode(start, size)
	}
	assert.True(t, bytes.Equal(straight.Finish(), rewound.Finish()))
}

func TestModelsLearnAndNumbersComeBack(t *testing.T) {
	e, r := newEncoder(), seeded(3)
	var flags FlagModel
	for range 10_000 {
		flags.Encode(e, r.IntN(10) == 0)
	}
	assert.InDelta(t, 0.469, float64(len(e.Finish()))*8/10_000, 0.02, "the entropy of one in ten")

	e, r, flags = newEncoder(), seeded(3), FlagModel{}
	var numbers NumberModel
	for range 2000 {
		flags.Encode(e, r.IntN(10) == 0)
		numbers.Encode(e, anySize(r))
		e.EncodeNumber(anySize(r) >> 1)
	}

	d, r := newDecoder(e), seeded(3)
	flags, numbers = FlagModel{}, NumberModel{}
	for range 2000 {
		require.Equal(t, r.IntN(10) == 0, flags.Decode(d))
		require.Equal(t, anySize(r), numbers.Decode(d))
		require.Equal(t, anySize(r)>>1, d.DecodeNumber())
	}
}

func TestAnyValueComesBackAtAnyScale(t *testing.T) {
	const count = 20_000
	scales, values, r := make([]int32, count), make([]int64, count), seeded(4)
	e := newEncoder()
	for i := range scales {
		if scales[i] = r.Int32N(ScaleOf(1e30)+2) - 1; scales[i] != NoScale {
			values[i] = Unfold(r.Uint64() >> (24 + r.UintN(41)))
		}
		EncodeScaled([]*RangeEncoder{e}, scales[i:], values[i:])
	}
	d, got := newDecoder(e), make([]int64, count)
	for i := range scales {
		DecodeScaled([]*RangeDecoder{d}, scales[i:], got[i:])
	}
	assert.Equal(t, values, got)
}

func TestScaledCodeIsNearTheEntropyOfGaussianErrors(t *testing.T) {
	for _, sigma := range []float64{2, 10, 1000, 1e7} {
		e, r := newEncoder(), seeded(5)
		for range 20_000 {
			EncodeScaled([]*RangeEncoder{e}, []int32{ScaleOf(float32(0.8 * sigma))}, []int64{int64(math.Round(r.NormFloat64() * sigma))})
		}
		assert.InDelta(t, math.Log2(sigma*math.Sqrt(2*math.Pi*math.E)), float64(len(e.Finish()))*8/20_000, 0.07)
	}
}

func TestZerosCostNothing(t *testing.T) {
	e := newEncoder()
	for scale := range ScaleOf(1e30) + 1 {
		EncodeScaled([]*RangeEncoder{e}, []int32{scale}, []int64{0})
	}
	assert.Empty(t, e.Finish())
}

func ExampleRangeEncoder() {
	var e RangeEncoder
	var model FlagModel
	e.Reset()
	for i := range 1000 {
		model.Encode(&e, i%100 == 0)
	}
	fmt.Println("1000 flags in", len(e.Finish()), "bytes")
	// Output: 1000 flags in 11 bytes
}

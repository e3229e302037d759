package grid

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/bitstream"
)

func TestOrdinalsCountAFormsValues(t *testing.T) {
	printed := Form{Notation: Printed, Places: 2, Digits: 3}
	for ordinal, want := range map[int64]float64{0: 0, -7: -0.07, 999: 9.99, 1000: 10, 1001: 10.1, 1900: 100, 2801: 1010} {
		assert.Equal(t, math.Float64bits(want), math.Float64bits(printed.Value(ordinal)))
		assert.Equal(t, ordinal, printed.Nearest(want))
	}
	single := Form{Notation: Single}
	assert.EqualValues(t, -1, single.Nearest(math.Copysign(0, -1)))
	assert.EqualValues(t, 1, Nudge(0.30000000000000004, 0.3))
	assert.InDelta(t, -128, (&Form{Notation: Whole, Digits: 8}).Round(-1000), 0)
}

func TestARemainderGivesBackEveryBit(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for code := uint64(1); code < 1<<FormBits; code += 62 { // odd, so noisy
		g := Grid{Exponent: -int(code % 9), Stride: 1, Bits: 24}
		g.Calibration = Calibration{Form: FormOf(code), Rest: Centred + Rest(code>>2&1), Listed: code%3 > 0}
		var e bitstream.RangeEncoder
		var values []float64
		var cells []int32
		e.Reset()
		encoder := NewRemainder(g, 40)
		for range 400 {
			x := float64(r.IntN(60)-30) / []float64{1, 7, 100}[r.IntN(3)]
			if n, ok := encoder.Encode(&e, x); ok {
				values, cells = append(values, x), append(cells, n)
			}
		}
		require.Greater(t, len(values), 390)

		var d bitstream.RangeDecoder
		d.Reset(e.Finish())
		decoder := NewRemainder(g, 40)
		for i, n := range cells {
			require.Equal(t, math.Float64bits(values[i]), math.Float64bits(decoder.Decode(&d, n)))
			require.Less(t, len(decoder.table), 40)
		}
	}
}

package pcm

import (
	"encoding/binary"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEvery16BitValueBothWays(t *testing.T) {
	var stored []byte
	var want []float64
	for v := math.MinInt16; v <= math.MaxInt16; v++ {
		stored, want = binary.LittleEndian.AppendUint16(stored, uint16(v)), append(want, float64(v))
	}
	for _, n := range []int{0, 1, 7, 8, 9, 23, len(want)} {
		got, back := make([]float64, n), make([]byte, 2*n)
		var c Changes
		s16le.Decode(got, stored)
		s16le.Encode(back, got, &c)
		require.Equal(t, want[:n], got)
		require.Equal(t, stored[:2*n], back)
		require.Zero(t, c)
	}
}

func TestAMisfitIsCountedWhereverItIs(t *testing.T) {
	for _, c := range []struct {
		v       float64
		stored  int16
		changes Changes
	}{
		{2.5, 2, Changes{Rounded: 1}}, {-32768.4, -32768, Changes{Rounded: 1}}, {32767.5, 32767, Changes{Clipped: 1}},
		{65536, 32767, Changes{Clipped: 1}}, {math.Inf(1), 32767, Changes{Clipped: 1}}, {-1 << 31, -32768, Changes{Clipped: 1}},
		{math.NaN(), 0, Changes{Missing: 1}},
	} {
		const n = 20
		for at := range n {
			src, got, want := make([]float64, n), make([]byte, 2*n), make([]byte, 2*n)
			src[at] = c.v
			binary.LittleEndian.PutUint16(want[2*at:], uint16(c.stored))
			var changes Changes
			s16le.Encode(got, src, &changes)
			require.Equal(t, want, got)
			require.Equal(t, c.changes, changes)
		}
	}
}

package pcm

import (
	"encoding/binary"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

// inEachLayout runs a test on the layouts that have vector code, with the widest
// vectors that the CPU has and without AVX-512.
func inEachLayout(t *testing.T, test func(*testing.T, Layout)) {
	defer func(had bool) { hasAVX512 = had }(hasAVX512)
	for _, hasAVX512 = range []bool{hasAVX512, false} {
		for _, l := range []Layout{s16le, s24le} {
			t.Run(l.Name(), func(t *testing.T) { test(t, l) })
		}
	}
}

func appendStored(dst []byte, l Layout, v float64) []byte {
	return binary.LittleEndian.AppendUint32(dst, uint32(int32(v)))[:len(dst)+l.Width]
}

func TestTheWholeRangeBothWays(t *testing.T) {
	inEachLayout(t, func(t *testing.T, l Layout) {
		var stored []byte
		var want []float64
		for v := -l.FullScale(); v < l.FullScale(); v += max(1, l.FullScale()/(1<<15)-1) {
			stored, want = appendStored(stored, l, v), append(want, v)
		}
		for _, n := range []int{0, 1, 15, 16, 17, 18, 39, len(want)} {
			got, back := make([]float64, n), make([]byte, l.Width*n+4)
			var c Changes
			require.False(t, l.Decode(got, stored))
			l.Encode(back, got, &c)
			require.Equal(t, want[:n], got)
			require.Equal(t, stored[:l.Width*n], back[:l.Width*n])
			require.Equal(t, make([]byte, 4), back[l.Width*n:])
			require.Zero(t, c)
		}
	})
}

func TestAMisfitIsCountedWhereverItIs(t *testing.T) {
	inEachLayout(t, func(t *testing.T, l Layout) {
		full := l.FullScale()
		for _, c := range []struct {
			v, stored float64
			changes   Changes
		}{
			{2.5, 2, Changes{Rounded: 1}}, {-full - 0.4, -full, Changes{Rounded: 1}}, {full - 0.5, full - 1, Changes{Clipped: 1}},
			{2 * full, full - 1, Changes{Clipped: 1}}, {math.Inf(1), full - 1, Changes{Clipped: 1}}, {-1 << 31, -full, Changes{Clipped: 1}},
			{1 << 32, full - 1, Changes{Clipped: 1}}, {math.NaN(), 0, Changes{Missing: 1}},
		} {
			const n = 40
			for at := range n {
				src, got, want := make([]float64, n), make([]byte, l.Width*n), make([]byte, l.Width*n)
				src[at] = c.v
				copy(want[l.Width*at:], appendStored(nil, l, c.stored))
				var changes Changes
				l.Encode(got, src, &changes)
				require.Equal(t, want, got)
				require.Equal(t, c.changes, changes)
			}
		}
	})
}

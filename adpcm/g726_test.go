package adpcm

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// vowel returns two resonances under a swelling envelope, with a little noise.
func vowel(n int) []int16 {
	random := rand.New(rand.NewPCG(7, 26))
	samples := make([]int16, n)
	for i := range samples {
		at := float64(i)
		envelope := 3000 * (1.2 + math.Sin(at/300))
		samples[i] = int16(envelope * (math.Sin(at*0.4) + math.Sin(at*1.1)/2 + random.NormFloat64()/10))
	}
	return samples
}

func newPair(t testing.TB, bits int) (*Encoder, *Decoder) {
	t.Helper()
	e, err := NewEncoder(bits)
	require.NoError(t, err)
	d, err := NewDecoder(bits)
	require.NoError(t, err)
	return e, d
}

func TestEachBitImprovesTheSignalThatTheEncoderForesees(t *testing.T) {
	previous := 10.0
	for bits := MinBits; bits <= MaxBits; bits++ {
		e, d := newPair(t, bits)
		var signal, noise float64
		for _, x := range vowel(4000) {
			code, foreseen := e.Encode(x)
			require.Less(t, code, byte(1)<<bits)
			require.Equal(t, foreseen, d.Decode(code|0xFF<<bits), "the high bits are ignored")
			signal += float64(x) * float64(x)
			noise += float64(x-foreseen) * float64(x-foreseen)
		}
		snr := 10 * math.Log10(signal/noise)
		assert.Greater(t, snr, previous+2, "%d bits", bits)
		previous = snr
	}
}

func TestAChainOfCodecsRepeatsTheCodes(t *testing.T) {
	first, link := newPair(t, 4)
	second, _ := newPair(t, 4)
	for i, x := range vowel(4000) {
		code := first.EncodeMuLaw(EncodeMuLaw(x))
		require.Equal(t, code, second.EncodeMuLaw(link.DecodeMuLaw(code)), "sample %d", i)
	}
}

func TestLinearOutputSaturates(t *testing.T) {
	_, d := newPair(t, 4)
	var highest int16
	for range 60 {
		sample := d.Decode(7)
		require.GreaterOrEqual(t, sample, highest)
		if highest = sample; highest == 32764 {
			return
		}
	}
	t.Fatalf("the largest code reaches only %d", highest)
}

func TestOtherWidthsAreRefused(t *testing.T) {
	for _, bits := range []int{-1, 1, 6} {
		_, err := NewEncoder(bits)
		assert.ErrorContains(t, err, "2 to 5 bits")
	}
}

func TestRescaleMovesEveryLevelWithinTheRange(t *testing.T) {
	q, err := NewQuantiser(4)
	require.NoError(t, err)
	q.Rescale(7)
	before := q.Magnitude(3)
	q.Rescale(1)
	assert.Equal(t, 2*before, q.Magnitude(3))
	assert.Equal(t, 3, q.Level(2*before))
	q.Rescale(math.MaxInt)
	assert.EqualValues(t, maxScale, q.scale)
	q.Rescale(math.MinInt)
	assert.EqualValues(t, minScale, q.scale)
}

func BenchmarkG726(b *testing.B) {
	samples := vowel(1 << 16)
	codes := make([]byte, len(samples))
	e, d := newPair(b, 4)
	for i, x := range samples {
		codes[i], _ = e.Encode(x)
	}
	b.Run("encode", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			e.Encode(samples[uint16(i)])
		}
	})
	b.Run("decode", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			d.Decode(codes[uint16(i)])
		}
	})
}

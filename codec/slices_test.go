package codec_test

import (
	"bytes"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

func ExampleEncode() {
	samples := []int16{0, 1200, 2300, 3100, 3500}
	stream, err := codec.Encode(samples, codec.Format{Rate: 8000, Channels: 1}, codec.Options{Target: codec.Lossless()})
	if err != nil {
		log.Fatal(err)
	}
	decoded, format, err := codec.Decode[int16](stream)
	fmt.Println(decoded, format.Bits, err)
	// Output: [0 1200 2300 3100 3500] 16 <nil>
}

func roundTrips[S codec.Sample](t *testing.T, encoding codec.Encoding, bits int, samples ...S) {
	stream, err := codec.Encode(samples, codec.Format{Rate: 100, Channels: 2}, codec.Options{Target: codec.Lossless()})
	require.NoError(t, err)
	got, f, err := codec.Decode[S](stream)
	require.NoError(t, err)
	assert.Equal(t, fmt.Sprint(samples), fmt.Sprint(got))
	assert.Equal(t, fmt.Sprint(encoding, bits), fmt.Sprint(f.Encoding, f.Bits))
}

func TestEachTypeOfSampleComesBack(t *testing.T) {
	type celsius float32
	roundTrips[int16](t, codec.Integer, 16, math.MinInt16, math.MaxInt16)
	roundTrips[int32](t, codec.Integer, 32, math.MinInt32, math.MaxInt32)
	roundTrips(t, codec.Float, 32, 0.1, celsius(math.NaN()), celsius(math.Inf(-1)), math.MaxFloat32)
	roundTrips(t, codec.Float, 64, 0.1, math.NaN())
	roundTrips[int16](t, codec.Integer, 16)
}

func TestOneCallWritesWhatAnEncoderDoes(t *testing.T) {
	f, x := pcm(8000, 3, 16), synth.Voice(10_000, 3, 16)
	counts := make([]int32, len(x))
	for i := range x {
		counts[i] = int32(x[i])
	}
	stream, err := codec.Encode(counts, f, codec.Options{})
	require.NoError(t, err)
	assert.True(t, bytes.Equal(encode(t, f, codec.Options{}, x), stream))
	got, _, err := codec.Decode[float64](stream)
	require.NoError(t, err)
	requireSame(t, decode(t, stream), got)

	var piped bytes.Buffer
	e, err := codec.NewEncoder(&piped, f, twin)
	require.NoError(t, err)
	require.NoError(t, codec.WriteSamples(e, counts))
	require.NoError(t, e.Close())
	back, _, err := codec.Decode[int32](piped.Bytes()[:piped.Len()-1])
	assert.ErrorAs(t, err, new(*codec.DamageError))
	assert.Equal(t, counts, back)

	_, err = codec.Encode(counts[1:], f, codec.Options{})
	assert.ErrorContains(t, err, "29999 samples are not a whole number")
}

func TestNoSampleIsRoundedToFitAType(t *testing.T) {
	for _, bad := range []float64{32768, 0.5, math.NaN(), math.Inf(1), 1e300} {
		stream, err := codec.Encode([]float64{1, 2, 3, bad}, codec.Format{Rate: 1, Channels: 2}, twin)
		require.NoError(t, err)
		got, _, err := codec.Decode[int16](stream)
		assert.ErrorContains(t, err, "int16 cannot hold", bad)
		assert.Equal(t, []int16{1, 2}, got)
	}
	stream, err := codec.Encode([]int32{1<<24 + 1}, codec.Format{Rate: 1, Channels: 1}, twin)
	require.NoError(t, err)
	_, _, err = codec.Decode[float32](stream)
	assert.ErrorContains(t, err, "float32 cannot hold")
}

package codec_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
)

// meterRows returns a counter that often holds, a float total, solar power with its
// nights, and a status code.
func meterRows(seed uint64, rows int) (samples []float64) {
	random := rand.New(rand.NewPCG(seed, 1))
	counter, total := 120_000.0, 0.0
	for row := range rows {
		sun := max(0, math.Sin(float64(row)/40))
		power := math.Round(sun * (8000 + 500*random.Float64()))
		counter, total = counter+math.Floor(power/900), total+power/7.3
		samples = append(samples, counter/100, total, power/10, float64(100*random.IntN(2)+row/50%3))
	}
	return samples
}

func TestLossyTablesKeepTheirShape(t *testing.T) {
	f := codec.Format{Rate: 1000, Channels: 4, Encoding: codec.Table, Exact: []bool{false, false, false, true}}
	for seed, o := range []codec.Options{
		{Target: codec.SNR(12)}, {Target: codec.MaxError(25)}, {Target: codec.Bitrate(9)}, {Target: codec.SegmentalSNR(6)},
		{Preset: codec.BestPreset, Target: codec.MaxError(25)}, {Mode: codec.ADPCM}, {Mode: codec.PCM, Bits: 4},
		{Mode: codec.Flagged, Target: codec.MaxError(25), Packing: codec.FixedPacking},
	} {
		rows := 1500
		if seed < 2 {
			rows = 17_000 // more than a block
		}
		samples := meterRows(uint64(seed), rows)
		for name, via := range paths {
			back, _ := via(t, f, o, samples)
			assert.True(t, slices.IsSorted(column(back, 0, 4)), "%v, %s: the counter", o, name)
			assert.True(t, slices.IsSorted(column(back, 1, 4)), "%v, %s: the total", o, name)
			assert.GreaterOrEqual(t, slices.Min(back), 0.0, "%v, %s", o, name)
			requireSame(t, column(samples, 3, 4), column(back, 3, 4))
			assert.Positive(t, maxError(samples, back), "%v, %s: it is lossy", o, name)
			if o.Target.Name() == "max-error" {
				assert.LessOrEqual(t, maxError(samples, back), 25+1e-9, "%v, %s", o, name)
			}
		}
	}
}

func TestTheLowestBitrateKeepsExactChannelsAndShape(t *testing.T) {
	f, samples := codec.Format{Rate: 1000, Channels: 4, Encoding: codec.Table, Exact: []bool{false, false, false, true}}, meterRows(1, 17_000)
	_, _, err := tryEncode(f, codec.Options{Target: codec.Bitrate(0.001)}, samples, true)
	tooLow, ok := errors.AsType[*codec.BitrateError](err)
	require.True(t, ok, err)
	back, _ := viaFile(t, f, codec.Options{Target: codec.Bitrate(tooLow.Lowest)}, samples)
	requireSame(t, column(samples, 3, 4), column(back, 3, 4))
	assert.True(t, slices.IsSorted(column(back, 0, 4)))
	assert.GreaterOrEqual(t, slices.Min(back), 0.0)
}

func TestAnExactChannelOfIntegers(t *testing.T) {
	f, samples := pcm(256, 2, 16), make([]float64, 2000)
	f.Exact = []bool{false, true}
	for i := range samples {
		samples[i] = 4 * math.Round(2000*math.Sin(float64(i)/9))
	}
	samples[101] = math.NaN()
	for _, target := range []codec.Target{codec.SNR(10), codec.MaxError(50), codec.Bitrate(6)} {
		for name, via := range paths {
			back, _ := via(t, f, codec.Options{Target: target}, samples)
			requireSame(t, column(samples, 1, 2), column(back, 1, 2))
			if target.Name() != "bitrate" {
				assert.Positive(t, maxError(samples, back), "%v, %s", target, name)
			}
		}
	}
}

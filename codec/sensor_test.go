package codec_test

import (
	"cmp"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

func table(channels int) codec.Format {
	return codec.Format{Rate: 50, Channels: channels, Encoding: codec.Table}
}

var exactly = codec.Options{Target: codec.Lossless()}

// share returns a bound that is so much of a signal's range.
func share(x []float64, part float64) float64 { return part * (slices.Max(x) - slices.Min(x)) }

func requireWithin(t testing.TB, x, y []float64, bound float64) {
	t.Helper()
	require.Equal(t, len(x), len(y))
	for i := range x {
		if !(math.Abs(x[i]-y[i]) <= bound*(1+1e-9)) && math.Float64bits(x[i]) != math.Float64bits(y[i]) && !(math.IsNaN(x[i]) && math.IsNaN(y[i])) {
			require.Failf(t, "the bound is broken", "sample %d is %v for %v, with a bound of %v", i, y[i], x[i], bound)
		}
	}
}

func TestSensorsKeepTheirPromisesAndAreSmaller(t *testing.T) {
	// The most bytes, as a share of a baseline stream's, when exact and within 1%.
	shares := map[string][2]float64{
		"counter": {0.15, 0.4}, "dust": {0.85, 1}, "light": {0.4, 0.75}, "process": {1, 0.75}, "ramp": {0.3, 0.5},
		"status": {0.06, 0.35}, "sum": {0.1, 0.5}, "temperature": {0.12, 0.9}, "thermistor": {0.3, 1.02}, "valve": {0.3, 0.75},
		"vibration": {0.16, 1.02}, "vibration, float": {0.35, 1.02}, "vibration, offset": {0.25, 1.02}, "vibration, text": {0.9, 1.02},
		"wind": {0.55, 0.92}, "setpoint": {1, 1}, "pressure": {1.02, 1.02},
	}
	for _, name := range slices.Sorted(maps.Keys(synth.Sensors)) {
		x := synth.Sensors[name](3000)
		for i, bound := range []float64{0, share(x, 0.01)} {
			o := codec.Options{Target: codec.MaxError(bound)}
			if bound == 0 {
				o = exactly
			}
			y, file := viaFile(t, table(1), o, x)
			requireWithin(t, x, y, bound)
			y, live := viaPackets(100)(t, table(1), o, x)
			requireWithin(t, x, y, bound)
			o.Baseline = true
			old := len(encode(t, table(1), o, x))
			assert.LessOrEqual(t, float64(file.Bytes), shares[name][i]*float64(old), "%s within %v", name, bound)
			assert.Less(t, live.Bytes, file.Bytes*13/10+400, "%s within %v, live", name, bound)
		}
	}
}

func TestColumnsThatSayNothingNewCostNextToNothing(t *testing.T) {
	const frames = 4000
	valve, dust := synth.Sensors["valve"](frames), synth.Sensors["dust"](frames)
	for name, extra := range map[string][]float64{
		"constant":       slices.Repeat([]float64{1013.25}, frames),
		"counter":        synth.Sensors["counter"](frames),
		"row number":     mapped(dust, func(i int, _ float64) float64 { return float64(7_000_000 + 3*i) }),
		"copy":           dust,
		"copy of floats": valve,
		"in other units": mapped(dust, func(_ int, x float64) float64 { return math.Round(1000 * x) }),
	} {
		without := len(encode(t, table(2), exactly, synth.Interleave(valve, dust)))
		x := synth.Interleave(valve, dust, extra)
		data := encode(t, table(3), exactly, x)
		requireSame(t, x, decode(t, data))
		assert.Less(t, len(data)-without, 32, name)
	}
}

// Whatever was found in the first packets, later ones may do otherwise.
func TestALiveSensorMayChangeItsWays(t *testing.T) {
	var x, twin []float64
	for i, name := range slices.Sorted(maps.Keys(synth.Sensors)) {
		part := synth.Sensors[name](330)
		part[17*i] = []float64{math.NaN(), math.Inf(-1), math.Copysign(0, -1), 1e300, 5e-324}[i%5]
		if x = append(x, part...); i%4 == 3 {
			slices.Reverse(part)
		}
		twin = append(twin, part...)
	}
	x = synth.Interleave(x, twin)
	for _, frames := range []int{3, 170} {
		y, _ := viaPackets(frames)(t, table(2), exactly, x)
		requireSame(t, x, y)
		y, _ = viaPackets(frames)(t, table(2), codec.Options{Target: codec.MaxError(0.02)}, x)
		requireWithin(t, x, y, 0.02)
	}
	requireSame(t, x, decode(t, encode(t, table(2), exactly, x)))
}

func TestCountsTimesAGainCostWhatCountsDo(t *testing.T) {
	counts := mapped(synth.Sensors["vibration"](6000), func(_ int, x float64) float64 { return math.Round(x / (0.2712 / 1300)) })
	plain := float64(len(encode(t, pcm(12000, 1, 16), exactly, counts)))
	for name, c := range map[string]struct {
		f    codec.Format
		x    []float64
		most float64
	}{
		"float64": {codec.Format{Rate: 12000, Channels: 1, Encoding: codec.Float, Bits: 64}, synth.Sensors["vibration"](6000), 1.01},
		"offset":  {codec.Format{Rate: 12000, Channels: 1, Encoding: codec.Float, Bits: 64}, synth.Sensors["vibration, offset"](6000), 1.25},
		"float32": {codec.Format{Rate: 12000, Channels: 1, Encoding: codec.Float, Bits: 32}, synth.Sensors["vibration, float"](6000), 1.01},
		"integer": {pcm(500, 1, 24), mapped(counts, func(_ int, n float64) float64 { return math.Round(n*21.93+7.2) + 0 }), 1.02},
	} {
		data := encode(t, c.f, exactly, c.x)
		requireSame(t, c.x, decode(t, data))
		assert.Less(t, float64(len(data)), c.most*plain, name)
	}
}

func TestTimesComeBackExactlyAndCheaply(t *testing.T) {
	var r *rand.Rand
	f := codec.Format{Rate: 100, Channels: 1, Encoding: codec.Table, Timed: true}
	for name, c := range map[string]struct {
		time     func(i int) float64
		mostBits float64
	}{
		"regular": {func(i int) float64 { return float64(1_700_000_000_000+10*int64(i)) / 1000 }, 0.2},
		"cycle":   {func(i int) float64 { return float64(i/3*100_000+[]int{0, 31_007, 62_500}[i%3]) / 1e6 }, 0.3},
		"rounded": {func(i int) float64 { return math.Round(float64(i)/320*1e5) / 1e5 }, 0.5},
		"jitter":  {func(i int) float64 { return float64(10_000*i+r.IntN(256)) / 1e6 }, 9.2},
		"floats":  {func(i int) float64 { return float64(i) / 7 }, 4},
		"hostile": {func(int) float64 {
			return []float64{math.NaN(), math.Inf(1), -1e308, math.Copysign(0, -1), r.NormFloat64()}[r.IntN(5)]
		}, 70},
	} {
		r = rand.New(rand.NewPCG(7, 8))
		x := mapped(make([]float64, 3000), func(i int, _ float64) float64 { return c.time(i) })
		data := encode(t, f, exactly, x)
		requireSame(t, x, decode(t, data))
		assert.Less(t, float64(8*len(data))/3000, c.mostBits, name)
		y, _ := viaPackets(1)(t, f, exactly, x[:300])
		requireSame(t, x[:300], y)
	}
}

// A receiver that stores what it decodes relies on this.
func TestASlowLiveTableStaysOnMultiplesOfItsStep(t *testing.T) {
	f, x := table(1), synth.Sensors["dust"](1000)
	f.Rate = 1
	y, _ := viaPackets(10)(t, f, codec.Options{Target: codec.MaxError(0.05)}, x)
	for _, v := range y[50:] {
		require.Zero(t, int(math.Round(1000*v))%101, v)
	}
}

func TestOrdinaryAudioIsABaselineStream(t *testing.T) {
	voice := synth.Voice(3000, 1, 16)
	for f, x := range map[*codec.Format][]float64{
		&telephone: voice,
		{Rate: 8000, Channels: 1, Encoding: codec.Float, Bits: 32}: mapped(voice, func(_ int, x float64) float64 { return x / 32768 }),
		{Rate: 8000, Channels: 1, Encoding: codec.Float, Bits: 64}: mapped(voice, func(_ int, x float64) float64 { return x / 32768 }),
	} {
		for _, target := range []codec.Target{codec.Lossless(), codec.MaxError(share(x, 0.01)), codec.SNR(30)} {
			assert.Equal(t, encode(t, *f, codec.Options{Target: target, Baseline: true}, x), encode(t, *f, codec.Options{Target: target}, x))
		}
	}
	_, err := codec.NewPacketEncoder(telephone, codec.Options{Baseline: true, Refresh: 1})
	require.ErrorIs(t, err, codec.ErrOptions)
	_, err = codec.NewPacketEncoder(codec.Format{Rate: 10, Channels: 2, Encoding: codec.Table, Rates: []int{1, 2}}, codec.Options{Baseline: true})
	require.ErrorIs(t, err, codec.ErrOptions)
}

// Its first row is no sign that a column never falls, but its second may be that it does.
func TestLiveRowsOfLongDecimalsAreQuantised(t *testing.T) {
	x := synth.Sensors["process"](600)
	_, stats := viaPackets(1)(t, table(1), codec.Options{Target: codec.MaxError(0.1)}, x)
	assert.Less(t, stats.Bytes, int64(5*len(x)))
}

func TestDecimalsInFloatsKeepTheirBoundToTheLastBit(t *testing.T) {
	f, x := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Float, Bits: 64}, synth.Sensors["dust"](2000)
	assert.InDelta(t, len(encode(t, table(1), exactly, x)), len(encode(t, f, exactly, x)), 4)
	y, _ := viaFile(t, f, codec.Options{Target: codec.MaxError(0.003)}, x)
	assert.LessOrEqual(t, maxError(x, y), 0.003)
}

func TestChannelStatsAddUp(t *testing.T) {
	f, x := logger(500)
	e, err := codec.NewEncoder(io.Discard, f, codec.Options{Target: codec.MaxError(0, 0.3, 0.00002, 0, 1.5)})
	require.NoError(t, err)
	require.NoError(t, cmp.Or(e.Write(x), e.Close()))
	var sum int64
	for i, c := range e.ChannelStats() {
		sum += c.Bytes
		assert.InDelta(t, []float64{0, 0.3, 0.00002, 0, 1.5}[i], c.MaxError, c.MaxError/20)
		assert.Equal(t, i != 3, c.Bytes > 50, "only the constant is small")
	}
	assert.InDelta(t, e.Stats().Bytes-60, sum, 50)
}

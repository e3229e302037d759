package repair

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/internal/causal"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
	"github.com/nutc/nutc/predictor/statespace"
)

func everyWay(t *testing.T, test func(t *testing.T, o FillOptions)) {
	t.Run("causal", func(t *testing.T) { test(t, FillOptions{Causal: true}) })
	for _, method := range causal.Methods() {
		t.Run(method, func(t *testing.T) { test(t, FillOptions{Method: Method(method)}) })
	}
}

func TestEveryMethodBeatsSilence(t *testing.T) {
	everyWay(t, func(t *testing.T, o FillOptions) {
		x := chord(1500)
		damaged := scatter(x, 0.05)
		y, stats := filled(t, damaged, phone, o)
		assert.Greater(t, snr(x, y), 15.0, "silence gives 13 dB")
		assert.EqualValues(t, floats.Count(math.IsNaN, damaged), stats.Filled)
		assert.Zero(t, floats.Count(func(v float64) bool { return v != math.Round(v) }, y))
	})
}

func TestOddInputsGiveBoundedResults(t *testing.T) {
	float := codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Float, Bits: 64}
	everyWay(t, func(t *testing.T, o FillOptions) {
		for name, x := range map[string][]float64{
			"empty":       {},
			"one missing": {nan},
			"one known":   {nan, 5, nan},
			"two known":   {nan, 5, nan, -7, nan, nan},
			"constant":    scatter(generate(300, func(float64) float64 { return 7 }), 0.5),
			"both ends":   without(chord(900), span{0, 100}, span{500, 900}),
			"sparse":      scatter(chord(2000), 0.99),
			"square":      scatter(generate(600, func(t float64) float64 { return math.Copysign(3e4, math.Sin(t/9)) }), 0.3),
			"click":       scatter(generate(600, func(t float64) float64 { return max(0, 3e4-3e4*math.Abs(t-301)) }), 0.3),
			"tiny":        scatter(generate(300, func(t float64) float64 { return 1e-310 * math.Sin(t) }), 0.3),
			"infinite":    {1, math.Inf(1), nan, -math.MaxFloat64, nan, 2, nan},
		} {
			var peak float64
			for _, v := range x {
				if gaps.Usable(v) {
					peak = max(peak, math.Abs(v))
				}
			}
			y, _ := filled(t, x, float, o)
			for i, v := range x {
				if math.IsNaN(v) && !(math.Abs(y[i]) <= 4*peak) {
					require.Failf(t, "out of bounds", "%s: sample %d is %g", name, i, y[i])
				}
			}
		}
	})
}

func TestAnyPatternOfGapsIsFilled(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	length := func(most float64) int { return int(math.Exp(random.Float64() * math.Log(most))) }
	for range 40 {
		f := []codec.Format{phone, gauge, {Rate: 48_000, Channels: 1, Encoding: codec.Float, Bits: 32}}[random.IntN(3)]
		x, longestGap, longestRun := chord(1+length(30_000)), float64(length(9000)), float64(length(9000))
		for at := 1; at < len(x); at += length(longestRun) {
			for end := min(at+length(longestGap), len(x)); at < end; at++ {
				x[at] = nan
			}
		}
		y, stats := filled(t, x, f, FillOptions{})
		require.EqualValues(t, floats.Count(math.IsNaN, x), stats.Filled)
		require.Less(t, floats.Norm(y, math.Inf(1)), 4*11_000.0)
	}
}

func TestEstimatesFitTheFormat(t *testing.T) {
	clipped := generate(2000, func(t float64) float64 {
		if x := math.Round(150 * math.Sin(t/4)); math.Abs(x) < 127 {
			return x
		}
		return nan
	})
	y, _ := filled(t, clipped, codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 8}, FillOptions{})
	assert.Equal(t, []float64{-128, 127}, []float64{slices.Min(y), slices.Max(y)})
	y, _ = filled(t, clipped, codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Float, Bits: 32}, FillOptions{})
	assert.InDelta(t, 150, slices.Max(y), 5, "the peaks come back")
	assert.Zero(t, floats.Count(func(v float64) bool { return v != float64(float32(v)) }, y))
}

func TestTimeAndBlankChannelsAreLeftMissingInATable(t *testing.T) {
	everyWay(t, func(t *testing.T, o FillOptions) {
		table := codec.Format{Rate: 1, Channels: 3, Encoding: codec.Table, Timed: true}
		y, stats := filled(t, []float64{0, 20, nan, nan, nan, nan, 2, 20, nan}, table, o)
		assert.True(t, floats.Same([]float64{0, 20, nan, nan, 20, nan, 2, 20, nan}, y), "%v", y)
		assert.Equal(t, ChannelFill{Channel: 1, Known: 2, Filled: 1, Gaps: 1, LongestGap: 1}, stats)

		y, stats = filled(t, []float64{nan, nan}, phone, o)
		assert.Equal(t, []float64{0, 0}, y)
		assert.Zero(t, stats.Known)
	})
}

func TestShortGapsAtTheEndsAreExtrapolated(t *testing.T) {
	x := chord(2000)
	y, _ := filled(t, without(x, span{0, 20}, span{1980, 2000}), phone, FillOptions{})
	assert.Greater(t, snr(x[:20], y[:20]), 6.0)
	assert.Greater(t, snr(x[1980:], y[1980:]), 6.0)
}

func TestNoGapClicksWhereverChunksMeet(t *testing.T) {
	x := chord(20_000)
	limit := 1.1 * steepest(x)
	for _, length := range []int{100, 320, 321, 500, 3000, 12_000} {
		for start := 5000; start+length < 19_000 && start < 9500; start += 431 {
			y, _ := filled(t, without(x, span{start, start + length}), phone, FillOptions{})
			require.Less(t, steepest(y), limit, "%d from %d", length, start)
			require.Greater(t, snr(x[start:start+30], y[start:start+30]), 15.0, "%d from %d", length, start)
			require.Greater(t, snr(x[start+length-30:][:30], y[start+length-30:][:30]), 15.0, "%d from %d", length, start)
		}
	}
}

func TestAVeryLongGapFadesToTheLevel(t *testing.T) {
	const n = 300_000 // more than any window
	x := chord(n + 2000)
	gap := span{1000, n + 1000}
	y, stats := filled(t, without(x, gap), phone, FillOptions{})
	assert.Equal(t, make([]float64, n-1000), y[1500:n+500])
	assert.EqualValues(t, []int64{1, int64(n)}, []int64{stats.Gaps, stats.LongestGap})

	noise := withNoise(slices.Repeat([]float64{1e6}, len(x)), 100)
	y, stats = filled(t, without(noise, gap), gauge, FillOptions{})
	assert.InDelta(t, 1e6, y[n/2], 20, "the mean of the noise")
	assert.Less(t, floats.Distance(y, slices.Repeat([]float64{1e6}, len(y)), math.Inf(1)), 500.0)
	assert.Equal(t, []int64{1, int64(n)}, []int64{stats.Gaps, stats.Guessed})
}

func TestASensorsOutageFollowsItsTrend(t *testing.T) {
	x := generate(20_000, func(t float64) float64 { return 1000 + t/100 })
	for _, gap := range []span{{500, 600}, {1000, 1400}, {6000, 11_000}} {
		y, _ := filled(t, without(x, gap), gauge, FillOptions{})
		assert.Less(t, floats.Distance(x, y, math.Inf(1)), 0.02*float64((gap.end-gap.start))/100, "%v", gap)
	}
}

func TestSensorsGainOnStraightLinesOrLoseLittle(t *testing.T) {
	random, position := rand.New(rand.NewPCG(3, 3)), 0.0
	for _, c := range []struct {
		name    string
		reading func(t float64) float64
		gain    float64
	}{
		{"random walk, for which lines are optimal", func(float64) float64 { position += random.NormFloat64(); return position }, -0.7},
		{"steep trend", func(t float64) float64 { return t + random.NormFloat64()/10 }, -0.7},
		{"daily cycle", func(t float64) float64 { return t/50 + 5*math.Sin(t*math.Pi/12) + random.NormFloat64()/3 }, 6},
	} {
		for _, n := range []int{64, 1000} {
			var x, ours, lines []float64
			for range 20 {
				whole, start := generate(n, c.reading), 1+random.IntN(n-10)
				damaged := without(whole, span{start, start + 8})
				y, _ := filled(t, damaged, gauge, FillOptions{})
				x, ours, lines = append(x, whole...), append(ours, y...), append(lines, byLines(damaged, gauge)...)
			}
			assert.Greater(t, snr(x, ours)-snr(x, lines), c.gain, "%s, %d samples", c.name, n)
		}
	}
}

func TestChannelsAndReadSizesDoNotMatter(t *testing.T) {
	left, right := scatter(chord(10_000), 0.02), without(generate(10_000, math.Sin), span{8600, 8700})
	var both []float64
	for i := range left {
		both = append(both, left[i], right[i])
	}
	stereo := phone
	stereo.Channels = 2
	for _, o := range []FillOptions{{}, {Method: "lattice"}} {
		filler, err := NewFiller(&memory{both, 6, io.EOF}, stereo, o)
		require.NoError(t, err)
		_, err = filler.Read(make([]float64, 1))
		require.ErrorIs(t, err, io.ErrShortBuffer)
		y, _ := drain(filler)
		alone, _ := filled(t, left, phone, o)
		for i, want := range alone {
			require.Equal(t, want, y[2*i])
		}
	}
}

func TestCausalMethodsNeverLookAhead(t *testing.T) {
	everyWay(t, func(t *testing.T, o FillOptions) {
		x := without(chord(400), span{290, 300})
		whole, _ := filled(t, x, phone, o)
		cut, _ := filled(t, x[:300], phone, o)
		assert.Equal(t, o.Method != Auto, slices.Equal(whole[:300], cut))
	})
}

func TestSamplesComeBeforeTheSourcesError(t *testing.T) {
	broken := errors.New("broken")
	filler, err := NewFiller(&memory{[]float64{4, nan, 4}, 3, broken}, phone, FillOptions{})
	require.NoError(t, err)
	y, err := drain(filler)
	assert.Equal(t, []float64{4, 4, 4}, y)
	assert.ErrorIs(t, err, broken)
}

func TestAKnownInputCarriesADropout(t *testing.T) {
	var x, damaged []float64
	var heat float64
	for i := range 1000 {
		heater := float64(i / 37 % 2)
		x = append(x, heater, heat)
		if damaged = append(damaged, heater, heat); i >= 600 {
			damaged[2*i+1] = nan
		}
		heat = 0.9*heat + 2*heater
	}
	model := &statespace.Model{Transition: [][]float64{{0.9}}, Input: []float64{2}, Output: []float64{1}, ProcessNoise: [][]float64{{1e-6}}, SensorNoise: 1e-4}
	for _, o := range []FillOptions{{Method: "armax", Input: new(0)}, {Method: "open-loop", Input: new(0), Model: model}} {
		y, _ := filled(t, damaged, codec.Format{Rate: 1, Channels: 2, Encoding: codec.Table}, o)
		assert.InDeltaSlice(t, x, y, 0.1)
	}
}

func TestWhereFillsOnlyWhatWasLost(t *testing.T) {
	x := chord(60_000)
	lost, absent := span{20_000, 28_000}, []span{{100, 110}, {19_900, 19_910}, {50_000, 55_000}}
	source := from(without(x, append(absent, lost)...))
	asked := int64(-1)
	filler, err := NewFiller(source, phone, FillOptions{Where: func(frame int64) bool {
		require.True(t, frame > asked && frame < int64(len(x)-len(source.samples)))
		asked = frame
		return frame >= int64(lost.start) && frame < int64(lost.end)
	}})
	require.NoError(t, err)
	y, err := drain(filler)
	require.Equal(t, io.EOF, err)
	assert.True(t, floats.Same(without(x, append(absent, lost)...), without(y, lost)))
	assert.Less(t, steepest(y[lost.start-1:lost.end+1]), 1.1*steepest(x))
	assert.Equal(t, make([]float64, 7000), y[20_500:27_500])
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, o := range map[string]FillOptions{
		`unknown method "best": there are auto, lattice`: {Method: "best"},
		"takes no model":       {Method: "rls", Input: new(0)},
		"picks its own order":  {Order: 4},
		"no forgetting factor": {Method: "ar", Forgetting: 0.9},
		"order is 1 to 32":     {Method: "lms", Order: 33},
		"under 1":              {Method: "lms", Forgetting: 1},
		"is not among":         {Channels: []int{1}},
		"can be 1 to":          {MaxGap: 1 << 24},
		"with a time column":   {AddRows: true},
		"both sides of a peak": {Declip: true, Causal: true},
		"cannot be the input":  {Method: "ar", Input: new(1)},
	} {
		_, err := NewFiller(from(nil), phone, o)
		assert.ErrorContains(t, err, want)
	}
}

func BenchmarkConcealIntact(b *testing.B) {
	x, buffer := chord(1<<20), make([]float64, 4096)
	for b.Loop() {
		filler, err := NewFiller(from(x), phone, FillOptions{Where: func(int64) bool { return false }})
		for err == nil {
			_, err = filler.Read(buffer)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(x)), "ns/sample")
}

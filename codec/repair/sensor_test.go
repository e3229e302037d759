package repair

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/shared"
	"github.com/nutc/nutc/internal/dev/synth"
)

func randomWalk(n int, seed uint64) []float64 {
	random, position := rand.New(rand.NewPCG(seed, 7)), 0.0
	return generate(n, func(float64) float64 { position += random.NormFloat64(); return position })
}

func TestAMissingDayFollowsTheOthers(t *testing.T) {
	f, x := readSignal(t, "testdata/season.csv")
	y, stats := filled(t, x, f, FillOptions{})
	clean, day := generate(4032, func(i float64) float64 { return 15 + 6*math.Sin(2*math.Pi*i/288) }), span{2000, 2288}
	assert.Less(t, rms(day.of(clean), day.of(channelOf(y, f, 1))), 0.05, "copying the day before gives 0.11")
	assert.Equal(t, []int64{288, 0}, []int64{stats.Filled, stats.Guessed})
}

func TestSeasonsAreFoundWithoutAClock(t *testing.T) {
	for name, c := range map[string]struct {
		gap   span
		clean func(t float64) float64
	}{
		"a period that is not whole, on a trend": {span{2000, 2500}, func(t float64) float64 { return t/200 + 4*math.Abs(math.Sin(t/55)) }},
		"two cycles":                             {span{2000, 2400}, func(t float64) float64 { return 3*math.Sin(t/40) + 2*math.Sin(t/5.3) }},
		"at the end":                             {span{3700, 4000}, func(t float64) float64 { return 5 * math.Sin(t*math.Pi/100) }},
		"at the start":                           {span{0, 300}, func(t float64) float64 { return 5 * math.Sin(t*math.Pi/100) }},
	} {
		clean := generate(4000, c.clean)
		y, _ := filled(t, without(withNoise(clean, 0.1), c.gap), gauge, FillOptions{})
		assert.Less(t, rms(c.gap.of(clean), c.gap.of(y)), 0.2, name)
	}
}

func TestANeighbourCarriesAGap(t *testing.T) {
	walk, other, gap := randomWalk(3000, 1), randomWalk(3000, 2), span{1500, 1900}
	var lagging float64
	for name, c := range map[string]struct {
		worst float64
		of    func(t int) float64
	}{
		"in step":       {0.03, func(t int) float64 { return 7 - walk[t]/2 }},
		"a mix of both": {0.03, func(t int) float64 { return walk[t] + other[t] }},
		"delayed":       {0.03, func(t int) float64 { return walk[max(t-17, 0)] }},
		"lagging":       {0.2, func(t int) float64 { lagging += (walk[t] - lagging) / 20; return lagging }},
	} {
		clean := generate(len(walk), func(t float64) float64 { return c.of(int(t)) })
		y, stats := filledBeside(t, gauge, without(withNoise(clean, 0.1), gap), other, walk)
		assert.Less(t, rms(gap.of(clean), gap.of(y)), c.worst, name)
		assert.Zero(t, stats.Guessed, name)
	}
}

func TestALostLeadIsMadeFromTheOthers(t *testing.T) {
	f, x := readSignal(t, shared.Path(t, "corpus/sensors/ecg-ptb-12lead.wav"))
	x = x[:10_000*f.Channels]
	const leadV3 = 8
	damaged, gap := slices.Clone(x), span{5000, 8000}
	for t := gap.start; t < gap.end; t++ {
		damaged[t*f.Channels+leadV3] = nan
	}
	y, _ := filled(t, damaged, f, FillOptions{})
	assert.Greater(t, snr(gap.of(channelOf(x, f, leadV3)), gap.of(channelOf(y, f, leadV3))), 20.0)
}

func TestANeighbourCarriesAGapLongerThanAnyWindow(t *testing.T) {
	const frames, width = 6000, 512 // so that a window is 2,048 frames
	walk, gap := randomWalk(frames, 1), span{1500, 5500}
	clean := generate(frames, func(t float64) float64 { return 1000 + 2*walk[int(t)] })
	others := append([][]float64{walk}, slices.Repeat([][]float64{make([]float64, frames)}, width-2)...)
	y, _ := filledBeside(t, gauge, without(withNoise(clean, 0.1), gap), others...)
	assert.Less(t, rms(gap.of(clean), gap.of(y)), 0.2)
}

func TestPowerIsNeverNegative(t *testing.T) {
	f, x := readSignal(t, "testdata/solar.csv")
	y, stats := filled(t, x, f, FillOptions{})
	assert.Zero(t, slices.Min(channelOf(y, f, 1)))
	assert.EqualValues(t, 144, stats.Filled)
	y, _ = filled(t, x, f, FillOptions{Causal: true})
	assert.Zero(t, slices.Min(channelOf(y, f, 1)))
}

func TestEstimatesKeepAColumnsHabits(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	holes := []span{{100, 101}, {300, 308}, {500, 540}, {700, 790}, {1000, 1060}, {1300, 1330}}
	fill := func(reading func(t float64) float64) []float64 {
		y, _ := filled(t, without(generate(1500, reading), holes...), gauge, FillOptions{})
		return y
	}

	var level float64
	y := fill(func(t float64) float64 {
		if t == 0 || random.IntN(80) == 0 {
			level = 18 + 6*random.Float64()
		}
		return level
	})
	for _, h := range holes {
		assert.LessOrEqual(t, len(slices.Compact(slices.Clone(y[h.start-1:h.end+1]))), 2, "a set point steps once at most")
	}

	states := []float64{200, 404, 500}
	assert.Subset(t, states, fill(func(float64) float64 { return states[random.IntN(3)] }))
	assert.Subset(t, states, fill(func(t float64) float64 { return states[int(t*t/9000)%3] }))
	assert.True(t, slices.IsSorted(fill(func(t float64) float64 { level += max(0, math.Sin(t/30)+random.NormFloat64()); return level })), "a meter")
	assert.Equal(t, 100.0, slices.Max(fill(func(t float64) float64 { return min(100, 90+20*math.Sin(t/25)+random.NormFloat64()) })), "humidity")
}

func TestAGuessIsCalledOne(t *testing.T) {
	random, x := rand.New(rand.NewPCG(3, 3)), 0.0
	wandering := generate(5000, func(float64) float64 { x = 0.98*x + random.NormFloat64(); return x })
	_, stats := filled(t, without(wandering, span{1000, 1010}, span{3000, 3500}), gauge, FillOptions{})
	assert.Equal(t, []int64{510, 500}, []int64{stats.Filled, stats.Guessed})
}

func TestIntervalsHoldMostTrueValues(t *testing.T) {
	for name, c := range map[string]struct {
		format codec.Format
		x      []float64
	}{
		"random walk": {gauge, randomWalk(6000, 4)},
		"sound":       {phone, synth.Voice(6000, 1, 16)},
	} {
		var holes []span
		for start := 50; start < 5900; start += 60 {
			holes = append(holes, span{start, start + 1 + start%7})
		}
		var inside, all float64
		last := int64(-1)
		y, _ := filled(t, without(c.x, holes...), c.format, FillOptions{Report: func(e Estimate) {
			require.Greater(t, e.Frame, last)
			require.True(t, e.Low <= e.Value && e.Value <= e.High)
			if all, last = all+1, e.Frame; e.Low <= c.x[e.Frame] && c.x[e.Frame] <= e.High {
				inside++
			}
		}})
		assert.InDelta(t, 0.94, inside/all, 0.04, name)
		unreported, _ := filled(t, without(c.x, holes...), c.format, FillOptions{})
		assert.Equal(t, unreported, y, name)
	}
}

func TestALineFollowsUnevenTimes(t *testing.T) {
	random, now := rand.New(rand.NewPCG(5, 5)), 0.0
	times := generate(200, func(float64) float64 { now += random.ExpFloat64(); return now })
	f, x := interleave(timed, times, without(times, span{50, 51}, span{100, 105}))
	y, _ := filled(t, x, f, FillOptions{})
	assert.InDeltaSlice(t, times, channelOf(y, f, 1), 0.01)
}

func FuzzFill(f *testing.F) {
	f.Add([]byte("\x01\x02\x00\x04\x00\x00\x09\x03\x01\x02\x00\x04\xff\x00\x09\x03\x01\x02\x07\x04\x00\x80\x09\x03"), uint8(1))
	f.Add([]byte("0000000\x00\x00111111\x001111222222\x00\x00\x00222"), uint8(12))
	f.Fuzz(func(t *testing.T, data []byte, shape uint8) {
		format := codec.Format{Rate: 1, Channels: 1 + int(shape&3), Encoding: codec.Table, Timed: shape&16 != 0}
		if shape&4 != 0 {
			format = codec.Format{Rate: 8000, Channels: format.Channels, Encoding: codec.Float, Bits: 64}
		}
		x := generate(min(len(data), 600)/format.Channels*format.Channels, func(i float64) float64 {
			return []float64{nan, float64(data[int(i)]), math.Ldexp(float64(int8(data[int(i)])), 4*int(int8(data[int(i)])))}[min(int(data[int(i)]), 1)+int(data[int(i)]>>7)]
		})
		y, err := Fill(x, format, FillOptions{Declip: shape&8 != 0, Report: func(e Estimate) {
			require.False(t, math.IsNaN(e.Value) || math.IsInf(e.Value, 0))
		}})
		require.NoError(t, err)
		require.Len(t, y, len(x))
		format.Timed = false
		y, err = Smooth(x, format, SmoothOptions{})
		require.NoError(t, err)
		require.Equal(t, floats.Count(math.IsNaN, x), floats.Count(math.IsNaN, y))
	})
}

func TestAnyLogIsFilledWithinItsIntervals(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 9))
	length := func(most int) int { return int(math.Exp(random.Float64() * math.Log(float64(most)))) }
	for round := range 25 {
		n := 1 + length(1500)
		walk, period := randomWalk(n, uint64(round)), float64(1+length(200))
		readings := []func(t float64) float64{
			func(t float64) float64 { return walk[int(t)] },
			func(t float64) float64 { return math.Round(walk[int(t)] / 4) },
			func(t float64) float64 { return math.Mod(t, period) },
			func(t float64) float64 { return 1e9 + t/8 },
			func(t float64) float64 { return 1e-300 * math.Sin(t/period) },
			func(t float64) float64 { return walk[int(t)] + 9.9e37*float64(random.IntN(100)/99) },
		}
		var columns [][]float64
		for range 1 + random.IntN(3) {
			x, longestGap, longestRun := generate(n, readings[random.IntN(len(readings))]), 1+length(n), 1+length(n)
			known := random.IntN(n)
			for at := 0; at < n; at += length(longestRun) {
				for end := min(at+length(longestGap), n); at < end; at++ {
					if at != known {
						x[at] = nan
					}
				}
			}
			columns = append(columns, x)
		}
		f, x := interleave(gauge, columns...)
		y, _ := filled(t, x, f, FillOptions{Report: func(e Estimate) {
			require.False(t, e.Low > e.Value || e.High < e.Value || math.IsInf(e.Value, 0), "round %d: %+v", round, e)
		}})
		require.False(t, floats.HasNaN(y), "round %d", round)
		y, err := Smooth(x, f, SmoothOptions{})
		require.NoError(t, err)
		require.Equal(t, floats.Count(math.IsNaN, x), floats.Count(math.IsNaN, y))
	}
}

func TestAColumnLoggedLessOftenIsFilledBetterThanByLines(t *testing.T) {
	clean := generate(1201, func(t float64) float64 { return math.Sin(t/9) + math.Sin(t/5.1) })
	for _, every := range []float64{2, 3, 4} {
		sparse := generate(len(clean), func(t float64) float64 { return []float64{clean[int(t)], nan}[int(min(math.Mod(t, every), 1))] })
		y, _ := filled(t, sparse, gauge, FillOptions{})
		assert.Less(t, rms(clean, y), 0.7*rms(clean, byLines(sparse, gauge)), "every %g rows", every)
	}
}

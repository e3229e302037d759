package repair

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
)

func smoothedByDefault(t *testing.T, x []float64) []float64 {
	t.Helper()
	y, err := Smooth(x, gauge, SmoothOptions{})
	require.NoError(t, err)
	return y
}

// With -v -update, this prints the table of docs/smoothing.md.
func TestTheDefaultTakesOutEveryKindOfNoise(t *testing.T) {
	clean, random := generate(8000, func(i float64) float64 { return 20 + 3*math.Sin(i/200) }), rand.New(rand.NewPCG(5, 5))
	var memory float64
	for _, c := range []struct {
		name  string
		worst float64
		read  func(i int, x float64) float64
	}{
		{"white", 0.04, func(_ int, x float64) float64 { return x + 0.3*random.NormFloat64() }},
		{"bursts", 0.06, func(i int, x float64) float64 { return x + (0.05+float64(i%1000/850))*random.NormFloat64() }},
		{"growing", 0.08, func(i int, x float64) float64 { return x + float64(i)/8000*random.NormFloat64() }},
		{"spikes", 0.03, func(_ int, x float64) float64 {
			if random.IntN(50) == 0 {
				x += (2 + 4*random.Float64()) * float64(2*random.IntN(2)-1)
			}
			return x + 0.1*random.NormFloat64()
		}},
		{"correlated", 0.064, func(_ int, x float64) float64 { memory = 0.8*memory + 0.15*random.NormFloat64(); return x + memory }},
		{"rounded", 0.027, func(_ int, x float64) float64 { return math.Round(2*x) / 2 }},
		{"noisy and rounded", 0.027, func(_ int, x float64) float64 { return math.Round(2*x+0.2*random.NormFloat64()) / 2 }},
	} {
		noisy := generate(len(clean), func(i float64) float64 { return c.read(int(i), clean[int(i)]) })
		left := rms(clean, smoothedByDefault(t, noisy))
		assert.Less(t, left, c.worst, c.name)
		if *update {
			local, err := Smooth(noisy, gauge, SmoothOptions{Method: "local"})
			require.NoError(t, err)
			t.Logf("| %s | %.3f | %.3f | %.3f |", c.name, rms(clean, noisy), left, rms(clean, local))
		}
	}
}

func TestNoiseThatChangesIsTakenOut(t *testing.T) {
	f, x := readSignal(t, "testdata/noise-changes.csv")
	y, err := Smooth(x, f, SmoothOptions{})
	require.NoError(t, err)
	left := rms(generate(4000, func(i float64) float64 { return 20 + 3*math.Sin(i/200) }), channelOf(y, f, 1))
	t.Logf("%.3f", left)
	assert.Less(t, left, 0.06)
}

func TestNarrowPeaksSurvive(t *testing.T) {
	keepsPeaks := func(t *testing.T, clean []float64, height, deviation float64) {
		y, peaks := smoothedByDefault(t, withNoise(clean, deviation)), 0
		for i := 1; i+1 < len(clean); i++ {
			if clean[i] > height && clean[i] >= max(clean[i-1], clean[i+1]) {
				peaks++
				require.InDelta(t, clean[i], y[i], 4*deviation, "at %d", i)
			}
		}
		assert.Greater(t, peaks, 10)
	}
	t.Run("two samples wide", func(t *testing.T) {
		keepsPeaks(t, generate(2000, func(i float64) float64 { return math.Exp(-math.Pow(math.Mod(i, 100.3)-50, 2) / 2) }), 0.5, 0.02)
	})
	for name, step := range map[string]int{"ECG at 360 Hz": 1, "ECG at 120 Hz": 3} {
		t.Run(name, func(t *testing.T) {
			ecg := recordings(t, "sensors", "ecg-mitdb-100.wav", false)[0].samples
			keepsPeaks(t, generate(4000, func(i float64) float64 { return ecg[step*int(i)] }), slices.Max(ecg)-100, 8)
		})
	}
}

func TestARandomWalkIsNotTakenForCorrelatedNoise(t *testing.T) {
	random, position := rand.New(rand.NewPCG(1, 1)), 0.0
	for range 5 {
		walk := generate(1500, func(float64) float64 { position += random.NormFloat64(); return position })
		assert.Less(t, rms(walk, smoothedByDefault(t, walk)), 1.0)
	}
}

func TestSmoothingKeepsAColumnFromGoingNegative(t *testing.T) {
	x := generate(600, func(i float64) float64 { return max(0, 100*math.Sin(i/20)) })
	for i, noise := range withNoise(make([]float64, len(x)), 0.05) {
		x[i] *= 1 + noise
	}
	assert.Zero(t, slices.Min(smoothedByDefault(t, x)))
}

func TestExactChannelsAreSmoothedOnlyIfAsked(t *testing.T) {
	f, x := codec.Format{Rate: 1, Channels: 2, Encoding: codec.Table, Exact: []bool{true, false}}, noisyWave(200)
	y, err := Smooth(x, f, SmoothOptions{})
	require.NoError(t, err)
	assert.Equal(t, channelOf(x, f, 0), channelOf(y, f, 0))
	assert.NotEqual(t, channelOf(x, f, 1), channelOf(y, f, 1))
	y, err = Smooth(x, f, SmoothOptions{Channels: []int{0}})
	require.NoError(t, err)
	assert.NotEqual(t, channelOf(x, f, 0), channelOf(y, f, 0))
	assert.Equal(t, channelOf(x, f, 1), channelOf(y, f, 1))
}

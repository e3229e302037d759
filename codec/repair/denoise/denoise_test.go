package denoise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/predictor/smooth"
	"github.com/nutc/nutc/predictor/statespace"
)

var (
	mono  = codec.Format{Channels: 1}
	timed = codec.Format{Channels: 2, Timed: true}
)

func noisyWave(n int) []float64 {
	random, samples := rand.New(rand.NewPCG(1, 0)), make([]float64, n)
	for i := range samples {
		samples[i] = math.Sin(float64(i)/20) + 0.1*random.NormFloat64()
	}
	return samples
}

// run smooths samples, written piece frames at a time.
func run(t *testing.T, f codec.Format, o Options, samples []float64, piece int) ([]float64, *Smoother) {
	t.Helper()
	var out []float64
	o.Channels = []int{f.Channels - 1}
	s := New(f, o, func(before, after []float64) error {
		assert.Len(t, after, len(before))
		out = append(out, after...)
		return nil
	})
	for part := range slices.Chunk(samples, piece*f.Channels) {
		require.NoError(t, s.Write(part))
		require.LessOrEqual(t, len(s.before), s.options.Window*f.Channels)
	}
	require.NoError(t, s.Close())
	require.Len(t, out, len(samples))
	return out, s
}

func TestWindowsLeaveNoSeams(t *testing.T) {
	model := &statespace.Model{
		Transition: [][]float64{{0.99}}, Output: []float64{1}, ProcessNoise: [][]float64{{0.003}}, SensorNoise: 0.01,
		InitialState: []float64{5}, InitialCovariance: [][]float64{{0}},
	}
	for _, n := range []int{511, 512, 513, 896, 897, 3000} {
		samples := noisyWave(n)
		curve, err := smooth.Spline(nil, samples, 100)
		require.NoError(t, err)
		got, _ := run(t, mono, Options{Method: Spline, Stiffness: 100, Window: 512}, samples, 77)
		assert.InDeltaSlice(t, curve.Values, got, 1e-4)

		whole, err := smooth.Kalman{Model: model}.Smooth(samples)
		require.NoError(t, err)
		got, _ = run(t, mono, Options{Method: RTS, Model: model, Window: 512}, samples, n)
		assert.InDeltaSlice(t, whole, got, 1e-6)
	}
}

func TestEveryMethodTakesOutTheNoiseAndKeepsTheGaps(t *testing.T) {
	samples := noisyWave(2500)
	copy(samples[700:], slices.Repeat([]float64{math.NaN()}, 1200))
	samples[100], samples[200] = math.NaN(), math.Inf(1)
	for _, o := range []Options{{Method: Local}, {Method: Local, Sections: []int64{300, 385, 2400}}, {Method: Spline}, {Method: RTS}, {Method: Modified}} {
		o.Window = 512
		got, s := run(t, mono, o, samples, 100)
		for i, z := range samples {
			if finite(z) {
				require.InDelta(t, math.Sin(float64(i)/20), got[i], 0.2, "%s at %d", o.Method, i)
			}
		}
		c := s.Channels()[0]
		assert.True(t, math.IsNaN(got[100]) && math.IsInf(got[200], 1))
		assert.Equal(t, []int64{1298, 0, 1201}, []int64{c.Known, c.Filled, c.Missing})
		assert.Equal(t, 2, c.Skipped)
		assert.InDelta(t, 0.1, c.Removed(), 0.015)

		o.Fill = true
		got, _ = run(t, mono, o, samples, 100)
		assert.InDelta(t, math.Sin(5), got[100], 0.1)
		assert.Less(t, math.Abs(got[890]), 3.0, "deep in the long gap")
	}
}

func TestTimesMayBeUnevenReversedOrMissing(t *testing.T) {
	for _, direction := range []float64{1, -1} {
		var samples []float64
		for i := range 40 {
			time := float64(i * i)
			if i == 21 {
				time = (20*20 + 22*22) / 2
			}
			samples = append(samples, direction*time, 3*time)
		}
		samples[2*21] = math.NaN()
		got, s := run(t, timed, Options{Method: Spline, Stiffness: 1e15}, samples, 40)
		assert.InDeltaSlice(t, samples, got, 1e-6, "a line in time is left alone")
		assert.True(t, s.Uneven())
	}

	s := New(timed, Options{Method: Local, Channels: []int{1}}, nil)
	require.NoError(t, s.Write([]float64{1, 0, 2, 0, 5, 0, 3, 0, 6, 0}))
	assert.ErrorContains(t, s.Close(), "3 follows 5")
}

func TestCheckCountsWindows(t *testing.T) {
	still := &statespace.Model{Transition: [][]float64{{0}}, Output: []float64{1}, ProcessNoise: [][]float64{{0}}, SensorNoise: 0.01}
	_, s := run(t, mono, Options{Method: RTS, Model: still, Check: true, Window: 128}, noisyWave(224), 224)
	c := s.Channels()[0]
	assert.Equal(t, 2, c.Windows)
	assert.Zero(t, c.Fitted)
	assert.Less(t, c.Report.Whiteness, smooth.Significance)
}

func TestTheResultDoesNotDependOnTheUnit(t *testing.T) {
	samples := noisyWave(300)
	for _, method := range []Method{Local, Spline, RTS, Modified} {
		o := Options{Method: method, Window: 256, Order: 2}
		want, plain := run(t, mono, o, samples, 300)
		for _, exponent := range []int{-900, -120, 332, 664, 1023} {
			got, s := run(t, mono, o, scaled(samples, exponent), 300)
			assert.InDeltaSlice(t, want, scaled(got, -exponent), 1e-4, "%s at 2^%d", method, exponent)
			assert.InEpsilon(t, plain.Channels()[0].Removed(), math.Ldexp(s.Channels()[0].Removed(), -exponent), 1e-3)
		}
	}
}

func TestAGivenModelRefusesSamplesBeyondItsReach(t *testing.T) {
	model := &statespace.Model{Transition: [][]float64{{0.9}}, Output: []float64{1}, ProcessNoise: [][]float64{{1}}, SensorNoise: 1}
	s := New(mono, Options{Method: RTS, Model: model, Channels: []int{0}}, nil)
	require.NoError(t, s.Write(append(noisyWave(20), -1e200)))
	require.ErrorContains(t, s.Close(), "1e+200 is beyond")
}

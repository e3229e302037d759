package repair

import (
	"io"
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
	mono  = codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table}
	timed = codec.Format{Rate: 1, Channels: 2, Encoding: codec.Table, Timed: true}
)

func noisyWave(n int) []float64 {
	random, samples := rand.New(rand.NewPCG(1, 0)), make([]float64, n)
	for i := range samples {
		samples[i] = math.Sin(float64(i)/20) + 0.1*random.NormFloat64()
	}
	return samples
}

// smoothed smooths the last channel of samples, which come piece frames at a time.
func smoothed(t *testing.T, f codec.Format, o SmoothOptions, samples []float64, piece int) ([]float64, SmoothStats) {
	t.Helper()
	o.Channels = []int{f.Channels - 1}
	s, err := NewSmoother(&memory{samples, piece * f.Channels, io.EOF}, f, o)
	require.NoError(t, err)
	out, err := drain(s)
	require.Equal(t, io.EOF, err)
	require.Len(t, out, len(samples))
	return out, s.Stats()
}

func scaled(values []float64, exponent int) []float64 {
	return generate(len(values), func(i float64) float64 { return math.Ldexp(values[int(i)], exponent) })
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
		got, _ := smoothed(t, mono, SmoothOptions{Method: "spline", Stiffness: 100, Window: 512}, samples, 77)
		assert.InDeltaSlice(t, curve.Values, got, 1e-4)

		whole, err := smooth.Kalman{Model: model}.Smooth(samples)
		require.NoError(t, err)
		got, _ = smoothed(t, mono, SmoothOptions{Method: "rts", Model: model, Window: 512}, samples, n)
		assert.InDeltaSlice(t, whole, got, 1e-6)
	}
}

func TestEveryMethodTakesOutTheNoiseAndKeepsTheGaps(t *testing.T) {
	samples := noisyWave(2500)
	copy(samples[700:], slices.Repeat([]float64{math.NaN()}, 1200))
	samples[100], samples[200] = math.NaN(), math.Inf(1)
	for _, o := range []SmoothOptions{{}, {Method: "local"}, {Method: "local", Sections: []int64{300, 385, 2400}}, {Method: "spline"}, {Method: "rts"}, {Method: "modified"}} {
		o.Window = 512
		got, s := smoothed(t, mono, o, samples, 100)
		for i, z := range samples {
			if !math.IsNaN(z) && !math.IsInf(z, 0) {
				require.InDelta(t, math.Sin(float64(i)/20), got[i], 0.2, "%s at %d", o.Method, i)
			}
		}
		c := s.Channels[0]
		assert.True(t, math.IsNaN(got[100]) && math.IsInf(got[200], 1))
		assert.Equal(t, []int64{1298, 0, 1201}, []int64{c.Known, c.Filled, c.Missing})
		assert.Zero(t, c.Sparse)
		assert.InDelta(t, 0.1, c.Change, 0.015)

		o.Fill = true
		got, _ = smoothed(t, mono, o, samples, 100)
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
		got, s := smoothed(t, timed, SmoothOptions{Method: "spline", Stiffness: 1e15}, samples, 40)
		assert.InDeltaSlice(t, samples, got, 1e-6, "a line in time is left alone")
		assert.False(t, s.Uneven)
		_, s = smoothed(t, timed, SmoothOptions{Order: 1}, samples, 40)
		assert.True(t, s.Uneven)
	}

	_, err := Smooth([]float64{1, 0, 2, 0, 5, 0, 3, 0, 6, 0}, timed, SmoothOptions{})
	assert.ErrorContains(t, err, "3 follows 5")
}

func TestCheckReportsEachWindow(t *testing.T) {
	still := &statespace.Model{Transition: [][]float64{{0}}, Output: []float64{1}, ProcessNoise: [][]float64{{0}}, SensorNoise: 0.01}
	var starts []int
	smoothed(t, mono, SmoothOptions{Model: still, Window: 128, Check: func(_ int, r smooth.Report) {
		starts = append(starts, r.Parametric.Start)
		assert.Less(t, r.Whiteness, smooth.Significance)
	}}, noisyWave(224), 224)
	assert.Equal(t, []int{0, 96}, starts)
}

func TestTheResultDoesNotDependOnTheUnit(t *testing.T) {
	samples := noisyWave(300)
	for _, method := range []Method{Auto, "local", "spline", "rts", "modified"} {
		o := SmoothOptions{Method: method, Window: 256}
		if method == "rts" || method == "modified" {
			o.Order = 2
		}
		want, plain := smoothed(t, mono, o, samples, 300)
		for _, exponent := range []int{-900, -120, 332, 664, 1023} {
			got, s := smoothed(t, mono, o, scaled(samples, exponent), 300)
			assert.InDeltaSlice(t, want, scaled(got, -exponent), 1e-4, "%s at 2^%d", method, exponent)
			assert.InEpsilon(t, plain.Channels[0].Change, math.Ldexp(s.Channels[0].Change, -exponent), 1e-3)
		}
	}
}

func TestAGivenModelRefusesSamplesBeyondItsReach(t *testing.T) {
	model := &statespace.Model{Transition: [][]float64{{0.9}}, Output: []float64{1}, ProcessNoise: [][]float64{{1}}, SensorNoise: 1}
	_, err := Smooth(append(noisyWave(20), -1e200), mono, SmoothOptions{Model: model})
	require.ErrorContains(t, err, "1e+200 is beyond")
}

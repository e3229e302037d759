package denoise

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/dev/shared"
)

// These tests hold docs/smoothing.md to its advice, and make its table and picture.

var update = flag.Bool("update", false, "redraw docs/smoothing.svg")

func withNoise(clean []float64, deviation float64) []float64 {
	random, noisy := rand.New(rand.NewPCG(1, 0)), make([]float64, len(clean))
	for i, x := range clean {
		noisy[i] = x + deviation*random.NormFloat64()
	}
	return noisy
}

func tabulate(n int, f func(i float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(float64(i))
	}
	return values
}

// gains returns how many decibels of added noise each method takes away.
func gains(t *testing.T, clean []float64, deviation float64) map[Method]float64 {
	t.Helper()
	noisy, gain := withNoise(clean, deviation), map[Method]float64{}
	for _, method := range []Method{Local, Spline, RTS, Modified} {
		got, _ := run(t, mono, Options{Method: method}, noisy, len(noisy))
		gain[method] = 20 * math.Log10(floats.Distance(noisy, clean, 2)/floats.Distance(got, clean, 2))
		t.Logf("%s: %.1f dB", method, gain[method])
	}
	return gain
}

func TestAModelWinsOnSteadyTones(t *testing.T) {
	gain := gains(t, tabulate(4000, func(i float64) float64 { return math.Sin(0.3*i) + math.Sin(1.1*i) }), 0.2)
	assert.Greater(t, min(gain[RTS], gain[Modified]), max(gain[Local], gain[Spline])+5)
}

func TestLocalWinsOnAPeakAndAStep(t *testing.T) {
	clean := tabulate(600, func(i float64) float64 { return i/500 + 3*math.Exp(-(i-200)*(i-200)/36) + 1.5*math.Floor(i/400) })
	gain := gains(t, clean, 0.2)
	assert.Greater(t, gain[Local], max(gain[RTS], gain[Spline])+2)
	if !*update {
		return
	}
	noisy, x := withNoise(clean, 0.2), tabulate(len(clean), func(i float64) float64 { return i })
	figure := chart.Figure{SharedX: true, PanelHeight: 150}
	for _, method := range []Method{Spline, Local} {
		got, _ := run(t, mono, Options{Method: method}, noisy, len(noisy))
		figure.Panels = append(figure.Panels, chart.Panel{Title: "--method " + string(method), Series: []chart.Series{
			{Name: "measured", X: x, Y: noisy, Color: chart.Grey},
			{Name: "smoothed", X: x, Y: got, Color: chart.Blue},
		}})
	}
	var svg bytes.Buffer
	require.NoError(t, figure.Write(&svg, chart.SVG))
	require.NoError(t, os.WriteFile(filepath.Join(shared.Root(t), "docs", "smoothing.svg"), svg.Bytes(), 0o666))
}

func TestLocalWinsOnRecordings(t *testing.T) {
	for name, deviation := range map[string]float64{"sensors/ecg-mitdb-100.wav": 10, "speech8k/libri-198.wav": 300} {
		t.Run(name, func(t *testing.T) {
			wav, err := os.ReadFile(shared.Path(t, "corpus/"+name))
			require.NoError(t, err)
			r, err := signalfile.NewReader(bytes.NewReader(wav), signalfile.ReadOptions{})
			require.NoError(t, err)
			samples, err := r.ReadAll()
			require.NoError(t, err)
			gain := gains(t, tabulate(usualWindow, func(i float64) float64 { return samples[int(i)*r.Format().Channels] }), deviation)
			assert.Greater(t, gain[Local], max(gain[RTS], gain[Spline])+2)
		})
	}
}

package repair

import (
	"bytes"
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

func withNoise(clean []float64, deviation float64) []float64 {
	random, noisy := rand.New(rand.NewPCG(1, 0)), make([]float64, len(clean))
	for i, x := range clean {
		noisy[i] = x + deviation*random.NormFloat64()
	}
	return noisy
}

// gains returns how many decibels of added noise each method takes away.
func gains(t *testing.T, clean []float64, deviation float64) map[Method]float64 {
	t.Helper()
	noisy, gain := withNoise(clean, deviation), map[Method]float64{}
	for _, method := range []Method{"local", "spline", "rts", "modified"} {
		got, _ := smoothed(t, mono, SmoothOptions{Method: method}, noisy, len(noisy))
		gain[method] = 20 * math.Log10(floats.Distance(noisy, clean, 2)/floats.Distance(got, clean, 2))
		t.Logf("%s: %.1f dB", method, gain[method])
	}
	return gain
}

func TestAModelWinsOnSteadyTones(t *testing.T) {
	gain := gains(t, generate(4000, func(i float64) float64 { return math.Sin(0.3*i) + math.Sin(1.1*i) }), 0.2)
	assert.Greater(t, min(gain["rts"], gain["modified"]), max(gain["local"], gain["spline"])+5)
}

func TestLocalWinsOnAPeakAndAStep(t *testing.T) {
	clean := generate(600, func(i float64) float64 { return i/500 + 3*math.Exp(-(i-200)*(i-200)/36) + 1.5*math.Floor(i/400) })
	gain := gains(t, clean, 0.2)
	assert.Greater(t, gain["local"], max(gain["rts"], gain["spline"])+2)
	if !*update {
		return
	}
	noisy, x := withNoise(clean, 0.2), generate(len(clean), func(i float64) float64 { return i })
	figure := chart.Figure{SharedX: true, PanelHeight: 150}
	for _, method := range []Method{"spline", "local"} {
		got, _ := smoothed(t, mono, SmoothOptions{Method: method}, noisy, len(noisy))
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
			gain := gains(t, generate(1<<14, func(i float64) float64 { return samples[int(i)*r.Format().Channels] }), deviation)
			assert.Greater(t, gain["local"], max(gain["rts"], gain["spline"])+2)
		})
	}
}

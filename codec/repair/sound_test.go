package repair

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
)

func clip(x []float64, low, high float64) []float64 {
	return generate(len(x), func(t float64) float64 { return min(max(x[int(t)], low), high) })
}

func TestALostChannelIsMadeFromTheOther(t *testing.T) {
	const frames = 30_000
	right := withNoise(make([]float64, frames), 3000)
	left := generate(frames, func(t float64) float64 { return math.Round(0.6*right[max(int(t)-9, 0)] + 0.2*right[max(int(t)-10, 0)]) })
	for _, gap := range []span{{5000, 5020}, {5000, 28_000}} {
		y, stats := filledBeside(t, phone, without(left, gap), right)
		assert.Greater(t, snr(gap.of(left), gap.of(y)), 40.0, "%v", gap)
		assert.Zero(t, stats.Guessed)
	}
}

func TestClippedPeaksComeBackBeyondTheRails(t *testing.T) {
	x := chord(3000)
	floats.Scale(4, x)
	for _, c := range []struct {
		format    codec.Format
		low, high float64
	}{{phone, math.MinInt16, math.MaxInt16}, {phone, -25_000, 31_000}, {gauge, -50_000, 30_000}} {
		clipped := clip(x, c.low, c.high)
		y, err := Fill(clipped, c.format, FillOptions{Declip: true})
		require.NoError(t, err)
		assert.Greater(t, snr(x, y), snr(x, clipped)+15)
		assert.Equal(t, clipped, clip(y, c.low, c.high), "nothing within the rails changes")
	}
}

func TestWhatIsNotClippedIsLeftAlone(t *testing.T) {
	for name, sample := range map[string]func(t float64) float64{
		"a slow tone":     func(t float64) float64 { return math.Round(300 * math.Sin(t/90)) },
		"a tone in step":  func(t float64) float64 { return math.Round(9000 * math.Sin(t*math.Pi/50)) },
		"a square wave":   func(t float64) float64 { return math.Copysign(9000, math.Sin(t/9)) },
		"resting at zero": func(t float64) float64 { return math.Round(max(0, 800*math.Sin(t/40))) },
	} {
		x := generate(2000, sample)
		y, err := Fill(x, phone, FillOptions{Declip: true})
		require.NoError(t, err)
		assert.True(t, slices.Equal(x, y), name)
	}
}

// With -v -update, this prints the figures of docs/repair.md.
func TestDeclippingGainsOnSpeech(t *testing.T) {
	speech := recordings(t, "speech8k", "*.wav", *update)
	if !*update {
		speech = speech[:1]
	}
	for _, share := range []float64{0.25, 0.5} {
		var before, after float64
		for _, r := range speech {
			rail := math.Round(share * floats.Norm(r.samples, math.Inf(1)))
			clipped := clip(r.samples, -rail, rail)
			y, err := Fill(clipped, r.format, FillOptions{Declip: true})
			require.NoError(t, err)
			before, after = before+snr(r.samples, clipped)/float64(len(speech)), after+snr(r.samples, y)/float64(len(speech))
		}
		t.Logf("clipped at %g of the peak: %.1f dB becomes %.1f", share, before, after)
		assert.Greater(t, after, before+3)
	}
}

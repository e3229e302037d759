package estoi_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/nutc/nutc/internal/dev/synth"
	"github.com/nutc/nutc/internal/estoi"
)

func rounded(x []float64, step float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		y[i] = math.Floor(x[i]/step+0.5) * step
	}
	return y
}

// The scores are those of tools/estoi.py in the shared material, on NumPy and SciPy.
func TestAgreesWithTheReference(t *testing.T) {
	x := synth.Voice(48_000, 1, 16)
	for _, c := range []struct{ rate, step, score float64 }{
		{8000, 512, 0.85473},
		{8000, 8192, 0.29232},
		{10000, 2048, 0.76130},
		{16000, 2048, 0.79373},
		{44100, 2048, 0.58411},
	} {
		assert.InDelta(t, c.score, estoi.Score(x, rounded(x, c.step), c.rate), 1e-4, "%+v", c)
	}
}

func TestEdges(t *testing.T) {
	x := synth.Voice(12_000, 1, 16)
	silence := make([]float64, len(x))
	assert.InDelta(t, 1, estoi.Score(x, x[:11_000], 8000), 1e-6, "a copy, cut short")
	assert.Zero(t, estoi.Score(x, silence, 8000))
	assert.True(t, math.IsNaN(estoi.Score(silence, x, 8000)), "nothing to understand")
	assert.True(t, math.IsNaN(estoi.Score(x[:3000], x, 8000)), "too short")
	assert.True(t, math.IsNaN(estoi.Score(nil, nil, 8000)), "empty")
	x[500] = math.NaN()
	assert.InDelta(t, 1, estoi.Score(x, x, 8000), 1e-6, "a missing sample")
}

package lpc

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
)

func TestBothRecursionsFindAProcess(t *testing.T) {
	want := Filter{1, -1.2, 0.7}
	random, x := rand.New(rand.NewPCG(1, 2)), make([]float64, 20_000)
	for i := 2; i < len(x); i++ {
		x[i] = random.NormFloat64() - want[1]*x[i-1] - want[2]*x[i-2]
	}

	assert.InDeltaSlice(t, want, Burg(x, 2, func(f, b []float64) (float64, bool) {
		return -2 * floats.Dot(f, b) / (floats.Dot(f, f) + floats.Dot(b, b)), true
	}), 0.02)

	var correlation [3]float64
	for lag := range correlation {
		correlation[lag] = floats.Dot(x[lag:], x[:len(x)-lag]) / float64(len(x))
	}
	f, variance := Filter{1}, correlation[0]
	for range 2 {
		k := f.Levinson(correlation[:], variance)
		f, variance = f.AddStage(k), variance*(1-k*k)
	}
	assert.InDeltaSlice(t, want, f, 0.02)
	assert.InDelta(t, 1, variance, 0.05)
}

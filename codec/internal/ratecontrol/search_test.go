package ratecontrol

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/internal/packet"
)

func runSearch(t *testing.T, s *search, guess packet.Level, cost func(step float64) float64) (final float64, trials int) {
	s.Start(guess)
	for again := true; again; trials++ {
		require.Less(t, trials, 40)
		final = cost(s.Level().Step())
		again = s.Observe(final)
	}
	return final, trials
}

func TestSearchLandsQuicklyOnSmoothCosts(t *testing.T) {
	for kind, cost := range map[Cost]func(float64) float64{
		Noise: func(step float64) float64 { return 80 * math.Pow(step, 1.6) },
		Bytes: func(step float64) float64 { return 1000 / 8 * math.Log2(1+1e3/step) },
	} {
		for answer := 3.0; answer < 3000; answer *= 1.7 {
			high := cost(answer)
			s := search{Cost: kind, Low: 0.98 * high, High: high, Samples: 1000, Coarsest: 20 * packet.Octave, Grain: 1, Patience: 12}
			final, trials := runSearch(t, &s, 6*packet.Octave, cost)
			assert.InDelta(t, 0.99*high, final, 0.0101*high)
			assert.LessOrEqual(t, trials, 6)
		}
	}
}

// Only the safest level is sure to fit. All the others cost whatever they like.
func TestSearchNeverEndsOverBudget(t *testing.T) {
	for seed := range uint64(500) {
		s := search{Cost: Cost(seed % 2), Low: 95, High: 100, Samples: 100, Coarsest: 30 * packet.Octave, Grain: packet.Level(1 + seed%3/2*31), Patience: 4}
		final, _ := runSearch(t, &s, packet.Level(seed*13), func(step float64) float64 {
			if s.Cost == Noise && step == 1 || s.Cost == Bytes && step == s.Coarsest.Step() {
				return 0
			}
			return rand.New(rand.NewPCG(seed, math.Float64bits(step))).Float64() * float64(100+seed*seed)
		})
		require.LessOrEqual(t, final, 100.0)
		require.True(t, s.Fits())
	}
}

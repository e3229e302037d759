package rate

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPortableMathMatchesTheLibrary(t *testing.T) {
	for x := -900.3; x < 900; x += 1.37 {
		require.InEpsilon(t, math.Exp2(x), Exp2(x), 1e-11)
		require.InDelta(t, x, Log2(math.Exp2(x)), 1e-11)
	}
	assert.Greater(t, PowerRatio(30), 1000.0)
	assert.InEpsilon(t, 1000, PowerRatio(30), 1e-8)
}

func TestLevels(t *testing.T) {
	for level, step := range map[Level]float64{0: 1, Octave: 2, Octave / 2: 1.5, -3 * Octave: 0.125} {
		assert.Equal(t, step, level.Step())
		assert.Equal(t, level, LevelOf(step))
	}
}

func runSearch(t *testing.T, s *Search, guess Level, cost func(step float64) float64) (final float64, trials int) {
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
			s := Search{Cost: kind, Low: 0.98 * high, High: high, Samples: 1000, Coarsest: 20 * Octave, Grain: 1, Patience: 12}
			final, trials := runSearch(t, &s, 6*Octave, cost)
			assert.InDelta(t, 0.99*high, final, 0.0101*high)
			assert.LessOrEqual(t, trials, 6)
		}
	}
}

// Only the safest level is sure to fit. All the others cost whatever they like.
func TestSearchNeverEndsOverBudget(t *testing.T) {
	for seed := range uint64(500) {
		s := Search{Cost: Cost(seed % 2), Low: 95, High: 100, Samples: 100, Coarsest: 30 * Octave, Grain: Level(1 + seed%3/2*31), Patience: 4}
		final, _ := runSearch(t, &s, Level(seed*13), func(step float64) float64 {
			if s.Cost == Noise && step == 1 || s.Cost == Bytes && step == s.Coarsest.Step() {
				return 0
			}
			return rand.New(rand.NewPCG(seed, math.Float64bits(step))).Float64() * float64(100+seed*seed)
		})
		require.LessOrEqual(t, final, 100.0)
		require.True(t, s.Fits())
	}
}

func TestSurveySharesNoiseEvenlyAndStaysSmall(t *testing.T) {
	v := Survey{Cost: Noise, Capacity: 16}
	for i := range 1024 { // silence, then a loud half
		v.Add(Stretch{Frames: 10, Samples: 10, Demand: float64(i / 512 * 1e6)})
	}
	assert.LessOrEqual(t, len(v.stretches), 16)
	share, _, _ := v.Take(5120, 1000)
	assert.InDelta(t, 0, share, 1e-3)
	share, _, _ = v.Take(1280, 1000)
	assert.InEpsilon(t, 250, share, 1e-4)
	assert.InEpsilon(t, 3840, v.Rest().Frames, 1e-9)
}

func TestRationSavesButNeverBorrows(t *testing.T) {
	block := []Stretch{{Samples: 100, Demand: 1e9}}
	shares, _ := Ration([][]Stretch{block, block, block, block}, []float64{10, 500, 20, 80}, 5)
	assert.InEpsilonSlice(t, []float64{15, 200, 200, 200}, shares, 1e-4)
}

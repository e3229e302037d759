package predictor

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// bias returns how far the mean coefficients are from those of resonance when
// 30% of samples are lost, leaving out the first fifth.
func bias(p Predictor) (first, second float64) {
	const n = 100_000
	random := rand.New(rand.NewPCG(8, 8))
	for i, x := range resonance(8, n) {
		if random.Float64() < 0.3 {
			p.Skip()
		} else {
			p.Observe(x)
		}
		if i >= n/5 {
			a := p.Coefficients()
			first += a[0] - 1.5
			second += a[1] + 0.7
		}
	}
	return math.Abs(first) / float64(n-n/5), math.Abs(second) / float64(n-n/5)
}

func TestTheKalmanFilterRemovesTheBiasOfRLS(t *testing.T) {
	first, second := bias(maker(NewKalmanRLS).must(t, 2, 0.999))
	assert.Less(t, max(first, second), 0.01)
	first, _ = bias(maker(NewRLS).must(t, 2, 0.999))
	assert.InDelta(t, 0.18, first, 0.03)
}

func TestKalmanRLSNeverDiverges(t *testing.T) {
	runs := 200
	if testing.Short() {
		runs = 10
	}
	for seed := range uint64(runs) {
		x := resonance(seed, 5000)
		loss := []float64{0.3, 0.6, 0.85, 0.95}[seed%4]
		p := maker(NewKalmanRLS).must(t, 2+int(seed%11), 0.99)
		require.Greater(t, gain(x, run(p, x, loss, seed), 0), -1.0, "seed %d", seed)
	}
}

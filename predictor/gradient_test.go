package predictor

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/predictor/internal/matrix"
)

func TestBadGradientOptionsAreNamed(t *testing.T) {
	for want, o := range map[string]GradientOptions{
		"order":  {Step: 0.1},
		"step":   {Order: 2, Step: math.NaN()},
		"window": {Order: 2, Step: 0.1, Window: 5000},
		"past":   {Order: 2, Step: 0.1, Past: 3},
	} {
		_, err := NewGradient(o)
		assert.ErrorContains(t, err, want)
	}
}

// replay runs x, with NaN for missing, through a past under a fixed model.
func replay(p past, a matrix.Vector, x []float64) (guess float64, slope matrix.Vector) {
	l := &level{peak: 1e9}
	for _, v := range x {
		if math.IsNaN(v) {
			p.skip(&a, p.expect(&a), l)
		} else {
			slope = p.slope(&a, l)
			p.observe(&a, v, p.expect(&a), &slope, l)
		}
	}
	return p.expect(&a), p.slope(&a, l)
}

func TestPastsMatchTheThesisExample(t *testing.T) {
	const a1, a2, x3, x4, x6 = 1.5, -0.7, 3.0, -2.0, 5.0
	const c = a1 * a2 / (1 + a1*a1)
	for want, p := range map[float64]past{ // equations (2.23) to (2.25)
		a1*x6 + a1*a2*x4 + a2*a2*x3:                              &guessedPast{order: 2},
		(a1*a1*a1+2*a1*a2)*x4 + (a1*a1*a2+a2*a2)*x3:              &guessedPast{order: 2, needsRun: true},
		(a1+c)*x6 + (a1*a2-c*(a1*a1+a2))*x4 + (a2*a2-c*a1*a2)*x3: &incompletePast{order: 2},
	} {
		guess, _ := replay(p, matrix.Vector{a1, a2}, []float64{1, 1, x3, x4, math.NaN(), x6})
		assert.InDelta(t, want, guess, 1e-12)
	}
}

func TestSlopesMatchFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 9))
	a := matrix.Vector{0.9, -0.4, 0.3}
	for range 20 {
		x := make([]float64, horizon)
		plain := newPlainKalman(3)
		for i := range x {
			plain.predict(a[:3])
			if x[i] = random.NormFloat64(); random.IntN(2) == 0 {
				x[i] = math.NaN()
			} else {
				plain.update(x[i])
			}
		}
		best, _ := replay(&incompletePast{order: 3}, a, x)
		require.InDelta(t, plain.predict(a[:3]), best, 1e-9, "the optimal predictor is the Kalman filter")

		for _, p := range []past{&guessedPast{order: 3}, &guessedPast{order: 3, needsRun: true}, &incompletePast{order: 3}} {
			guess, slope := replay(p.clone(), a, x)
			for j := range 3 {
				nudged := a
				nudged[j] += 1e-7
				moved, _ := replay(p.clone(), nudged, x)
				require.InDelta(t, (moved-guess)/1e-7, slope[j], 1e-4)
			}
		}
	}
}

func TestOnlyAGuessedPastIsBiased(t *testing.T) {
	for name, want := range map[string]float64{"instant": 0.17, "sliding": 0.17, "k-step": 0, "incomplete": 0} {
		first, _ := bias(gradients[name].must(t, 2, 0.997))
		assert.InDelta(t, want, first, 0.03, name)
	}
	// Old gradients keep pushing, so a growing window swings about the same value for long.
	first, _ := bias(gradients["growing"].must(t, 2, 0.997))
	assert.InDelta(t, 0.17, first, 0.1)
}

func TestASlidingWindowSpansTimeNotKnownSamples(t *testing.T) {
	window := newAverage(3)
	mean := func(change float64) float64 {
		v := matrix.Vector{change}
		window.add(&v, 1)
		return v[0]
	}
	assert.Equal(t, 2.0, mean(2))
	window.skip(1)
	assert.Equal(t, 3.0, mean(4))
	assert.Equal(t, 6.0, mean(8))
}

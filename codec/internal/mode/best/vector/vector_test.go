package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// random returns values of many magnitudes, so that any change in the order of
// rounding shows.
func random(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.Ldexp(r.NormFloat64(), r.IntN(12))
	}
	return x
}

func TestTwinsAgreeToTheBit(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for n := Lanes; n <= 72; n += Lanes {
		x, y, matrix := random(r, n), random(r, n), random(r, n*n)
		require.Equal(t, dotGo(x, y), Dot(x, y))
		require.Equal(t, leastGo(x), Least(x))

		want, got := slices.Clone(y), slices.Clone(y)
		addScaledGo(want, x, 0.3)
		AddScaled(got, x, 0.3)
		require.Equal(t, want, got)

		mismatchGo(want, x, 1.7, 0.9)
		Mismatch(got, x, 1.7, 0.9)
		require.Equal(t, want, got)

		transformGo(want, x, matrix)
		Transform(got, x, matrix)
		require.Equal(t, want, got)

		wantMatrix := slices.Clone(matrix)
		downdateGo(want, wantMatrix, math.Sqrt(0.3), 1.1)
		Downdate(got, matrix, 0.3, 1.1)
		require.Equal(t, want, got)
		require.Equal(t, wantMatrix, matrix)
	}
}

func TestWorkedExamples(t *testing.T) {
	x := []float64{1, 2, 3, 4}
	require.Equal(t, 30.0, Dot(x, x))
	require.Equal(t, 3, Least([]float64{5, 4, 3, 1, 1, 2, 1, 9}), "the first of equals")

	y := []float64{1, 1, 1, 1}
	AddScaled(y, x, 2)
	require.Equal(t, []float64{3, 5, 7, 9}, y)
	Mismatch(y, x, 2, 10)
	require.Equal(t, []float64{31, 50, 71, 94}, y)

	matrix := []float64{0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0}
	Transform(y, x, matrix)
	require.Equal(t, []float64{4, 1, 2, 3}, y)
	Downdate([]float64{1, 2, 0, 0}, matrix, 4, 10)
	require.Equal(t, []float64{-4, 2, 0, 0, -8, -16, 10, 0, 0, 0, 0, 10, 10, 0, 0, 0}, matrix)
}

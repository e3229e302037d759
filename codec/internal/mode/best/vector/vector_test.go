package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// The tests hold each loop to the format's definition of it, written as plainly as can be.

// eachForm runs a test on every twin that this CPU has, and on the Go forms.
func eachForm(t *testing.T, test func(t *testing.T, random func(n int) []float64)) {
	t.Helper()
	defer func(avx2, avx512 bool) { hasAVX2, hasAVX512 = avx2, avx512 }(hasAVX2, hasAVX512)
	r := rand.New(rand.NewPCG(1, 2))
	random := func(n int) []float64 { // of many magnitudes, so that any change in the order of rounding shows
		x := make([]float64, n)
		for i := range x {
			x[i] = math.Ldexp(r.NormFloat64(), r.IntN(12))
		}
		return x
	}
	t.Run("widest", func(t *testing.T) { test(t, random) })
	hasAVX512 = false
	t.Run("without AVX-512", func(t *testing.T) { test(t, random) })
	hasAVX2 = false
	t.Run("without AVX2", func(t *testing.T) { test(t, random) })
}

func lengths() []int {
	all := []int{128, 256, 512}
	for n := Quad; n <= 64; n += Quad {
		all = append(all, n)
	}
	return all
}

func plainDot(x, y []float64) float64 {
	var sums [16]float64
	for i := range x {
		if i < len(x)/16*16 {
			sums[i%16] += float64(x[i] * y[i])
		} else {
			sums[i%4] += float64(x[i] * y[i])
		}
	}
	for half := 8; half > 0; half /= 2 {
		for i := range half {
			sums[i] += sums[i+half]
		}
	}
	return sums[0]
}

func plusScaled(y, x []float64, gain float64) []float64 {
	sum := slices.Clone(y)
	for i := range sum {
		sum[i] += float64(gain * x[i])
	}
	return sum
}

func times(rows [][]float64, x []float64) []float64 {
	sum := make([]float64, len(rows))
	for i, row := range rows {
		sum = plusScaled(sum, row, x[i])
	}
	return sum
}

func downdated(rows [][]float64, g []float64, scale, keep float64) (result [][]float64) {
	zeros := make([]float64, len(g))
	v := plusScaled(zeros, g, scale)
	for i, row := range rows {
		result = append(result, plusScaled(plusScaled(zeros, row, keep), v, -v[i]))
	}
	return result
}

func TestFilters(t *testing.T) {
	eachForm(t, func(t *testing.T, random func(int) []float64) {
		for _, n := range lengths() {
			f := Filter{Weights: random(n), Inputs: random(n), Direction: random(n), Move: 0.3}
			want := plusScaled(f.Weights, f.Direction, f.Move)
			require.Equal(t, plainDot(want, f.Inputs), f.Predict(), n)
			require.Equal(t, Filter{want, f.Inputs, f.Direction, 0}, f)

			history := random(n + 2)
			want = plusScaled(want, history[1:], 0.7)
			require.Equal(t, plainDot(want, history), Adapt(f.Weights, history, 0.7), n)
			require.Equal(t, want, f.Weights)

			var dots [3]float64
			Correlate(&dots, want, history)
			require.Equal(t, [3]float64{plainDot(want, history), plainDot(want, history[1:]), plainDot(want, history[2:])}, dots)

			b := Blend{random(n), [3][]float64{random(n), random(n), random(n)}, [3]float64{0.1, 0.2, 0.7}}
			b.Add()
			require.Equal(t, plusScaled(plusScaled(plusScaled(make([]float64, n), b.Parts[0], 0.1), b.Parts[1], 0.2), b.Parts[2], 0.7), b.Sum)
		}
	})
}

func TestFit(t *testing.T) {
	eachForm(t, func(t *testing.T, random func(int) []float64) {
		for _, n := range lengths()[3:] {
			rowsOf := func(matrix []float64) (rows [][]float64) {
				for i := range n {
					rows = append(rows, matrix[i*Padded(n):][:n])
				}
				return rows
			}
			f := Fit{Filter{Weights: random(n), Inputs: random(n), Direction: random(n)}, 0.01, 1.1}
			from, apart := random(MatrixSize(n)), random(MatrixSize(n))
			for _, to := range [][]float64{apart, from} {
				want := downdated(rowsOf(from), f.Direction, f.Scale, f.Keep)
				direction := times(want, f.Inputs)
				require.Equal(t, plainDot(direction, f.Inputs), f.Project(from, to), n)
				require.Equal(t, direction, f.Direction)
				require.Equal(t, want, rowsOf(to))
			}
		}
	})
}

func TestKalman(t *testing.T) {
	const n = KalmanOrder
	eachForm(t, func(t *testing.T, random func(int) []float64) {
		var k Kalman
		gain, want := make([]float64, n), slices.Repeat([][]float64{make([]float64, n)}, n)
		for range 2 * n {
			k.Scale, k.Share, k.Variance = 1e-5, 1e-4, random(1)[0]
			border := plusScaled(make([]float64, n), append([]float64{k.Variance}, gain...), k.Share)
			old := downdated(want, gain, k.Scale, 1)
			want = [][]float64{border}
			for i, row := range old[:n-1] {
				want = append(want, append([]float64{border[i+1]}, row[:n-1]...))
			}
			filter, past := random(n), random(n)
			gain = times(want, filter)
			require.Equal(t, plainDot(gain, filter), k.Project(filter))

			corrected := plusScaled(past, gain, 0.3)
			k.Correct(past, 0.3)
			require.Equal(t, corrected, past)
		}
	})
}

func TestLags(t *testing.T) {
	eachForm(t, func(t *testing.T, random func(int) []float64) {
		for n := LagGroup; n <= 9*LagGroup; n += LagGroup {
			sums, x := random(n), random(n)
			want := make([]float64, n)
			for i := range want {
				want[i] = float64(0.9*sums[i]) + float64((x[i]-1.7)*(x[i]-1.7))
			}
			Mismatch(sums, x, 1.7, 0.9)
			require.Equal(t, want, sums)
			require.Equal(t, slices.Index(x, slices.Min(x)), Least(x))
		}
		equals := make([]float64, 2*LagGroup)
		for at := range slices.Backward(equals) {
			equals[at] = -1
			require.Equal(t, at, Least(equals), "the first of equals")
		}
	})
}

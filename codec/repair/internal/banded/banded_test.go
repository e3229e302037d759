package banded

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func noise(random *rand.Rand, n int) []float64 {
	x := Zeros(nil, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

func TestAccumulateMatchesItsFormulaBitForBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for columns := range 70 {
		stride, weights := 1+random.IntN(80), noise(random, random.IntN(9))
		rows, sums := noise(random, len(weights)*stride+columns), noise(random, columns)
		want := slices.Clone(sums)
		for j := range want {
			for k, w := range weights {
				want[j] += float64(w * rows[k*stride+j])
			}
		}
		Accumulate(sums, weights, rows, stride)
		require.Equal(t, want, sums)
	}
}

func TestSolveAndInvertMatchDenseAlgebra(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var system System // reused, as it is in earnest
	for range 40 {
		times, reach := []int{0}, 1+random.IntN(90)
		for range random.IntN(120) {
			times = append(times, times[len(times)-1]+1+random.IntN(2)+100*(random.IntN(60)/59))
		}
		n := len(times)
		system.Reset(times, reach, reach+random.IntN(50))
		dense := mat.NewSymDense(n, nil)
		for v := range n {
			row := system.Row(v)
			copy(row, noise(random, len(row)))
			row[0] += 40
			for j, element := range row {
				dense.SetSym(v, v+j, element)
			}
		}
		b := noise(random, n)
		var inverse mat.Dense
		var want mat.VecDense
		require.NoError(t, inverse.Inverse(dense))
		want.MulVec(&inverse, mat.NewVecDense(n, b))

		system.Solve(b)
		require.InDeltaSlice(t, want.RawVector().Data, b, 1e-12)
		system.Invert()
		for v := range n {
			row := system.Inverse(v)
			require.InDeltaSlice(t, inverse.RawRowView(v)[v:v+len(row)], row, 1e-12)
		}
	}
}

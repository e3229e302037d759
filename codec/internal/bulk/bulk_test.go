package bulk

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// extremes returns samples that are mostly at the ends of their range.
func extremes(r *rand.Rand, n, width int) []int32 {
	samples := make([]int32, n)
	for i := range samples {
		samples[i] = []int32{math.MinInt32, math.MaxInt32, int32(r.Uint32())}[r.IntN(3)] >> (32 - width)
	}
	return samples
}

// onEachWidth runs a test with the widest vectors that the CPU has, and without AVX-512.
func onEachWidth(t *testing.T, test func(*testing.T)) {
	if test(t); hasAVX512 {
		hasAVX512 = false
		defer func() { hasAVX512 = true }()
		t.Run("AVX2", test)
	}
}

func TestPairs(t *testing.T) { onEachWidth(t, testPairs) }

func testPairs(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for n := range 70 {
		pairs, left, right, floats := extremes(r, 2*n, 24), make([]int32, n), make([]int32, n), make([]float64, 2*n)
		SplitPairs(left, right, pairs)
		shifts := [2]int{r.IntN(9), r.IntN(9)}
		FloatPairs(floats, left, right, shifts[0], shifts[1])
		for i, x := range pairs {
			require.Equal(t, x, [][]int32{left, right}[i%2][i/2])
			require.Equal(t, math.Ldexp(float64(x), shifts[i%2]), floats[i])
		}
	}
}

func TestConversionsStopAtTheFirstMisfit(t *testing.T) { onEachWidth(t, testConversions) }

func testConversions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		n, width := 1+r.IntN(70), 4+r.IntN(29)
		want, floats, got := extremes(r, n, width), make([]float64, n), make([]int32, n)
		Floats(floats, want, 32-width)
		require.Equal(t, math.Ldexp(float64(want[0]), 32-width), floats[0])
		Floats(floats, want, 0)
		require.Equal(t, n, Integers(got, floats, width))
		require.Equal(t, want, got)

		bad, limit := r.IntN(n), math.Ldexp(1, width-1)
		floats[bad] = []float64{limit, -limit - 1, 0.5, math.NaN(), math.Inf(-1), 1 << 32}[r.IntN(6)]
		require.Equal(t, bad, Integers(got, floats, width))
	}
}

func TestDistanceIsExact(t *testing.T) { onEachWidth(t, testDistance) }

func testDistance(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for width := 4; width <= 32; width++ {
		xs := extremes(r, r.IntN(5000), width)
		for _, ys := range [][]int32{nil, extremes(r, len(xs), width)} {
			sum, largest := new(big.Int), int64(0)
			for i, x := range xs {
				d := big.NewInt(int64(x))
				if ys != nil {
					d.Sub(d, big.NewInt(int64(ys[i])))
				}
				largest = max(largest, d.Abs(d).Int64())
				sum.Add(sum, d.Mul(d, d))
			}
			want, _ := sum.Float64()
			got, worst := Distance(xs, ys, width)
			require.InEpsilon(t, want, got, 1e-15)
			require.Equal(t, largest, worst)
		}
	}
}

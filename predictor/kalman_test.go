package predictor

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/nutc/nutc/predictor/internal/matrix"
)

// plainKalman is equations (10) to (15) of the 2006 paper, as they are printed.
type plainKalman struct {
	state      *mat.VecDense
	covariance *mat.Dense
}

func newPlainKalman(order int) *plainKalman {
	return &plainKalman{mat.NewVecDense(order, nil), mat.NewDense(order, order, nil)}
}

func (k *plainKalman) predict(coefficients []float64) float64 {
	n := len(coefficients)
	transition := mat.NewDense(n, n, nil)
	transition.SetRow(0, coefficients)
	for i := 1; i < n; i++ {
		transition.Set(i, i-1, 1)
	}
	k.state.MulVec(transition, mat.VecDenseCopyOf(k.state))
	k.covariance.Product(transition, mat.DenseCopyOf(k.covariance), transition.T())
	k.covariance.Set(0, 0, k.covariance.At(0, 0)+1)
	return k.state.AtVec(0)
}

func (k *plainKalman) update(x float64) {
	var gain mat.VecDense
	gain.ScaleVec(1/k.covariance.At(0, 0), k.covariance.ColView(0))
	k.state.AddScaledVec(k.state, x-k.state.AtVec(0), &gain)
	k.covariance.RankOne(k.covariance, -1, &gain, mat.VecDenseCopyOf(k.covariance.RowView(0)))
}

func TestWindowMatchesAPlainKalmanFilter(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, order := range []int{1, 2, 3, 4, 5, 12, 31, 32} {
		for _, loss := range []float64{0.05, 0.5, 0.9} {
			fast, plain := window{order: order}, newPlainKalman(order)
			var a matrix.Vector
			for step := range 200 {
				if step%10 == 0 {
					for i := range order {
						a[i] = random.NormFloat64() / float64(i+1)
					}
					stabilise(&a, order)
				}
				guess := fast.expect(&a)
				require.InDelta(t, plain.predict(a[:order]), guess, 1e-9, "order %d, step %d", order, step)
				if x := random.NormFloat64(); random.Float64() < loss {
					fast.skip(&a, guess)
				} else {
					fast.observe(&a, x, x-guess, &level{peak: huge})
					plain.update(x)
				}
				require.InDeltaSlice(t, plain.state.RawVector().Data, fast.samples[:order], 1e-9)
			}
		}
	}
}

func TestStabiliseLeavesPolesInsideTheUnitCircle(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	radius := func(a []float64) float64 {
		companion := mat.NewDense(len(a), len(a), nil)
		companion.SetRow(0, a)
		for i := 1; i < len(a); i++ {
			companion.Set(i, i-1, 1)
		}
		var eigen mat.Eigen
		require.True(t, eigen.Factorize(companion, mat.EigenNone))
		var largest float64
		for _, pole := range eigen.Values(nil) {
			largest = max(largest, real(pole)*real(pole)+imag(pole)*imag(pole))
		}
		return largest
	}
	for range 200 {
		order := 1 + random.IntN(12)
		var a matrix.Vector
		for i := range order {
			a[i] = random.NormFloat64() / 2
		}
		before := a
		stabilise(&a, order)
		require.Less(t, radius(a[:order]), 1.0)
		require.Equal(t, radius(before[:order]) < 1, a == before, "only an unstable model changes")
	}
}

package smooth

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nutc/nutc/predictor/internal/linear"
)

// steadyCovariance solves the algebraic Riccati equation (2.6.4) by the doubling
// algorithm, whose k-th round is worth 2^k steps of the Kalman filter.
func steadyCovariance(s linear.System) ([][]float64, error) {
	n := len(s.Output)
	a, p := mat.DenseCopyOf(dense(s.Transition).T()), dense(s.ProcessNoise)
	var information mat.Dense
	information.Outer(1/s.SensorNoise, mat.NewVecDense(n, s.Output), mat.NewVecDense(n, s.Output))
	for range 60 {
		var w, wa, wi, gainedP, gainedI mat.Dense
		w.Mul(&information, p)
		for i := range n {
			w.Set(i, i, w.At(i, i)+1)
		}
		// Poor conditioning is reported as an error, and only costs digits here.
		_, _ = wa.Solve(&w, a), wi.Solve(&w, &information)
		gainedP.Product(a.T(), p, &wa)
		gainedI.Product(a, &wi, a.T())
		p.Add(p, &gainedP)
		information.Add(&information, &gainedI)
		a.Mul(a, &wa)
		size := floats.Norm(p.RawMatrix().Data, 1)
		if !linear.Usable(size) {
			break
		}
		if mat.Norm(&gainedP, 1) <= 1e-15*size {
			p.Add(p, mat.DenseCopyOf(p.T()))
			p.Scale(0.5, p)
			return slices.Collect(slices.Chunk(p.RawMatrix().Data, n)), nil
		}
	}
	return nil, errors.New("the model has no steady state, which the modified Kalman smoother needs: part of its state drifts without showing in the output")
}

func dense(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows), slices.Concat(rows...))
}

// bestStart is (2.6.17): the initial state that would have left the least squared
// residuals, given the steps of a filter that started from zero.
func (s *smoother) bestStart(steps []step) []float64 {
	const forgotten = 1e-12
	n := len(s.system.Output)
	// effects[j] is how the filter's state depends on element j of its start.
	effects := slices.Collect(slices.Chunk(make([]float64, n*n), n))
	for j := range effects {
		effects[j][j] = 1
	}
	var rows, residuals []float64
	next := make([]float64, n)
	for _, st := range steps {
		known := !math.IsNaN(st.innovation)
		left := s.system.SensorNoise / st.variance // the share of an innovation that correction leaves
		if known {
			residuals = append(residuals, left*st.innovation)
		}
		var size float64
		for _, effect := range effects {
			if known {
				seen := floats.Dot(s.system.Output, effect)
				rows = append(rows, left*seen)
				floats.AddScaled(effect, -seen/st.variance, st.cross)
			}
			if st.moved {
				s.transition.Apply(next, effect)
				copy(effect, next)
			}
			size += floats.Norm(effect, 1)
		}
		if size < forgotten || !linear.Usable(size) {
			break
		}
	}

	start := mat.NewVecDense(n, nil)
	var svd mat.SVD
	if len(residuals) > 0 && svd.Factorize(mat.NewDense(len(residuals), n, rows), mat.SVDThin) {
		if rank := svd.Rank(1e-9); rank > 0 {
			svd.SolveVecTo(start, mat.NewVecDense(len(residuals), residuals), rank)
		}
	}
	return start.RawVector().Data
}

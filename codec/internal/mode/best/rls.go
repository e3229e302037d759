package best

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/best/vector"
)

// The variance of a weight before anything is known, and the most that
// forgetting may raise it to.
const (
	expertPrior  = 0.07
	refinerPrior = 0.007
	maxVariance  = 0.7
)

// An rls is a linear predictor that is fitted by weighted recursive least squares.
// For each sample that it learns from, it is told to project and then to learn.
// The covariance of its weights' errors (P) is kept apart: see [covariances].
type rls struct {
	vector.Fit
	growth float64 // of the covariance with each sample (1/λ)
	prior  float64 // the variance that each weight starts with
	rlsState
}

type rlsState struct {
	uncertainty float64 // the variance of the prediction that is due to the weights
	turn        int     // the weight whose variance is checked next
	begun       bool    // the covariance has had its first value
}

// layOut gives r a weight for each input, and so many more that stay 0.
func (r *rls) layOut(a *arena, inputs []float64, spare int, memory, prior float64) {
	n := len(inputs)
	r.Weights, r.Direction, r.Inputs = a.take(n + spare)[:n], a.take(n), inputs
	r.growth, r.prior = 1+1/memory, prior
}

func (r *rls) follow(other *rls) {
	r.Move, r.Scale, r.Keep, r.rlsState = other.Move, other.Scale, other.Keep, other.rlsState
}

// project does the part of learning that needs the inputs alone, which is nearly all
// of it. It brings the covariance up to date, and may move it as it does.
func (r *rls) project(from, to []float64) {
	n := len(r.Weights)
	stride := vector.Padded(n)
	if !r.begun {
		clear(to)
		for i := range n {
			to[i*stride+i] = r.prior
		}
		r.begun, r.Scale, r.Keep = true, 0, 1
		r.uncertainty = r.Project(to, to)
		return
	}

	// The covariance would grow without bound in directions that the inputs never take,
	// as with a pure tone or a silent neighbour. So one weight at a time is "observed"
	// to be what it is, just firmly enough.
	v := r.Direction[r.turn] * r.Scale
	if variance := float64(r.Keep*from[r.turn*(stride+1)]) - float64(v*v); variance > maxVariance {
		r.Project(from, to)
		copy(r.Direction, to[r.turn*stride:])
		from, r.Scale, r.Keep = to, math.Sqrt((variance-maxVariance/2)/(variance*variance)), 1
	}
	if r.turn++; r.turn == n {
		r.turn = 0
	}
	r.uncertainty = r.Project(from, to)
}

// learn takes in the miss of a prediction. The sample's weight in the fit is 1/noise.
func (r *rls) learn(miss, noise float64) {
	if !(r.uncertainty >= 0) { // rounding has made the covariance indefinite
		r.begun = false
		clear(r.Direction)
		return
	}
	precision := 1 / (noise + r.uncertainty)
	r.Move, r.Scale, r.Keep = miss*precision, math.Sqrt(precision*r.growth), r.growth
}

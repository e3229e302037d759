package best

import (
	"github.com/nutc/nutc/codec/internal/mode/best/vector"
)

// The variance of a weight before anything is known, and the most that
// forgetting may raise it to.
const (
	expertDoubt  = 0.07
	refinerDoubt = 0.007
	maxDoubt     = 0.7
)

// An rls is a linear predictor that is fitted by weighted recursive least
// squares.
type rls struct {
	weights    []float64
	covariance []float64 // of the weights' errors (P)
	gain       []float64 // scratch
	growth     float64   // of the covariance with each sample (1/λ)
	doubt      float64
	turn       int // the weight whose variance is checked next
}

func (r *rls) layOut(a *arena, inputs int, memory, doubt float64) {
	r.weights, r.covariance, r.gain = a.take(inputs), a.take(inputs*inputs), a.take(inputs)
	r.growth, r.doubt = 1+1/memory, doubt
}

// start forgets how well the weights are known, but not the weights.
func (r *rls) start() {
	clear(r.covariance)
	for i := range r.weights {
		r.covariance[i*len(r.weights)+i] = r.doubt
	}
}

func (r *rls) predict(inputs []float64) float64 { return vector.Dot(r.weights, inputs) }

// learn takes in the miss of a prediction from inputs. The sample's weight in the
// fit is 1/noise.
func (r *rls) learn(inputs []float64, miss, noise float64) {
	vector.Transform(r.gain, inputs, r.covariance)
	uncertainty := vector.Dot(r.gain, inputs)
	if !(uncertainty >= 0) { // rounding has made the covariance indefinite
		r.start()
		return
	}
	trust := 1 / (noise + uncertainty)
	vector.AddScaled(r.weights, r.gain, miss*trust)
	vector.Downdate(r.gain, r.covariance, trust*r.growth, r.growth)
	r.limitDoubt()
}

// limitDoubt keeps the covariance from growing without bound in directions that
// the inputs never take, as with a pure tone or a silent neighbour. One weight at
// a time is "observed" to be what it is, just firmly enough.
func (r *rls) limitDoubt() {
	n := len(r.weights)
	row := r.covariance[r.turn*n:][:n]
	if doubt := row[r.turn]; doubt > maxDoubt {
		copy(r.gain, row)
		vector.Downdate(r.gain, r.covariance, (doubt-maxDoubt/2)/(doubt*doubt), 1)
	}
	if r.turn++; r.turn == n {
		r.turn = 0
	}
}

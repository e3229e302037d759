package smooth

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/predictor/internal/linear"
	"github.com/nutc/nutc/predictor/statespace"
)

// Kalman is a smoother for evenly spaced samples of a known system.
type Kalman struct {
	Model *statespace.Model
	// Input is the system's input at each sample, or nil if it has none. NaN
	// repeats the value before.
	Input []float64
	// Modified picks the modified Kalman smoother over Rauch, Tung and
	// Striebel's. It ignores the model's initial state and covariance: it starts
	// with the steady-state gain, from the state that fits the record best.
	Modified bool
}

// Smooth returns the estimate of the noise-free output at each sample.
func (k Kalman) Smooth(measured []float64) ([]float64, error) {
	s, err := k.prepare(len(measured))
	if err != nil {
		return nil, err
	}
	estimate, _ := s.backward(s.forward(measured))
	if slices.ContainsFunc(estimate, func(x float64) bool { return !linear.Usable(x) }) {
		return nil, errors.New("the estimate overflows: the model has an unstable part that the output does not reveal")
	}
	return estimate, nil
}

// A smoother is a validated [Kalman], ready for records of one length.
type smoother struct {
	system     linear.System
	transition linear.Sparse
	input      []float64
	modified   bool
}

func (k Kalman) prepare(length int) (*smoother, error) {
	if k.Model == nil {
		return nil, errors.New("a Kalman smoother needs a model")
	}
	if err := k.Model.Validate(); err != nil {
		return nil, err
	}
	if k.Input != nil && len(k.Input) != length {
		return nil, fmt.Errorf("there are %d inputs for %d samples", len(k.Input), length)
	}
	s := &smoother{linear.System(*k.Model), linear.NewSparse(k.Model.Transition), make([]float64, length), k.Modified}
	for i, u := range k.Input {
		if linear.Usable(u) {
			s.input[i] = u
		} else if i > 0 {
			s.input[i] = s.input[i-1]
		}
	}
	var err error
	if k.Modified {
		s.system.InitialState = nil
		s.system.InitialCovariance, err = steadyCovariance(s.system)
	}
	return s, err
}

// A step is what the Kalman filter knew at one sample, before measuring it.
type step struct {
	expected   float64
	innovation float64   // NaN for a missing sample
	variance   float64   // of the innovation
	cross      []float64 // the covariance of the state with the output
	moved      bool      // the filter went on from here by the transition matrix
}

// forward runs the Kalman filter over a record.
func (s *smoother) forward(measured []float64) []step {
	steps := s.filter(s.system, measured)
	if s.modified {
		system := s.system
		system.InitialState = s.bestStart(steps)
		steps = s.filter(system, measured)
	}
	return steps
}

func (s *smoother) filter(system linear.System, measured []float64) []step {
	filter, steps := linear.NewFilter(system), make([]step, len(measured))
	var cross []float64
	for i, z := range measured {
		if !slices.Equal(cross, filter.Cross) { // in the steady state, steps share one
			cross = slices.Clone(filter.Cross)
		}
		st := step{expected: filter.Output(s.input[i]), innovation: math.NaN(), variance: filter.Variance, cross: cross}
		if linear.Usable(z) {
			st.innovation = z - st.expected
			filter.Correct(st.innovation)
		}
		st.moved = filter.Advance(s.input[i])
		steps[i] = st
	}
	return steps
}

// backward returns the Rauch–Tung–Striebel estimate of each output. It is in
// Bryson and Frazier's form, which gives the same numbers and inverts no matrix:
// the smoothed state is the predicted one plus P·pull, where pull sums up what
// the innovations from there on say. The last result is pull at the first sample.
func (s *smoother) backward(steps []step) (estimate, pull []float64) {
	estimate = make([]float64, len(steps))
	pull, later := make([]float64, len(s.system.Output)), make([]float64, len(s.system.Output))
	for i, st := range slices.Backward(steps) {
		if st.moved {
			pull, later = later, pull
			s.transition.ApplyTransposed(pull, later)
		}
		if !math.IsNaN(st.innovation) {
			floats.AddScaled(pull, (st.innovation-floats.Dot(st.cross, pull))/st.variance, s.system.Output)
		}
		estimate[i] = st.expected + floats.Dot(st.cross, pull)
	}
	return estimate, pull
}

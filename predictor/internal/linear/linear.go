// Package linear is the Kalman recursion for a linear system with one output,
// which the statespace and smooth packages share.
package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A System has the fields of statespace.Model, which describes and validates them.
type System struct {
	Transition        [][]float64
	Input             []float64
	Output            []float64
	Feedthrough       float64
	Offset            float64
	ProcessNoise      [][]float64
	SensorNoise       float64
	InitialState      []float64
	InitialCovariance [][]float64
}

const (
	// vague is the variance of an unknown initial state, as a multiple of the
	// noise: large enough to say nothing, small enough to leave half the digits.
	vague = 1e8
	// hopeless is the multiple of that at which a filter stops following an
	// unstable system through a dropout, so that it can recover afterwards.
	hopeless = 1e5
	// settled is the relative change in a step below which the covariance has
	// reached its steady state.
	settled = 1e-13
)

// VagueVariance is the variance of each element of an initial state that has no
// stated covariance.
func (s System) VagueVariance() float64 {
	noise := s.SensorNoise / floats.Dot(s.Output, s.Output)
	for i, row := range s.ProcessNoise {
		noise += row[i]
	}
	return vague * noise
}

// Usable reports whether x is a number that can be squared and summed. Any other
// sample counts as missing.
func Usable(x float64) bool { return math.Abs(x) <= 1e100 }

// A Sparse matrix lists its nonzero entries. Transition matrices are mostly
// zeros, and a companion matrix then costs O(n) to apply.
type Sparse []entry

type entry struct {
	row, column int
	value       float64
}

// NewSparse returns the matrix with the given rows.
func NewSparse(rows [][]float64) (m Sparse) {
	for i, row := range rows {
		for j, value := range row {
			if value != 0 {
				m = append(m, entry{i, j, value})
			}
		}
	}
	return m
}

// Apply sets dst to m·x.
func (m Sparse) Apply(dst, x []float64) {
	clear(dst)
	for _, e := range m {
		dst[e.row] += e.value * x[e.column]
	}
}

// ApplyTransposed sets dst to mᵀ·x.
func (m Sparse) ApplyTransposed(dst, x []float64) {
	clear(dst)
	for _, e := range m {
		dst[e.column] += e.value * x[e.row]
	}
}

// A Filter tracks the state of a System. For each sample, call Correct if it
// was measured, and then Advance. Neither allocates.
type Filter struct {
	// State is the estimate of x.
	State []float64
	// Cross is P·Cᵀ and Variance is C·P·Cᵀ + R, for the state before Correct.
	// Their ratio is the Kalman gain.
	Cross    []float64
	Variance float64

	system     System
	transition Sparse
	noise      []float64 // Q, row by row like the other matrices
	covariance []float64 // P, before Correct
	ceiling    float64   // on the trace of P
	corrected  bool      // this sample was measured
	steady     bool      // P stays the same while samples keep coming

	nextState, next, half []float64 // scratch
}

// NewFilter returns a filter at the system's first sample.
func NewFilter(s System) *Filter {
	n := len(s.Output)
	f := &Filter{
		State: make([]float64, n), Cross: make([]float64, n), nextState: make([]float64, n),
		covariance: make([]float64, n*n), next: make([]float64, n*n), half: make([]float64, n*n),
		system: s, transition: NewSparse(s.Transition), noise: slices.Concat(s.ProcessNoise...),
	}
	copy(f.State, s.InitialState)
	unknown := s.VagueVariance()
	for i := range n {
		f.covariance[i*n+i] = unknown
	}
	copy(f.covariance, slices.Concat(s.InitialCovariance...))
	f.ceiling = hopeless * max(unknown, trace(f.covariance, n))
	f.project()
	return f
}

func trace(matrix []float64, n int) (sum float64) {
	for i := range n {
		sum += matrix[i*n+i]
	}
	return sum
}

// Output returns the noise-free output that the state and the input imply.
func (f *Filter) Output(input float64) float64 {
	return floats.Dot(f.system.Output, f.State) + f.system.Feedthrough*input + f.system.Offset
}

// Correct takes in a measurement, given as its excess over Output.
func (f *Filter) Correct(innovation float64) {
	floats.AddScaled(f.State, innovation/f.Variance, f.Cross)
	f.corrected = true
}

// Advance moves on to the next sample. It reports false if the filter has lost
// track so badly that it stands still until the next measurement.
func (f *Filter) Advance(input float64) (moved bool) {
	corrected := f.corrected
	f.corrected = false
	if !corrected && trace(f.covariance, len(f.State)) > f.ceiling {
		return false
	}
	f.transition.Apply(f.nextState, f.State)
	if f.system.Input != nil {
		floats.AddScaled(f.nextState, input, f.system.Input)
	}
	const largest, smallest = 1e150, 1e-150 // clear of overflow and of slow denormals
	for i, x := range f.nextState {
		if size := math.Abs(x); size < smallest {
			f.State[i] = 0
		} else if size < largest {
			f.State[i] = x
		}
	}
	if !corrected || !f.steady {
		f.propagate(corrected)
	}
	return true
}

// propagate takes one step of the Riccati equation, P ← A·(P − P·Cᵀ·C·P/S)·Aᵀ + Q.
func (f *Filter) propagate(corrected bool) {
	n := len(f.State)
	row := func(matrix []float64, i int) []float64 { return matrix[i*n : (i+1)*n] }
	copy(f.next, f.covariance)
	if corrected {
		for i, c := range f.Cross {
			floats.AddScaled(row(f.next, i), -c/f.Variance, f.Cross)
		}
	}
	clear(f.half)
	for _, e := range f.transition {
		floats.AddScaled(row(f.half, e.row), e.value, row(f.next, e.column))
	}
	for i := range n {
		f.transition.Apply(row(f.next, i), row(f.half, i))
	}
	f.steady = corrected
	for i := range n {
		for j := i; j >= 0; j-- { // one triangle gives both, which keeps P symmetric
			p := f.next[i*n+j] + f.noise[i*n+j]
			change := p - f.covariance[i*n+j]
			f.covariance[i*n+j], f.covariance[j*n+i] = p, p
			f.steady = f.steady && change*change <= settled*settled*f.covariance[i*n+i]*f.covariance[j*n+j]
		}
	}
	f.project()
}

// project derives Cross and Variance from the covariance.
func (f *Filter) project() {
	n := len(f.State)
	for i := range n {
		f.Cross[i] = floats.Dot(f.covariance[i*n:(i+1)*n], f.system.Output)
	}
	f.Variance = max(0, floats.Dot(f.system.Output, f.Cross)) + f.system.SensorNoise
}

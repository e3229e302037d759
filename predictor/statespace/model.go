package statespace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// MaxStates is the largest state that a [Model] may have.
const MaxStates = 64

const (
	maxModelBytes = 1 << 20
	maxEntry      = 1e50 // so that products of entries cannot overflow
)

// A Model is a linear system with a hidden state x, a known input u and a
// measured output y, in steps of one sample:
//
//	x[n+1] = A·x[n] + B·u[n] + w[n]             w has covariance Q
//	y[n]   = C·x[n] + D·u[n] + offset + v[n]    v has variance R
//
// Matrices are lists of rows. In JSON the fields go by these letters.
type Model struct {
	Transition [][]float64 `json:"A"`
	// Input is nil for a system without one.
	Input        []float64   `json:"B,omitempty"`
	Output       []float64   `json:"C"`
	Feedthrough  float64     `json:"D,omitempty"`
	Offset       float64     `json:"offset,omitempty"`
	ProcessNoise [][]float64 `json:"Q"`
	// SensorNoise is above 0.
	SensorNoise float64 `json:"R"`
	// InitialState is the expected state at the first sample. Nil is zero.
	InitialState []float64 `json:"x0,omitempty"`
	// InitialCovariance is the uncertainty of InitialState. Nil says that
	// next to nothing is known, so the first samples decide.
	InitialCovariance [][]float64 `json:"P0,omitempty"`
}

// ReadModel reads a model written in JSON, and validates it.
func ReadModel(r io.Reader) (*Model, error) {
	text, err := io.ReadAll(io.LimitReader(r, maxModelBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxModelBytes {
		return nil, fmt.Errorf("a model takes at most %d bytes", maxModelBytes)
	}
	parser := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff"))))
	parser.DisallowUnknownFields()
	var m Model
	var mistyped *json.UnmarshalTypeError
	switch err := parser.Decode(&m); {
	case errors.As(err, &mistyped):
		return nil, fmt.Errorf("the model has a misplaced %s at byte %d: A, Q and P0 are lists of rows, B, C and x0 are lists, and D, offset and R are numbers",
			mistyped.Value, mistyped.Offset)
	case errors.Is(err, io.EOF):
		return nil, errors.New("the model is empty")
	case err != nil:
		return nil, fmt.Errorf("the model is not JSON with the fields A, B, C, D, offset, Q, R, x0 and P0: %w", err)
	case parser.More():
		return nil, errors.New("more text follows the model")
	}
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return &m, nil
}

// Validate reports the first thing that makes the model unusable.
func (m *Model) Validate() error {
	n := len(m.Transition)
	if n < 1 || n > MaxStates {
		return fmt.Errorf("the model's A must have 1 to %d rows, not %d", MaxStates, n)
	}
	checks := []error{
		checkMatrix("A", m.Transition, n), checkVector("C", m.Output, n),
		checkVector("D", []float64{m.Feedthrough}, 1), checkVector("offset", []float64{m.Offset}, 1),
		checkCovariance("Q", m.ProcessNoise, n),
	}
	if m.Input != nil {
		checks = append(checks, checkVector("B", m.Input, n))
	}
	if m.InitialState != nil {
		checks = append(checks, checkVector("x0", m.InitialState, n))
	}
	if m.InitialCovariance != nil {
		checks = append(checks, checkCovariance("P0", m.InitialCovariance, n))
	}
	for _, err := range checks {
		if err != nil {
			return fmt.Errorf("the model's %w", err)
		}
	}
	if floats.Norm(m.Output, 2) < 1/maxEntry {
		return errors.New("the model's C is zero, so nothing of the state is measured")
	}
	if !(m.SensorNoise >= 1/(maxEntry*maxEntry) && m.SensorNoise <= maxEntry) {
		return fmt.Errorf("the model's R, the variance of the sensor's noise, must be above 0 and at most %g, not %g", maxEntry, m.SensorNoise)
	}
	return nil
}

func checkVector(name string, v []float64, n int) error {
	if len(v) != n {
		return fmt.Errorf("%s must have as many numbers as A has rows, %d, and has %d", name, n, len(v))
	}
	for _, x := range v {
		if !(math.Abs(x) <= maxEntry) {
			return fmt.Errorf("%s holds %g, and the limit is ±%g", name, x, maxEntry)
		}
	}
	return nil
}

func checkMatrix(name string, rows [][]float64, n int) error {
	if len(rows) != n {
		return fmt.Errorf("%s must have as many rows as A, %d, and has %d", name, n, len(rows))
	}
	for i, row := range rows {
		if err := checkVector(fmt.Sprintf("%s, in row %d,", name, i+1), row, n); err != nil {
			return err
		}
	}
	return nil
}

func checkCovariance(name string, rows [][]float64, n int) error {
	if err := checkMatrix(name, rows, n); err != nil {
		return err
	}
	entries := slices.Concat(rows...)
	slack := 1e-6 * floats.Norm(entries, math.Inf(1)) // for numbers rounded in print
	for i := range n {
		for j := range i {
			if math.Abs(rows[i][j]-rows[j][i]) > slack {
				return fmt.Errorf("%s is a covariance, so it must be symmetric, and row %d differs from column %[2]d", name, i+1)
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, entries), false) || slices.Min(eigen.Values(nil)) < -slack {
		return fmt.Errorf("%s is a covariance, so it cannot have a negative eigenvalue", name)
	}
	return nil
}

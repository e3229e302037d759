package smooth

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A simulator makes up records that obey a smoother's model.
type simulator struct {
	*smoother
	start                    []float64
	startSpread, disturbance spread
}

// simulator returns one whose initial state has the given mean and covariance.
// Either may be nil for zero.
func (s *smoother) simulator(start []float64, covariance [][]float64) simulator {
	return simulator{s, start, newSpread(covariance), newSpread(s.system.ProcessNoise)}
}

// record returns a record as long as the smoother's input.
func (s simulator) record(random *rand.Rand, sensorNoise func() float64) []float64 {
	const largest = 1e90 // an unstable model stops here
	state, next := make([]float64, len(s.system.Output)), make([]float64, len(s.system.Output))
	copy(state, s.start)
	s.startSpread.add(state, random)
	record := make([]float64, len(s.input))
	for i, u := range s.input {
		record[i] = floats.Dot(s.system.Output, state) + s.system.Feedthrough*u + s.system.Offset + sensorNoise()
		s.transition.Apply(next, state)
		if s.system.Input != nil {
			floats.AddScaled(next, u, s.system.Input)
		}
		s.disturbance.add(next, random)
		if floats.Norm(next, 1) < largest {
			state, next = next, state
		}
	}
	return record
}

// A spread is a covariance as its principal axes, each one deviation long.
type spread [][]float64

func newSpread(covariance [][]float64) (s spread) {
	var eigen mat.EigenSym
	if covariance == nil || !eigen.Factorize(mat.NewSymDense(len(covariance), slices.Concat(covariance...)), true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for i, variance := range eigen.Values(nil) {
		if variance > 0 {
			axis := mat.Col(nil, i, &vectors)
			floats.Scale(math.Sqrt(variance), axis)
			s = append(s, axis)
		}
	}
	return s
}

// add adds a Gaussian draw to x.
func (s spread) add(x []float64, random *rand.Rand) {
	for _, axis := range s {
		floats.AddScaled(x, random.NormFloat64(), axis)
	}
}

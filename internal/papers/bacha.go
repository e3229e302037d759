package papers

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nutc/nutc/predictor/statespace"
)

// The samples that Bacha et al. lose, 415 in all.
const dropoutStart, dropoutEnd = 2235, 2650

// MassSpringDamper follows two coupled masses through a dropout of the sensor on
// the second, with the right model and with a wrong one.
func MassSpringDamper() (Table, error) {
	const runs = 8
	table := Table{
		Title:   "RMS error in mm and mm/s through a dropout of 415 samples, over 8 runs",
		Source:  "Bacha et al. 2021, section 5.3, which gives plots and no figures",
		Columns: []string{"1 ms steps: output", "whole state", "100 ms steps: output", "whole state"},
		Note: "The paper ranks ARMAX over AR over the open loop. ARMAX beats AR here too. But with the exact model " +
			"the open loop is optimal, so that part does not reproduce. With masses 20% and springs 33% too " +
			"large, ARMAX keeps the output best, by far once the record spans several oscillations, as it does " +
			"in steps of 100 ms. The paper's 1 ms steps cover a fraction of one. The paper states neither its " +
			"input nor its noise: ours are random steps of force about 1 N, and a sensor good to 10 mm.",
	}
	steps := []float64{0.001, 0.1}
	for _, belief := range []struct {
		name         string
		mass, spring float64
	}{{"exact model", 1, 0.15}, {"mismatched model", 1.2, 0.2}} {
		for _, method := range []statespace.Method{statespace.OpenLoop, statespace.AR, statespace.ARMAX} {
			var cells []Cell
			for _, step := range steps {
				truth := coupledMasses(1, 0.15, step)
				options := statespace.Options{Method: method, Model: coupledMasses(belief.mass, belief.spring, step)}
				var output, state float64
				for run := range uint64(runs) {
					o, s, err := dropoutErrors(truth, options, rand.New(rand.NewPCG(run, 0)))
					if err != nil {
						return Table{}, err
					}
					output, state = output+o/runs, state+s/runs
				}
				cells = append(cells, Ours(1000*math.Sqrt(output), 1), Ours(1000*math.Sqrt(state), 1))
			}
			table.Add(string(method)+", "+belief.name, cells...)
		}
	}
	return table, nil
}

// coupledMasses returns the paper's system in steps of the given seconds. The
// state is both positions and then both velocities. The input pushes the first
// mass, and a random force the second, whose position is measured.
//
// The matrix comes from the equations of motion, since the printed one does not
// follow from the printed masses and springs.
func coupledMasses(mass, spring, step float64) *statespace.Model {
	const damper, disturbance, sensorNoise = 0.1, 0.003, 0.01 // N·s/m, N·√s, m
	k, d := spring/mass, damper/mass
	motion := mat.NewDense(5, 5, []float64{ // the fifth state is the input, held over a step
		0, 0, 1, 0, 0,
		0, 0, 0, 1, 0,
		-k, k, -d, d, 1 / mass,
		k, -2 * k, d, -2 * d, 0,
		0, 0, 0, 0, 0,
	})
	motion.Scale(step, motion)
	var discrete mat.Dense
	discrete.Exp(motion)
	m := &statespace.Model{Output: []float64{0, 1, 0, 0}, SensorNoise: sensorNoise * sensorNoise}
	for i := range 4 {
		m.Transition, m.Input = append(m.Transition, discrete.RawRowView(i)[:4]), append(m.Input, discrete.At(i, 4))
		m.ProcessNoise = append(m.ProcessNoise, make([]float64, 4))
	}
	m.InitialCovariance = slices.Collect(slices.Chunk(make([]float64, 16), 4)) // known to start at rest
	m.ProcessNoise[3][3] = disturbance * disturbance * step / (mass * mass)
	return m
}

// dropoutErrors returns a filter's mean squared error during the dropout, in the
// output and in an element of the state.
func dropoutErrors(truth *statespace.Model, o statespace.Options, random *rand.Rand) (output, state float64, err error) {
	const hold = 150 // samples between changes of the input
	filter, err := statespace.New(o)
	if err != nil {
		return 0, 0, err
	}
	x := make([]float64, 4)
	var force float64
	for i := range dropoutEnd {
		if i%hold == 0 {
			force = 1 + 0.5*random.NormFloat64()
		}
		if measured := x[1] + math.Sqrt(truth.SensorNoise)*random.NormFloat64(); i < dropoutStart {
			filter.Step(force, measured)
		} else {
			miss, distance := filter.Step(force, math.NaN())-x[1], floats.Distance(filter.State(), x, 2)
			output, state = output+miss*miss, state+distance*distance/4
		}
		next := make([]float64, 4)
		for j, row := range truth.Transition {
			next[j] = floats.Dot(row, x) + truth.Input[j]*force + math.Sqrt(truth.ProcessNoise[j][j])*random.NormFloat64()
		}
		x = next
	}
	return output / (dropoutEnd - dropoutStart), state / (dropoutEnd - dropoutStart), nil
}

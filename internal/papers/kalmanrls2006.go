package papers

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/nutc/nutc/predictor"
)

// resonant is the AR(2) process of Table 1 and of the thesis's Table 2.1, and
// resonantPower its power with unit innovations.
var resonant = [2]float64{1.5, -0.7}

const resonantPower = 1.7 / (0.3 * (1.7*1.7 - 1.5*1.5))

// KalmanRLSBias reruns Table 1 of the 2006 paper.
func KalmanRLSBias() (Table, error) {
	trial := identification{parts: [][2]float64{resonant, {1, -0.5}}, partLength: 25_000, settled: 20_000}
	return trial.table(Table{
		Title:  "Identifying an AR(2) process that changes halfway, with 30% of its samples lost",
		Source: "Zgheib, Fleury and Lahalle 2006, Table 1",
		Note: "The biases reproduce: the Kalman filter takes away that of plain RLS. The MQRE does not. With unit innovations " +
			"the second half is harder to predict, and the first alone gives 0.07. Bias and σ are taken over the 5,000 " +
			"samples before the change. Our times are for Go, and theirs for MATLAB in 2006.",
	}, []contestant{
		{"Kalman-RLS", 200, recursive(predictor.NewKalmanRLS), [6]float64{0.0006, 0.003, 0.014, 0.015, 0.066, 1.5}},
		{"pseudo-linear RLS", 50, recursive(predictor.NewRLS), [6]float64{0.1811, 0.151, 0.018, 0.017, 0.073, 1.3}},
		{"gradient, incomplete past", 25, descent(predictor.IncompletePast, 14e-5), [6]float64{0.0099, 0.005, 0.035, 0.035, 0.068, 18.8}},
	})
}

func recursive(start func(int, float64) (predictor.Predictor, error)) func() (predictor.Predictor, error) {
	return func() (predictor.Predictor, error) { return start(2, 0.999) }
}

// An identification has predictors learn an AR(2) process from 70% of its samples.
type identification struct {
	parts      [][2]float64 // the coefficients of each part
	partLength int
	settled    int // the sample of the first part from which coefficients are judged
}

type contestant struct {
	name      string
	runs      int
	start     func() (predictor.Predictor, error)
	published [6]float64 // in the order of the columns
}

func (t identification) table(table Table, contestants []contestant) (Table, error) {
	table.Columns = []string{"bias a1", "bias a2", "σ a1", "σ a2", "MQRE", "seconds a run", "worst MQRE", "runs"}
	for _, c := range contestants {
		var first, second, errors []float64
		var elapsed time.Duration
		for run := range c.runs {
			p, err := c.start()
			if err != nil {
				return table, err
			}
			random := rand.New(rand.NewPCG(2006, uint64(run)))
			x := autoregression(random, t.parts, t.partLength)
			began := time.Now()
			errors = append(errors, reconstruct(p, x, 0.3, random, func(n int) {
				if n >= t.settled && n < t.partLength && n%100 == 0 {
					a := p.Coefficients()
					first, second = append(first, a[0]-t.parts[0][0]), append(second, a[1]-t.parts[0][1])
				}
			}))
			elapsed += time.Since(began)
		}
		var cells []Cell
		for i, ours := range []float64{
			math.Abs(stat.Mean(first, nil)), math.Abs(stat.Mean(second, nil)), stat.StdDev(first, nil), stat.StdDev(second, nil),
			stat.Mean(errors, nil), elapsed.Seconds() / float64(c.runs),
		} {
			cells = append(cells, Beside(ours, c.published[i], []int{4, 4, 3, 3, 3, 3}[i]))
		}
		table.Add(c.name, append(cells, Ours(slices.Max(errors), 3), Ours(float64(c.runs), 0))...)
	}
	return table, nil
}

// autoregression returns AR(2) processes with unit innovations, one after another.
// Each starts from rest.
func autoregression(random *rand.Rand, parts [][2]float64, partLength int) (x []float64) {
	for _, a := range parts {
		var last, older float64
		for range partLength {
			last, older = a[0]*last+a[1]*older+random.NormFloat64(), last
			x = append(x, last)
		}
	}
	return x
}

// reconstruct loses each sample of x with the given probability, and has p guess
// it. It returns the energy of the errors over that of x, the papers' MQRE. after
// is called with the index of each sample once p has moved on, unless it is nil.
func reconstruct(p predictor.Predictor, x []float64, loss float64, random *rand.Rand, after func(n int)) float64 {
	var signal, noise float64
	for n, v := range x {
		signal += v * v
		if random.Float64() < loss {
			miss := v - p.Predict()
			noise += miss * miss
			p.Skip()
		} else {
			p.Observe(v)
		}
		if after != nil {
			after(n)
		}
	}
	return noise / signal
}

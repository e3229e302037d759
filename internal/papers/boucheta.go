package papers

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/predictor/smooth"
	"github.com/nutc/nutc/predictor/statespace"
)

// A denoiser estimates a signal from its noisy samples.
type denoiser func(measured []float64) ([]float64, error)

func globalSpline(measured []float64) ([]float64, error) {
	curve, err := smooth.Spline(nil, measured, 0)
	return curve.Values, err
}

func localSpline(starts ...int) denoiser {
	return func(measured []float64) ([]float64, error) {
		curve, err := smooth.LocalSpline(nil, measured, starts)
		return curve.Values, err
	}
}

func kalmanFilter(m *statespace.Model) denoiser {
	return func(measured []float64) ([]float64, error) {
		filter, err := statespace.New(statespace.Options{Method: statespace.OpenLoop, Model: m})
		if err != nil {
			return nil, err
		}
		estimate := make([]float64, len(measured))
		for i, z := range measured {
			estimate[i] = filter.Step(0, z)
		}
		return estimate, nil
	}
}

// A smoothingTrial is a signal model in the thesis's form, where one white noise
// drives the state through a column of gains.
type smoothingTrial struct {
	transition          [][]float64 // A
	gains, output, from []float64   // g, C and x(0)
	drive, noise        float64     // deviations
	length              int
}

func (t smoothingTrial) model() *statespace.Model {
	m := &statespace.Model{Transition: t.transition, Output: t.output, SensorNoise: t.noise * t.noise}
	for _, g := range t.gains {
		m.ProcessNoise = append(m.ProcessNoise, floats.ScaleTo(make([]float64, len(t.gains)), g*t.drive*t.drive, t.gains))
	}
	return m
}

// meanSquaredError averages over seeded records, the same ones for every denoiser.
func (t smoothingTrial) meanSquaredError(denoise denoiser, records int) (float64, error) {
	random := rand.New(rand.NewPCG(1994, 0))
	var sum float64
	for range records {
		signal, measured := make([]float64, t.length), make([]float64, t.length)
		state := t.from
		for i := range signal {
			signal[i] = floats.Dot(t.output, state)
			measured[i] = signal[i] + t.noise*random.NormFloat64()
			next := floats.ScaleTo(make([]float64, len(state)), t.drive*random.NormFloat64(), t.gains)
			for j, row := range t.transition {
				next[j] += floats.Dot(row, state)
			}
			state = next
		}
		estimate, err := denoise(measured)
		if err != nil {
			return 0, err
		}
		distance := floats.Distance(estimate, signal, 2)
		sum += distance * distance
	}
	return sum / float64(records*t.length), nil
}

// SmootherAgainstFilter compares the Kalman smoothers with the Kalman filter on a
// first-order Markov process.
func SmootherAgainstFilter() (Table, error) {
	table := Table{
		Title:   "Mean squared error on a Markov process in noise of variance 1, over 400 records",
		Source:  "Boucheta 1994, section 2.7",
		Columns: []string{"50 samples", "16 samples"},
		Note: "The ranking reproduces. The published figures are lower because each comes from one record: " +
			"theory puts the filter at 0.60 and the smoothers at 0.46 in the steady state.",
	}
	trial := smoothingTrial{transition: [][]float64{{0.91}}, gains: []float64{1}, output: []float64{1}, from: []float64{0.3}, drive: 1, noise: 1}
	stationary := trial.model()
	stationary.InitialCovariance = [][]float64{{1 / (1 - 0.91*0.91)}}
	for _, row := range []struct {
		name    string
		denoise denoiser
		theirs  [2]float64
	}{
		{"Kalman filter", kalmanFilter(stationary), [2]float64{0.547, 0.404}},
		{"modified Kalman smoother", smooth.Kalman{Model: stationary, Modified: true}.Smooth, [2]float64{0.446, 0.375}},
		{"RTS smoother", smooth.Kalman{Model: stationary}.Smooth, [2]float64{math.NaN(), math.NaN()}},
	} {
		var cells []Cell
		for i, length := range []int{50, 16} {
			trial.length = length
			ours, err := trial.meanSquaredError(row.denoise, 400)
			if err != nil {
				return Table{}, err
			}
			cells = append(cells, Beside(ours, row.theirs[i], 3))
		}
		table.Add(row.name, cells...)
	}
	return table, nil
}

// SmootherAgainstSpline compares the modified Kalman smoother, given the true
// model, with the smoothing spline on ten signals of two poles and a zero.
func SmootherAgainstSpline() (Table, error) {
	table := Table{
		Title:   "Mean squared error × 10⁴ at three levels of noise σ, over 40 records",
		Source:  "Boucheta 1994, tables 4.2.2 to 4.2.7",
		Columns: []string{"σ 0.05: spline", "Kalman", "σ 0.1: spline", "Kalman", "σ 0.5: spline", "Kalman"},
		Note: "The Kalman smoother wins throughout, as published. The size of the errors does not reproduce at the " +
			"50 samples that the text states, and cannot: at σ 0.5, estimating two initial states alone costs " +
			"2σ²/50, or 100. The thesis's section 4.4.1 counts 36 samples as 18%, which suggests 200, so the ten " +
			"rows use that. The spline's errors are still above the published ones. Only signal 1 has its " +
			"matrices printed, and the others are given its form.",
	}
	lengths := []int{200, 50}
	var ourMeans [2][6]float64
	var theirMeans [6]float64
	for i, signal := range []struct {
		zero, first, second float64
		theirs              [6]float64
	}{
		{0.77, 0.97, 0.87, [6]float64{2.01, 0.81, 5.68, 2.13, 52.3, 36.2}},
		{0.67, 0.99, 0.87, [6]float64{2.694, 0.949, 7.83, 2.61, 82.8, 26}},
		{0.80, 0.999, 0.90, [6]float64{1.372, 0.513, 4.16, 1.47, 42.3, 30.2}},
		{0.98, 0.999, 0.90, [6]float64{1.517, 0.376, 4.56, 1.26, 57, 30}},
		{0.65, 0.91, 0.74, [6]float64{2.908, 1.663, 7.54, 4.08, 63.2, 35.8}},
		{0.83, 0.99, 0.90, [6]float64{2.456, 0.684, 4.97, 1.82, 54, 32.3}},
		{0.54, 0.91, 0.74, [6]float64{4.195, 1.508, 12.39, 3.77, 94.1, 35}},
		{0.81, 0.85, 0.92, [6]float64{0.953, 0.637, 3.06, 2.32, 44, 36.2}},
		{0.81, 0.88, 0.98, [6]float64{1.739, 1.281, 4.9, 3.23, 40.5, 37.7}},
		{0.30, 0.42, 0.87, [6]float64{1.847, 1.779, 5.58, 4.16, 80.3, 45.1}},
	} {
		var cells []Cell
		for _, noise := range []float64{0.05, 0.1, 0.5} {
			trial := smoothingTrial{ // in the form of (4.2.4), which is given for signal 1 alone
				transition: [][]float64{{signal.first, signal.second - signal.zero}, {0, signal.second}},
				gains:      []float64{1, 1}, output: []float64{2, 0}, from: []float64{0.5, 0.5},
				drive: 0.001, noise: noise,
			}
			for _, denoise := range []denoiser{globalSpline, smooth.Kalman{Model: trial.model(), Modified: true}.Smooth} {
				column := len(cells)
				theirMeans[column] += signal.theirs[column] / 10
				for l, length := range lengths {
					trial.length = length
					ours, err := trial.meanSquaredError(denoise, 40)
					if err != nil {
						return Table{}, err
					}
					ourMeans[l][column] += 1e4 * ours / 10
					if l == 0 {
						cells = append(cells, Beside(1e4*ours, signal.theirs[column], 2))
					}
				}
			}
		}
		table.Add(fmt.Sprint("signal ", i+1), cells...)
	}
	for l, length := range lengths {
		var cells []Cell
		for column, theirs := range theirMeans {
			cells = append(cells, Beside(ourMeans[l][column], math.Round(100*theirs)/100, 2))
		}
		table.Add(fmt.Sprintf("mean, %d samples", length), cells...)
	}
	return table, nil
}

// LocalAgainstGlobalSpline compares the two splines on a signal that has a peak
// and then a nearly straight tail.
func LocalAgainstGlobalSpline() (Table, error) {
	table := Table{
		Title:   "Mean squared error × 10⁴ on a peak and its tail, over 200 records",
		Source:  "Boucheta 1994, section 5.3",
		Columns: []string{"50 samples", "200 samples"},
		Note: "At the 50 samples that the text states this does not reproduce: the errors are larger, and on average " +
			"cutting gains next to nothing. At 200 samples the spline matches and the local spline gains about as " +
			"much as published, except at the cut at 15. Each published figure comes from one record.",
	}
	trial := smoothingTrial{ // (5.3.1) prints 0.97 for 0.91, but quotes the results of (3.5.1)
		transition: [][]float64{{0.91, 0.3}, {0, 0.74}},
		gains:      []float64{2.2, 1.5}, output: []float64{1.8, 0}, from: []float64{0.5, 0.5},
		drive: 0.001, noise: 0.1,
	}
	for _, row := range []struct {
		name    string
		denoise denoiser
		theirs  float64
	}{
		{"spline", globalSpline, 14.7992},
		{"local spline, cut at 15", localSpline(15), 6.0847},
		{"local spline, cut at 20", localSpline(20), 8.4023},
		{"local spline, cut at 25", localSpline(25), 8.6459},
		{"local spline, sections found", localSpline(), math.NaN()},
	} {
		var cells []Cell
		for _, trial.length = range []int{50, 200} {
			ours, err := trial.meanSquaredError(row.denoise, 200)
			if err != nil {
				return Table{}, err
			}
			cells = append(cells, Beside(1e4*ours, row.theirs, 1))
		}
		table.Add(row.name, cells...)
	}
	return table, nil
}

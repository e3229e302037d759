package papers

import "github.com/nutc/nutc/predictor"

// GradientPredictors reruns Table 2.1 of the thesis.
func GradientPredictors() (Table, error) {
	const step = 7e-5
	trial := identification{parts: [][2]float64{resonant}, partLength: 100_000, settled: 60_000}
	return trial.table(Table{
		Title:  "Gradient predictors on a steady AR(2) process, with 30% of its samples lost",
		Source: "Zgheib 2007, Table 2.1",
		Note: "The biases, the deviations and the ranking reproduce. The MQRE does not: ours includes learning from zero, and " +
			"B's published 0.061 is under the 0.07 of Kalman-RLS, which is optimal once it has learnt. Nor is B eight times " +
			"slower, since one solve gives its whole gradient. Bias and σ are taken over the last 40,000 samples.",
	}, []contestant{
		{"Mirsaidi", 10, descent(predictor.GuessedPast, step), [6]float64{0.166, 0.137, 0.019, 0.018, 0.07, 5}},
		{"A: k-step", 10, descent(predictor.KStepPast, step), [6]float64{0.026, 0.014, 0.029, 0.0298, 0.11, 4}},
		{"B: incomplete past", 10, descent(predictor.IncompletePast, step), [6]float64{0.004, 0.009, 0.014, 0.016, 0.061, 38}},
	})
}

// descent starts a gradient predictor whose step on the resonant process is the thesis's µ.
func descent(past predictor.Past, mu float64) func() (predictor.Predictor, error) {
	const order = 2
	return func() (predictor.Predictor, error) {
		return predictor.NewGradient(predictor.GradientOptions{Order: order, Step: 2 * order * resonantPower * mu, Past: past})
	}
}

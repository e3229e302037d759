//go:build !(amd64 || arm64) || purego

package vector

// Only the tests set these.
var hasAVX2, hasAVX512 bool

func predict(f *Filter) float64                              { return predictGo(f) }
func adapt(weights, history []float64, move float64) float64 { return adaptGo(weights, history, move) }
func blend(b *Blend)                                         { blendGo(b) }
func correlate(dots *[3]float64, x, y []float64)             { correlateGo(dots, x, y) }
func project(f *Fit, from, to []float64) float64             { return projectGo(f, from, to) }
func projectKalman(k *Kalman, filter *[KalmanOrder]float64) float64 {
	return projectKalmanGo(k, filter)
}
func correct(k *Kalman, past *[KalmanOrder]float64, multiple float64) { correctGo(k, past, multiple) }
func mismatch(sums, x []float64, target, keep float64)                { mismatchGo(sums, x, target, keep) }
func least(x []float64) float64                                       { return leastGo(x) }

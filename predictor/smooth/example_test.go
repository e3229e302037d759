package smooth_test

import (
	"fmt"
	"log"
	"math"

	"github.com/nutc/nutc/predictor/smooth"
	"github.com/nutc/nutc/predictor/statespace"
)

// Readings taken at uneven times, one of them lost.
func ExampleSpline() {
	times := []float64{0, 1, 2, 4, 5, 7, 8, 10}
	readings := []float64{0.3, 0.8, 2.2, math.NaN(), 4.7, 7.2, 7.9, 10.1}
	curve, err := smooth.Spline(times, readings, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f, with noise of %.1f", curve.Values, curve.Noise)
	// Output: [0.1 1.1 2.0 4.0 5.0 7.0 8.0 10.0], with noise of 0.2
}

// A level that is known to halve at each step.
func ExampleKalman() {
	smoother := smooth.Kalman{Model: &statespace.Model{
		Transition: [][]float64{{0.5}}, Output: []float64{1},
		ProcessNoise: [][]float64{{0.001}}, SensorNoise: 0.25,
	}}
	level, err := smoother.Smooth([]float64{15.7, 8.6, 3.6, 2.5, 0.6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f", level)
	// Output: [16 8 4 2 1]
}

package statespace_test

import (
	"fmt"
	"log"
	"math"
	"strings"

	"github.com/nutc/nutc/predictor/statespace"
)

// A heater is switched on just as the thermometer falls silent.
func Example() {
	model, err := statespace.ReadModel(strings.NewReader(
		`{"A": [[0.9]], "B": [2], "C": [1], "Q": [[0.001]], "R": 0.01}`))
	if err != nil {
		log.Fatal(err)
	}
	filter, err := statespace.New(statespace.Options{Method: statespace.OpenLoop, Model: model})
	if err != nil {
		log.Fatal(err)
	}
	lost := math.NaN()
	heater := []float64{0, 0, 1, 1, 1, 1}
	for i, measured := range []float64{10, 9, lost, lost, lost, 12} {
		fmt.Printf("%.1f ", filter.Step(heater[i], measured))
	}
	// Output: 10.0 9.0 8.1 9.3 10.4 11.6
}

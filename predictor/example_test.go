package predictor_test

import (
	"fmt"
	"log"
	"math"

	"github.com/nutc/nutc/predictor"
)

// A predictor that has heard a tone carries it on through a gap.
func Example() {
	p, err := predictor.NewLattice(4, 0.99)
	if err != nil {
		log.Fatal(err)
	}
	tone := func(i int) float64 { return 500 + 100*math.Sin(float64(i)/3) }
	for i := range 5000 {
		p.Observe(tone(i))
	}
	for i := 5000; i < 5003; i++ {
		fmt.Printf("guessed %.0f, was %.0f\n", p.Predict(), tone(i))
		p.Skip()
	}
	// Output:
	// guessed 600, was 600
	// guessed 592, was 593
	// guessed 574, was 575
}

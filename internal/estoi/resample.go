package estoi

import (
	"math"
	"sync"
)

// The low-pass filter is a sinc under a Kaiser window, of the size that SciPy's
// resample_poly takes. Its edge lies in the top band at 8 kHz, so another filter
// would give other scores.
const (
	crossings  = 10 // on each side
	kaiserBeta = 5
	fineness   = 512 // entries of the table between two crossings
)

var lowPass = sync.OnceValue(func() *[crossings*fineness + 2]float64 {
	table := &[crossings*fineness + 2]float64{1}
	for i := 1; i < crossings*fineness; i++ {
		t := float64(i) / fineness
		window := besselI0(kaiserBeta*math.Sqrt(1-t*t/(crossings*crossings))) / besselI0(kaiserBeta)
		table[i] = window * math.Sin(math.Pi*t) / (math.Pi * t)
	}
	return table
})

// besselI0 sums the power series, which is enough for arguments up to kaiserBeta.
func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; k < 20; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

// Resample converts between any two rates, with no delay. Missing samples count as 0.
func Resample(x []float64, from, to float64) []float64 {
	table, cutoff := lowPass(), min(1, to/from)
	y := make([]float64, int(math.Ceil(float64(len(x))*to/from)))
	for n := range y {
		centre := float64(n) * from / to
		first, last := max(0, math.Ceil(centre-crossings/cutoff)), min(float64(len(x)-1), centre+crossings/cutoff)
		var sum float64
		for k := int(first); k <= int(last); k++ {
			at := math.Abs(float64(k)-centre) * cutoff * fineness
			if i := int(at); !math.IsNaN(x[k]) {
				sum += x[k] * (table[i] + (at-float64(i))*(table[i+1]-table[i]))
			}
		}
		y[n] = sum * cutoff
	}
	return y
}

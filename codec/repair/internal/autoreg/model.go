package autoreg

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/repair/internal/banded"
)

// A filter turns the samples of an autoregressive process into its residuals.
// Its taps run from the newest sample's, which is 1, to the oldest's.
type filter []float64

// addStage raises the order by one, with the reflection coefficient k.
func (f filter) addStage(k float64) filter {
	f = append(f, 0)
	for i, j := 0, len(f)-1; i <= j; i, j = i+1, j-1 {
		f[i], f[j] = f[i]+k*f[j], f[j]+k*f[i]
	}
	return f
}

// onSteps returns the filter that takes the steps between samples, and then applies f.
func (f filter) onSteps() filter {
	combined := append(slices.Clone(f), 0)
	floats.Sub(combined[1:], f)
	return combined
}

// shrink draws a reflection coefficient towards 0, and all the way if its square
// is no more than chance.
func shrink(k, chance float64) float64 {
	noise := chance * (1 - k*k)
	if k*k <= noise {
		return 0
	}
	return k - noise/k
}

// levinson fits filters of rising order to an autocorrelation, from order 0, and
// yields each with the variance of its residuals.
func levinson(correlation []float64, chance float64) iter.Seq2[filter, float64] {
	return func(yield func(filter, float64) bool) {
		exact, shrunk := filter{1}, filter{1}
		least, variance := correlation[0], correlation[0]
		for yield(shrunk, variance) && len(exact) < len(correlation) {
			var sum float64
			for i, tap := range exact {
				sum += tap * correlation[len(exact)-i]
			}
			k := -sum / least
			if !(math.Abs(k) < 1) { // rounding has used up the precision
				k = 0
			}
			exact, least = exact.addStage(k), least*(1-k*k)
			if chance == 0 {
				shrunk, variance = exact, least
			} else {
				s := shrink(k, chance)
				shrunk, variance = shrunk.addStage(s), variance*(1-k*k+(k-s)*(k-s))
			}
		}
	}
}

// burg fits a stable filter to x. It needs no taper, so it gives full weight to
// the last samples, and its forecasts keep a tone's strength.
func burg(x []float64, order int, chance float64) filter {
	f, forward, backward := filter{1}, slices.Clone(x), slices.Clone(x)
	for range order {
		forward, backward = forward[1:], backward[:len(backward)-1]
		energy := floats.Dot(forward, forward) + floats.Dot(backward, backward)
		if energy < minVariance*float64(len(x)) {
			break
		}
		k := shrink(-2*floats.Dot(forward, backward)/energy, chance)
		for t, b := range backward {
			forward[t], backward[t] = forward[t]+k*b, b+k*forward[t]
		}
		f = f.addStage(k)
	}
	return f
}

// A model is a filter that holds from the end of the one before up to end.
type model struct {
	end int
	// taps run from the oldest sample's to the newest's, and a block of zeros
	// follows them in memory.
	taps     []float64
	variance float64 // of a residual
}

func newModel(end int, f filter, variance float64, order int) model {
	taps := make([]float64, order+1, order+1+banded.Block)
	copy(taps, f)
	slices.Reverse(taps)
	return model{end, taps, variance}
}

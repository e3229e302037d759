package autoreg

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/repair/internal/banded"
	"github.com/nutc/nutc/internal/lpc"
)

// onSteps returns the filter that takes the steps between samples, and then applies f.
func onSteps(f lpc.Filter) lpc.Filter {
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
func levinson(correlation []float64, chance float64) iter.Seq2[lpc.Filter, float64] {
	return func(yield func(lpc.Filter, float64) bool) {
		exact, shrunk := lpc.Filter{1}, lpc.Filter{1}
		least, variance := correlation[0], correlation[0]
		for yield(shrunk, variance) && len(exact) < len(correlation) {
			k := exact.Levinson(correlation, least)
			if !(math.Abs(k) < 1) { // rounding has used up the precision
				k = 0
			}
			exact, least = exact.AddStage(k), least*(1-k*k)
			if chance == 0 {
				shrunk, variance = exact, least
			} else {
				s := shrink(k, chance)
				shrunk, variance = shrunk.AddStage(s), variance*(1-k*k+(k-s)*(k-s))
			}
		}
	}
}

// burg fits a stable filter to x. It needs no taper, so it gives full weight to
// the last samples, and its forecasts keep a tone's strength.
func burg(x []float64, order int, chance float64) lpc.Filter {
	return lpc.Burg(x, order, func(forward, backward []float64) (float64, bool) {
		energy := floats.Dot(forward, forward) + floats.Dot(backward, backward)
		return shrink(-2*floats.Dot(forward, backward)/energy, chance), energy >= minVariance*float64(len(x))
	})
}

// A model is a filter that holds from the end of the one before up to end.
type model struct {
	end int
	// taps run from the oldest sample's to the newest's, and a block of zeros
	// follows them in memory.
	taps     []float64
	variance float64 // of a residual
}

func newModel(end int, f lpc.Filter, variance float64, order int) model {
	taps := make([]float64, order+1, order+1+banded.Block)
	copy(taps, f)
	slices.Reverse(taps)
	return model{end, taps, variance}
}

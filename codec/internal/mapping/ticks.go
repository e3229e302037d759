package mapping

import (
	"math"
	"math/bits"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/grid"
)

// ChooseTicks returns the ticks in which some times are cheapest. They hold every
// time, if need be by being noisy.
func ChooseTicks(times []float64) grid.Ticks {
	first := times[:min(len(times), 256)]
	// Ordinals with a limit on digits would change the length of a tick.
	best := grid.Ticks{Form: formOf(first, times, 0)}
	least := tickBits(best, first)
	rivals := []grid.Ticks{{}} // computed times are evenly spaced as floats, but not as decimals
	if least > 2*len(first) && len(first) > 8 {
		form := formOf(first, times, grid.MaxDigits)
		for shift := 20; shift <= 23; shift++ { // the spacings of Unix times, and of halves of them
			rivals = append(rivals, grid.Ticks{Form: form, Shift: shift})
		}
	}
	for _, t := range rivals {
		if cost := tickBits(t, first); cost < least {
			best, least = t, cost
		}
	}
	best.Noisy = slices.ContainsFunc(times, func(x float64) bool { return !math.IsNaN(x) && nudgeOf(&best, x) != 0 })
	return best
}

func nudgeOf(t *grid.Ticks, x float64) int64 {
	_, nudge := t.Of(x)
	return nudge
}

// tickBits estimates what some times cost.
func tickBits(t grid.Ticks, times []float64) (sum int) {
	var last, interval int64
	for _, x := range times {
		if !math.IsNaN(x) {
			ticks, nudge := t.Of(x)
			sum += bits.Len64(bitstream.Fold(ticks-last-interval)) + bits.Len64(bitstream.Fold(nudge))
			last, interval = ticks, ticks-last
		}
	}
	return sum
}

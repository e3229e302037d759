// Package declip finds the samples that a converter or a sensor clipped, and
// estimates how far beyond its rails they were.
package declip

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/internal/autoreg"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	// A rail has at least fewestClipped samples on it, and pileUp times as many as
	// any of the next few values. A sine's crest has less than three times as many.
	fewestClipped = 4
	pileUp        = 3
	nextValues    = 8
	// piece bounds the memory of the interpolator.
	piece = 1 << 14
	// The models have seen only the quieter samples, and understate their error by half.
	errorsInMargin = 2 * gaps.Normal95
)

// A Declipper follows one channel.
type Declipper struct {
	window int
	// rails are the lowest and the highest value, or NaN if that side has shown none.
	rails, fullScale [2]float64
}

// New returns a declipper that fits models to so many samples at a time.
func New(f codec.Format, window int) *Declipper {
	none := [2]float64{math.NaN(), math.NaN()}
	d := &Declipper{window: window, rails: none, fullScale: none}
	switch f.Encoding {
	case codec.Integer:
		d.fullScale = [2]float64{-math.Ldexp(1, f.Bits-1), math.Ldexp(1, f.Bits-1) - 1}
	case codec.Float:
		d.fullScale = [2]float64{-1, 1}
	}
	return d
}

// Declip replaces the clipped samples of x, and returns those that changed. A run
// of more than half a window stays on its rail.
func (d *Declipper) Declip(x []float64) (estimates []gaps.Estimate) {
	d.findRails(x)
	clipped, interpolator := slices.Clone(x), autoreg.Interpolator{Window: d.window}
	for start := 0; start < len(x); start += piece {
		from, end := max(start-d.window, 0), min(start+piece, len(x))
		rails := clipped[from:min(end+d.window, len(x))]
		if !slices.ContainsFunc(rails, d.onRail) {
			continue
		}
		restored, deviations := slices.Clone(rails), make([]float64, len(rails))
		for t, v := range rails {
			if d.onRail(v) {
				restored[t] = math.NaN()
			}
		}
		interpolator.FillBeyond(restored, deviations, rails)
		for t := start; t < end; t++ {
			value, margin := restored[t-from], errorsInMargin*deviations[t-from]
			if rail := clipped[t]; rail == d.rails[0] && value < rail {
				x[t], estimates = value, append(estimates, gaps.Estimate{At: t, Value: value, Low: value - margin, High: min(value+margin, rail)})
			} else if rail == d.rails[1] && value > rail {
				x[t], estimates = value, append(estimates, gaps.Estimate{At: t, Value: value, Low: max(value-margin, rail), High: value + margin})
			}
		}
	}
	return estimates
}

func (d *Declipper) onRail(x float64) bool { return x == d.rails[0] || x == d.rails[1] }

// findRails keeps a rail until a sample passes it, so that a window with one or
// two clipped samples profits from those before. Zero is where signals rest, and
// is never taken for one.
func (d *Declipper) findRails(x []float64) {
	sorted := slices.DeleteFunc(slices.Clone(x), math.IsNaN)
	if len(sorted) == 0 {
		return
	}
	slices.Sort(sorted)
	for side, outwards := range [2]float64{-1, 1} {
		switch furthest := sorted[0]; {
		case furthest != 0 && piledUp(sorted), furthest == d.fullScale[side] && len(sorted) > 1 && sorted[1] == furthest:
			d.rails[side] = furthest
		case (furthest-d.rails[side])*outwards > 0:
			d.rails[side] = math.NaN()
		}
		slices.Reverse(sorted)
	}
}

// piledUp reports whether the first of some sorted values is far more common than
// those that follow it, in a signal that has many.
func piledUp(sorted []float64) bool {
	var counts []int
	for i, v := range sorted {
		if i == 0 || v != sorted[i-1] {
			if counts = append(counts, 0); len(counts) > 2*nextValues {
				return counts[0] >= fewestClipped && counts[0] >= pileUp*slices.Max(counts[1:1+nextValues])
			}
		}
		counts[len(counts)-1]++
	}
	return false
}

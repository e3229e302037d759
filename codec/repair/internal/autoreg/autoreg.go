// Package autoreg fills gaps with autoregressive models, which suit whatever
// rings or repeats quickly: sound, vibration, a heartbeat.
package autoreg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

// effort bounds the time that a sample takes. A pass of the interpolator costs
// about order² for each missing sample, and may average effort over a chunk.
const effort = 5500

// sensorOrder is the highest for readings, which have no pitch period to span.
const sensorOrder = 80

// Reach is the longest gap that is interpolated, and the length of a forecast.
func (p *Interpolator) Reach() int { return p.Window / 2 }

// Fill fills the gaps of x that are within reach, and returns the others. Unless
// deviations is nil, it gets the standard error of each estimate.
func (p *Interpolator) Fill(x, deviations []float64) (long []gaps.Span) {
	return p.FillBeyond(x, deviations, nil)
}

// FillBeyond is Fill for samples that were clipped. Where rails has a value for a
// missing sample, the estimate lies beyond it, away from the known samples.
func (p *Interpolator) FillBeyond(x, deviations, rails []float64) (long []gaps.Span) {
	var short []gaps.Span
	for gap := range gaps.In(x) {
		if gap.Len() > p.Reach() || gap.Len() == len(x) {
			long = append(long, gap)
		} else {
			short = append(short, gap)
		}
	}
	orders := p.schedule(short, len(x), rails != nil)
	for _, island := range gaps.Between(long, len(x)) {
		for len(short) > 0 && short[0].End <= island.End {
			from, to := max(short[0].Start-p.Window, island.Start), short[0].End
			for len(short) > 0 && short[0].End <= island.End && short[0].Start < to+2*p.Window {
				to, short = short[0].End, short[1:]
			}
			stretch := gaps.Span{Start: from, End: min(to+p.Window, island.End)}
			p.fill(part(x, stretch), part(deviations, stretch), part(rails, stretch), orders)
		}
	}
	return long
}

// part returns nil for a slice that is.
func part(x []float64, s gaps.Span) []float64 {
	if x == nil {
		return nil
	}
	return x[s.Start:s.End]
}

// schedule returns the order of each pass of the interpolator. It starts low,
// which is cheap and hard to mislead. It ends as high as effort allows, because a
// model that spans a whole pitch period can copy from the periods around a gap.
func (p *Interpolator) schedule(short []gaps.Span, samples int, clipped bool) []int {
	missing := 1
	for _, gap := range short {
		missing += gap.Len()
	}
	affordable := int(math.Sqrt(effort * float64(samples) / float64(missing)))
	top := min(affordable, p.Window/4)
	if p.Sensor {
		top = min(top, sensorOrder)
	}
	orders := []int{10, top / 5, top * 2 / 5, top}
	if affordable > top*3/2 && !p.Sensor {
		orders = append(orders, top)
	}
	// The more is missing, the more slowly guesses and models settle. Clipped samples
	// are few, but they are all the loudest.
	if clipped || !p.Sensor && 5*missing > 2*samples {
		orders = append(orders, top, top)
	}
	return orders
}

// Forecast returns x, which swings about zero within ±1, carried on as far as
// the reach.
func (p *Interpolator) Forecast(x []float64) []float64 {
	n := len(x)
	taps := burg(x, min(p.Window/4, n/3), p.chance(n))
	slices.Reverse(taps)
	order, z := len(taps)-1, slices.Concat(x, make([]float64, p.Reach()))
	for t := n; t < len(z); t++ {
		z[t] = bounded(-floats.Dot(taps[:order], z[t-order:t]))
	}
	return z
}

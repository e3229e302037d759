package mapping

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/grid"
)

// A point is a value, and the count that a converter may have given for it.
type point struct{ count, value float64 }

// line returns a grid with a gain, if the values are about evenly spaced.
func (s *survey) line(form grid.Form) (g grid.Grid, ok bool) {
	// The sample shows most failures, for a fraction of the work.
	if _, ok := spacing(distinct(s.moves, form)); ok {
		if g, ok := s.lineThrough(distinct(s.values, form), form); ok {
			return g, true
		}
	}
	// A few stray values need not spoil it, since a remainder can tell them.
	var common []float64
	for i := 2; i < len(s.moves); i++ {
		if s.moves[i] == s.moves[i-2] {
			common = append(common, s.moves[i])
		}
	}
	if 2*len(common) < len(s.moves) {
		return g, false
	}
	return s.lineThrough(distinct(common, form), form)
}

func (s *survey) lineThrough(values []float64, form grid.Form) (g grid.Grid, ok bool) {
	unit, ok := spacing(values)
	if !ok || s.exact && unit < 1.5*s.plain.Unit() {
		return g, false
	}
	points := count(values, unit)
	gain, offset, miss := nearestLine(points, unit)
	if len(points) < 3 || miss > gain/3 || !grid.Ordinary(gain) || !grid.Ordinary(offset) || (s.high-s.low)/gain > 1<<29 {
		return g, false
	}

	best := grid.Grid{Stride: 1, Bits: 32, Calibration: grid.Calibration{Gain: gain, Offset: offset, Form: form}}
	// A line through zero is shorter to send, and its gain can be found exactly.
	if first := math.RoundToEven(offset / gain); math.Abs(first) < 1<<20 {
		hits, gain := hitsOf(&best, points), gainThroughZero(points, first, form)
		for _, nudge := range []int64{-1, 1, 0} {
			g := best
			g.Gain, g.Offset = grid.Nudged(gain, nudge), 0
			if h := hitsOf(&g, points); h >= hits && g.Gain > 0 && grid.Ordinary(g.Gain) && 2*h > len(points) {
				best, hits = g, h
			}
		}
	}
	if max(best.Offset-s.low, s.high-best.Offset)/gain < 1<<(usualBits-3) {
		best.Bits = usualBits
	}
	return best, true
}

// spacing returns a unit of which nearly all the gaps between values are multiples.
// It starts from the narrow gaps, and each gap that fits makes it more precise.
func spacing(values []float64) (unit float64, ok bool) {
	if len(values) < 3 {
		return 0, false
	}
	gaps := make([]float64, len(values)-1)
	for i := range gaps {
		gaps[i] = values[i+1] - values[i]
	}
	slices.Sort(gaps)
	narrow := gaps[len(gaps)/64]
	var length, units float64
	for _, gap := range gaps {
		if gap > 0.6*narrow && gap < 1.55*narrow {
			length, units = length+gap, units+1
		}
	}
	misfits := 0
	for _, gap := range gaps {
		if whole, fits := multiple(gap, length/units); !fits {
			misfits++
		} else if whole > 1 && 2*whole < 2+units {
			length, units = length+gap, units+whole
		}
	}
	return length / units, misfits <= 1+len(gaps)/16
}

func multiple(gap, unit float64) (whole float64, fits bool) {
	whole = math.RoundToEven(gap / unit)
	return whole, whole >= 1 && math.Abs(gap/unit-whole) < 0.35
}

// count numbers the values of the longest stretch that has no doubtful gap, such
// as the one to a logger's −9999.
func count(values []float64, unit float64) (longest []point) {
	points, from := make([]point, len(values)), 0
	for i, x := range values {
		points[i].value = x
		if i > 0 {
			if whole, fits := multiple(x-values[i-1], unit); fits && whole <= float64(16+len(values)) {
				points[i].count = points[i-1].count + whole
			} else {
				from = i
			}
		}
		if i+1-from > len(longest) {
			longest = points[from : i+1]
		}
	}
	return longest
}

// nearestLine returns the line whose largest miss is least. If rounding a line
// made the values, rounding this one makes them too.
func nearestLine(points []point, unit float64) (gain, offset, miss float64) {
	first, last := points[0], points[len(points)-1]
	if len(points) < 2 {
		return unit, first.value, 0
	}
	gain = (last.value - first.value) / last.count
	var top, bottom point
	measure := func() {
		top, bottom = point{value: math.Inf(-1)}, point{value: math.Inf(1)}
		for _, p := range points {
			if p.value -= float64(p.count * gain); p.value > top.value {
				top = p
			}
			if p.value < bottom.value {
				bottom = p
			}
		}
	}
	measure()
	// The band that holds the points narrows as it tilts towards its later edge.
	for tilt, round := (top.value-bottom.value)/last.count, 0; round < 12; tilt, round = float64(tilt/2), round+1 {
		gain += math.Copysign(tilt, top.count-bottom.count)
		measure()
	}
	return gain, float64((top.value + bottom.value) / 2), (top.value - bottom.value) / 2
}

// gainThroughZero returns the middle of the gains that round to every value, when
// the counts start from first.
func gainThroughZero(points []point, first float64, form grid.Form) float64 {
	lowest, highest := 0.0, math.MaxFloat64
	for _, p := range points {
		if count, size := math.Abs(first+p.count), math.Abs(p.value); count > 0 {
			half := float64(form.Spacing(size) / 2)
			lowest, highest = max(lowest, (size-half)/count), min(highest, (size+half)/count)
		}
	}
	return lowest + float64((highest-lowest)/2)
}

// hitsOf counts the points whose values are on a grid.
func hitsOf(g *grid.Grid, points []point) (hits int) {
	for _, p := range points {
		if n, _ := g.Snap(p.value); g.Value(n) == p.value {
			hits++
		}
	}
	return hits
}

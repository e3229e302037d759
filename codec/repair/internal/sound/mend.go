package sound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nutc/nutc/codec/repair/internal/autoreg"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

// A mender fills all the gaps of one channel of a chunk. It interpolates the
// short ones. Over a long one, it carries each side on for as long as a forecast
// is worth anything, and fades that into a line between the two sides' levels.
type mender struct{ autoreg.Interpolator }

// mend fills x, of which only the chunk will be kept. A gap that ends after sight
// has too little behind it to go by. The level is where the line of a long gap
// stood at the end of the chunk before, and mend returns the same for this one.
func (m *mender) mend(x, deviations []float64, chunk gaps.Span, sight int, level float64) float64 {
	long := m.Fill(x, deviations)
	islands := gaps.Between(long, len(x))
	for i, gap := range long {
		if gap.End <= chunk.Start || gap.Start >= chunk.End+overlap {
			continue
		}
		before := m.forecast(x[max(islands[i].Start, gap.Start-m.Window):gap.Start])
		backwards := slices.Clone(x[gap.End:min(islands[i+1].End, gap.End+m.Window)])
		slices.Reverse(backwards)
		after := m.forecast(backwards)
		if gap.Start < chunk.Start && !math.IsNaN(level) || gap.Start == 0 {
			before.level = level
		}
		if gap.End > sight {
			after = side{level: math.NaN()}
		}
		line := m.bridge(x, deviations, gap, max(gap.Start, chunk.Start), before, after)
		if gap.Start < chunk.End {
			level = line(chunk.End - 1)
		}
	}
	return level
}

// A side is what one edge of a long gap says about it.
type side struct {
	forecast  []float64 // from the edge on, or nil if nothing is known
	level     float64   // about which the signal moves there, or NaN
	deviation float64   // by which it moves
}

// forecast carries x on for reach samples.
func (m *mender) forecast(x []float64) side {
	if len(x) == 0 {
		return side{level: math.NaN()}
	}
	n, mean := len(x), stat.Mean(x, nil)
	centre, radius := gaps.Extent(x)
	z := make([]float64, n)
	if radius > 0 {
		for t, v := range x {
			z[t] = (v - mean) / radius
		}
	}
	z = m.Forecast(z)

	// A mean that is centred on the edge does not lag behind a trend.
	var sum, total float64
	for i, half := 0, min(n, m.Reach()/2); i < half; i++ {
		sum += gaps.Fade(i, half) * (z[n-1-i] + z[n+i])
		total += 2 * gaps.Fade(i, half)
	}
	s := side{forecast: z[n:], level: mean + radius*sum/total, deviation: stat.PopStdDev(x, nil)}
	if math.Abs(s.level) < radius/8 && math.Abs(centre) < radius {
		s.level = 0 // it swings about zero, and should fade to true silence
	}
	floats.Scale(radius, s.forecast)
	floats.AddConst(mean, s.forecast)
	return s
}

// bridge fills a long gap, and returns its line of levels, which starts at from.
func (m *mender) bridge(x, deviations []float64, gap gaps.Span, from int, before, after side) func(t int) float64 {
	if math.IsNaN(before.level) {
		before.level = after.level
	} else if math.IsNaN(after.level) {
		after.level = before.level
	}
	line := func(t int) float64 {
		return before.level + (after.level-before.level)*float64(t-from+1)/float64(gap.End-from+1)
	}
	for t := from; t < gap.End; t++ {
		level := line(t)
		x[t] = level + before.swing(t-gap.Start, level) + after.swing(gap.End-1-t, level)
		if deviations != nil {
			deviations[t] = max(before.deviation, after.deviation)
		}
	}
	return line
}

// swing returns how far the faded forecast is from the level, i samples into the gap.
func (s side) swing(i int, level float64) float64 {
	if i >= len(s.forecast) {
		return 0
	}
	return gaps.Fade(i, len(s.forecast)) * (s.forecast[i] - level)
}

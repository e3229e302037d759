package repair

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// effort bounds the time that a sample takes. A pass of the interpolator costs
// about order² for each missing sample, and may average effort over a chunk.
const effort = 5500

// A mender fills all the gaps of one channel of a chunk. It interpolates the
// short ones. Over a long one, it carries each side on for as long as a forecast
// is worth anything, and fades that into a line between the two sides' levels.
type mender struct{ interpolator }

// reach is the longest gap that is interpolated, and the length of a fade.
func (m *mender) reach() int { return m.window / 2 }

// mend fills x, of which only the chunk will be kept. A gap that ends after sight
// has too little behind it to go by. The level is where the line of a long gap
// stood at the end of the chunk before, and mend returns the same for this one.
func (m *mender) mend(x []float64, chunk span, sight int, level float64) float64 {
	var long, short []span
	for gap := range gaps(x) {
		if gap.len() > m.reach() || gap.len() == len(x) {
			long = append(long, gap)
		} else {
			short = append(short, gap)
		}
	}
	// Between long gaps lie islands, and each is whole before any is forecast from.
	islands := make([]span, len(long)+1)
	islands[len(long)].end = len(x)
	for i, gap := range long {
		islands[i].end, islands[i+1].start = gap.start, gap.end
	}
	orders := m.schedule(short, len(x))
	for _, island := range islands {
		for len(short) > 0 && short[0].end <= island.end {
			stretch := span{max(short[0].start-m.window, island.start), short[0].end}
			for len(short) > 0 && short[0].end <= island.end && short[0].start < stretch.end+2*m.window {
				stretch.end, short = short[0].end, short[1:]
			}
			m.fill(x[stretch.start:min(stretch.end+m.window, island.end)], orders)
		}
	}

	for i, gap := range long {
		if gap.end <= chunk.start || gap.start >= chunk.end+overlap {
			continue
		}
		before := m.forecast(x[max(islands[i].start, gap.start-m.window):gap.start])
		backwards := slices.Clone(x[gap.end:min(islands[i+1].end, gap.end+m.window)])
		slices.Reverse(backwards)
		after := m.forecast(backwards)
		if gap.start < chunk.start && !math.IsNaN(level) || gap.start == 0 {
			before.level = level
		}
		if gap.end > sight {
			after = side{level: math.NaN()}
		}
		line := m.bridge(x, gap, max(gap.start, chunk.start), before, after)
		if gap.start < chunk.end {
			level = line(chunk.end - 1)
		}
	}
	return level
}

// schedule returns the order of each pass of the interpolator. It starts low,
// which is cheap and hard to mislead. It ends as high as effort allows, because a
// model that spans a whole pitch period can copy from the periods around a gap.
func (m *mender) schedule(gaps []span, samples int) []int {
	missing := 1
	for _, gap := range gaps {
		missing += gap.len()
	}
	affordable := int(math.Sqrt(effort * float64(samples) / float64(missing)))
	top := min(affordable, m.window/4)
	orders := []int{10, top / 5, top * 2 / 5, top}
	if affordable > top*3/2 {
		orders = append(orders, top)
	}
	return orders
}

// A side is what one edge of a long gap says about it.
type side struct {
	forecast []float64 // from the edge on, or nil if nothing is known
	level    float64   // about which the signal moves there, or NaN
}

// forecast carries x on for reach samples.
func (m *mender) forecast(x []float64) side {
	if len(x) == 0 {
		return side{level: math.NaN()}
	}
	n, mean := len(x), stat.Mean(x, nil)
	centre, radius := extent(x)
	z := make([]float64, n+m.reach())
	if radius > 0 {
		for t, v := range x {
			z[t] = (v - mean) / radius
		}
	}
	taps := burg(z[:n], min(m.window/4, n/3), m.chance(n))
	slices.Reverse(taps)
	order := len(taps) - 1
	for t := n; t < len(z); t++ {
		z[t] = bounded(-floats.Dot(taps[:order], z[t-order:t]))
	}

	// A mean that is centred on the edge does not lag behind a trend.
	var sum, total float64
	for i, half := 0, min(n, m.reach()/2); i < half; i++ {
		sum += fade(i, half) * (z[n-1-i] + z[n+i])
		total += 2 * fade(i, half)
	}
	s := side{forecast: z[n:], level: mean + radius*sum/total}
	if !m.sensor && math.Abs(s.level) < radius/8 && math.Abs(centre) < radius {
		s.level = 0 // it swings about zero, and should fade to true silence
	}
	floats.Scale(radius, s.forecast)
	floats.AddConst(mean, s.forecast)
	return s
}

// bridge fills a long gap, and returns its line of levels, which starts at from.
func (m *mender) bridge(x []float64, gap span, from int, before, after side) func(t int) float64 {
	if math.IsNaN(before.level) {
		before.level = after.level
	} else if math.IsNaN(after.level) {
		after.level = before.level
	}
	line := func(t int) float64 {
		return before.level + (after.level-before.level)*float64(t-from+1)/float64(gap.end-from+1)
	}
	for t := from; t < gap.end; t++ {
		level := line(t)
		x[t] = level + before.swing(t-gap.start, level) + after.swing(gap.end-1-t, level)
	}
	return line
}

// swing returns how far the faded forecast is from the level, i samples into the gap.
func (s side) swing(i int, level float64) float64 {
	if i >= len(s.forecast) {
		return 0
	}
	return fade(i, len(s.forecast)) * (s.forecast[i] - level)
}

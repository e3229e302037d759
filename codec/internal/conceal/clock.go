package conceal

import "math"

// A Clock follows the time of a table, which is its channel 0. A table's values are
// never made up, but lost rows get their times where those are beyond doubt.
type Clock struct {
	before, last float64
	rows         int // seen in a row, up to 2
}

// Observe takes note of rows that arrived.
func (c *Clock) Observe(samples []float64, channels int) {
	for i := max(0, len(samples)-2*channels); i < len(samples); i += channels {
		c.before, c.last, c.rows = c.last, samples[i], min(c.rows+1, 2)
	}
}

// Fill gives the rows of a gap their times, if the step before it leads exactly to
// the next row, in at most nine decimals.
func (c *Clock) Fill(gap, next []float64, channels int) {
	known := c.rows == 2 && len(next) > 0
	c.rows = 0
	for scale := 1.0; known && scale <= 1e9; scale *= 10 {
		last := math.Round(c.last * scale)
		step := last - math.Round(c.before*scale)
		at := func(row int) float64 { return (last + float64(step*float64(row+1))) / scale }
		if at(-1) != c.last || at(-2) != c.before || at(len(gap)/channels) != next[0] {
			continue
		}
		for i := 0; i < len(gap); i += channels {
			gap[i] = at(i / channels)
		}
		return
	}
}

package best

import "math"

// bitWorth is the squared error, in steps, that is worth one bit.
const bitWorth = 0.12

// A choice is between the two points of a grid that are just below and just above a sample.
// Each array has an element for each.
type choice struct {
	index, surprise, innovation, slope [2]float64 // see [outcome]

	miss [2]float64 // the sample less the point's centroid
	cost [2]float64 // in bits, of a path that goes on with the point
}

func (c *choice) outcome(point int) outcome {
	return outcome{int64(c.index[point]), c.surprise[point], c.innovation[point], c.slope[point]}
}

// weighGo prices the points around the aim, for a path that has cost so much up to now.
func weighGo(c *choice, f *forecast, g *grid, aim, cost float64) {
	below := int64(math.Floor(g.position(f, aim)))
	for k := range c.index {
		o := g.outcome(f, below+int64(k))
		miss, chance := aim-g.level-f.value-o.innovation, f.bell.chance(o.index)
		c.index[k], c.surprise[k], c.innovation[k], c.slope[k] = float64(o.index), o.surprise, o.innovation, o.slope
		c.miss[k], c.cost[k] = miss, cost+float64(miss*miss*g.perSquare)-log2(chance)
	}
}

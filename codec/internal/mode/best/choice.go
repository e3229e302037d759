package best

import "math"

// bitWorth is the squared error, in steps, that is worth one bit.
const bitWorth = 0.12

// A choice is between the two points of a grid that are just below and just above a sample.
// Each array has an element for each.
type choice struct {
	index  [2]float64
	chance [2]float64
	miss   [2]float64 // of the point's centroid
	cost   [2]float64 // in bits, of a path that goes on with the point
}

// weighGo prices the points around the aim, for a path that has cost so much up to now.
func weighGo(c *choice, f *forecast, g *grid, aim, cost float64) {
	below := int64(math.Floor(g.position(f, aim)))
	for k := range c.index {
		index := below + int64(k)
		miss, chance := aim-g.level-f.value-g.centroid(f, g.point(f, index)-f.value), f.bell.chance(index)
		c.index[k], c.chance[k], c.miss[k] = float64(index), chance, miss
		c.cost[k] = cost + float64(miss*miss*g.perSquare) - log2(chance)
	}
}

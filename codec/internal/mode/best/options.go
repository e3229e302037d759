package best

import "math"

// bitWorth is the squared error, in steps, that is worth one bit.
const bitWorth = 0.12

// A choice is between the two points of a grid that are just below and just above a sample.
// Each array has an element for each.
type choice struct {
	index, residual, innovation, slope [2]float64 // see [outcome]

	miss [2]float64 // the sample less the point's centroid
	cost [2]float64 // in bits, of a path that goes on with the point
}

func (c *choice) outcome(point int) outcome {
	return outcome{int64(c.index[point]), c.residual[point], c.innovation[point], c.slope[point]}
}

// weighGo prices the points around the aim, for a path that has cost so much up to now.
func weighGo(c *choice, f *forecast, g *grid, aim, cost float64) {
	below := int64(math.Floor(g.position(f, aim)))
	for k := range c.index {
		o := g.outcome(f, below+int64(k))
		miss, chance := aim-g.level-f.value-o.innovation, f.bell.chance(o.index)
		c.index[k], c.residual[k], c.innovation[k], c.slope[k] = float64(o.index), o.residual, o.innovation, o.slope
		c.miss[k], c.cost[k] = miss, cost+float64(miss*miss*g.perSquare)-log2(chance)
	}
}

// An option is a way to extend a path by one sample: twice the path's number, and 1
// more for the upper point of its choice.
type option uint8

func (o option) parent() int { return int(o/2) % maxPaths }
func (o option) point() int  { return int(o % 2) }

// propose finds the best options for sample i, among the points just below and
// just above it on each path's grid.
func (b *beam) propose(p *pass, i int) {
	g, first := &p.grid, b.paths[0].model
	p.neighbours.read(first.sideInputs(), i)
	for k := 1; k < len(b.paths) && first.side > 0; k++ {
		copy(b.paths[k].model.inputs, first.sideInputs())
	}
	for k := range b.paths {
		path := &b.paths[k]
		m := path.model
		if m.expect(g); !p.Known(i) {
			m.place(g)
			b.choices[k] = choice{cost: [2]float64{path.cost, math.Inf(1)}}
			continue
		}
		if k == 0 { // the best path nearly always goes on, so its work is not wasted
			m.prepareFits(1)
		}
		m.place(g)
		weigh(&b.choices[k], &m.forecast, g, float64(p.Input[i])+path.shaper.Feedback(), path.cost)
		if k == 0 {
			m.prepare(g)
		}
	}
	b.rank()

	// The margin widens where nearly every index is 0, since any other is then dear and
	// slow to pay off.
	limit := b.cost(b.options[0]) + (first.profile.margin + clamp(first.forecast.bell.sharpness, 0, 16))
	b.kept = 0
	for _, o := range b.options[:min(2*len(b.paths), first.profile.paths)] {
		b.kept += int(bit(b.cost(o) <= limit))
	}
}

func (b *beam) cost(o option) float64 { return b.choices[o.parent()].cost[o.point()] }

// rank puts the options in order of cost, and the earlier of equals first. It counts
// how many beat each, because a sort's branches would be hard to foresee.
func (b *beam) rank() {
	var places [len(b.options)]int64
	count := option(2 * len(b.paths))
	for later := option(1); later < count; later++ {
		cost, place := b.cost(later), int64(later)
		for earlier := range later {
			wins := bit(cost < b.cost(earlier))
			places[earlier] += wins
			place -= wins
		}
		places[later] = place
	}
	for o := range count {
		b.options[places[o]] = o
	}
}

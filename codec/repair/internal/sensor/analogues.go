package sensor

import "slices"

const (
	// The places where analogues are sought, times the holes that they are sought
	// for, come to analogueEffort. With fewer than minPlaces it is not worth it.
	analogueEffort = 1 << 22
	minPlaces      = 256
	maxPlaces      = 8192
	// The closest few are averaged.
	analogues = 10
	// levelBlindness is how much of a difference in level is overlooked.
	levelBlindness = 0.7
)

// An outline is the means of some blocks on one side of a hole, less a level. The
// further blocks are longer, and count for less.
type outline [5]float64

func (t *target) outline(edge, direction int, unit, level float64) (o outline) {
	near := 0
	for i := range o {
		far := max(int(unit*float64(i*i+i)/2), near+1)
		from, to := edge+direction*near, edge+direction*far
		o[i], near = (t.mean(min(from, to), max(from, to))-level)/(1+float64(i)/2), far
	}
	return o
}

func (o *outline) distance(other *outline) (sum float64) {
	for i, x := range o {
		sum += (x - other[i]) * (x - other[i])
	}
	return sum
}

// analogue returns an expert that looks for the places whose surroundings are most
// like a hole's, and copies how the signal left the straight line there. It suits
// shapes that recur at no fixed period: a heartbeat, a stride, a machine's cycle.
func (t *target) analogue(length, places int, otherwise expert) expert {
	type match struct {
		start    int
		distance float64
	}
	unit := max(float64(length)/8, 1)
	before := func(start int) outline { return t.outline(start, -1, unit, levelBlindness*t.at(start-1)) }
	after := func(start, end int) outline { return t.outline(end, 1, unit, levelBlindness*t.at(start-1)) }
	starts := t.spread(places, -1)
	befores := make([]outline, len(starts))
	for i, start := range starts {
		befores[i] = before(start)
	}
	var best []match
	return func(h hole, f *flanks, frames []int, out []float64) {
		ownBefore, ownAfter, n := before(h.Start), after(h.Start, h.End), h.Len()
		best = best[:0]
		for i, start := range starts {
			m := match{start, ownBefore.distance(&befores[i])}
			// The side after costs more to compare, and seldom makes up for the side before.
			if len(best) == analogues && 1.3*m.distance >= best[analogues-1].distance ||
				start < h.End+n && start+2*n > h.Start || !t.has(start+n) || 2*t.knownIn(start, start+n) < n {
				continue
			}
			other := after(start, start+n)
			m.distance += ownAfter.distance(&other)
			at := len(best)
			for at > 0 && best[at-1].distance > m.distance {
				at--
			}
			best = slices.Insert(best, at, m)[:min(len(best)+1, analogues)]
		}

		if len(best) < analogues {
			otherwise(h, f, frames, out)
			return
		}
		t.line(h, f, frames, out)
		closeness := func(m match) float64 { return 1 / (m.distance + best[0].distance + negligible) }
		var total float64
		for _, m := range best {
			total += closeness(m)
		}
		for _, m := range best {
			weight, from, to := closeness(m)/total, t.values[m.start-1], t.values[m.start+n]
			for i, frame := range frames {
				out[i] += weight * (t.values[m.start+frame-h.Start] - from - (to-from)*float64(frame-h.Start+1)/float64(n+1))
			}
		}
	}
}

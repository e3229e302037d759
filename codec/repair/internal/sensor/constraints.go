package sensor

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// A column holds if holdShare of its samples repeat the one before, and most of
	// its changes are steps from one held value to another.
	holdShare = 0.875
	// A column of whole numbers has states if there are at most maxStates, and each
	// comes samplesPerState times on average.
	maxStates       = 32
	samplesPerState = 4
	// It takes more than fewestLevels to show that a column creeps.
	fewestLevels = 4
	// A highest or lowest value is a rail if railShare of the samples are on it.
	railShare = 0.02
	// A counter must have risen, or fallen, this often to be taken for one.
	fewestMoves = 8
	// A blend that has decisiveSkill may leave the values at a held gap's ends.
	decisiveSkill = 0.3
)

// Constraints are what a column always does, and so its estimates should do too.
type constraints struct {
	lowest, highest float64
	direction       int       // 1 if it never falls, −1 if it never rises
	levels          []float64 // in order, if it takes no others
	counts          bool      // it takes any whole number, and nothing else
	hold            float64   // how long it keeps a value, if it holds and steps
}

func findConstraints(c *column) constraints {
	known := slices.DeleteFunc(slices.Clone(c.samples), math.IsNaN)
	h := constraints{lowest: bound(known, slices.Min(known), -1), highest: bound(known, slices.Max(known), 1)}
	var changes []float64 // between samples side by side
	var rises, falls, held int
	for i, x := range known[1:] {
		if x > known[i] {
			rises++
		} else if x < known[i] {
			falls++
		}
		if x != known[i] && (i+2 == len(known) || known[i+2] == x) {
			held++
		}
	}
	for t, x := range c.samples[1:] {
		if change := math.Abs(x - c.samples[t]); change > 0 {
			changes = append(changes, change)
		}
	}
	if rises >= fewestMoves && falls == 0 {
		h.direction = 1
	} else if falls >= fewestMoves && rises == 0 {
		h.direction = -1
	}
	holds := float64(rises+falls) <= (1-holdShare)*float64(len(known)) && 3*held >= 2*(rises+falls)
	whole := len(known) >= fewestMoves && !slices.ContainsFunc(known, func(x float64) bool { return x != math.Trunc(x) })
	most := min(maxStates, len(known)/samplesPerState)
	if holds {
		most = len(known)
	} else if !whole {
		return h
	}
	levels := distinct(known, most)
	switch creeping := creeps(levels, changes); {
	case whole && creeping > 0.98:
		h.counts = true
	case creeping > 0.8 && whole:
		h.levels = levels
	case creeping > 0.8:
	case holds:
		h.levels, h.hold = levels, float64(len(known))/float64(rises+falls)
	default:
		h.levels = levels
	}
	return h
}

// bound returns how far a column can go on one side, −1 or 1, given the furthest
// that it has: no further if it often rests there, and not below 0 if it never was.
func bound(known []float64, furthest, side float64) float64 {
	resting := floats.Count(func(x float64) bool { return x == furthest }, known)
	switch {
	case float64(resting) >= max(railShare*float64(len(known)), fewestMoves):
		return furthest
	case side < 0 && furthest >= 0:
		return 0
	}
	return math.Inf(int(side))
}

// distinct returns the values in order, or nil if there are more than most.
func distinct(values []float64, most int) []float64 {
	seen := map[float64]bool{}
	for _, x := range values {
		if seen[x] = true; len(seen) > most {
			return nil
		}
	}
	return slices.Sorted(maps.Keys(seen))
}

// creeps returns the share of the changes that go no further than from a level to
// the next. A slow signal that is coarsely rounded holds too, but it creeps, and a
// gap may hide values of it that were never seen.
func creeps(levels, changes []float64) float64 {
	if len(levels) <= fewestLevels || len(changes) == 0 {
		return 0
	}
	least := math.Inf(1)
	for i, level := range levels[1:] {
		least = min(least, level-levels[i])
	}
	return float64(floats.Count(func(change float64) bool { return change < 1.5*least }, changes)) / float64(len(changes))
}

// limits returns the least and the most that a sample in a hole can be.
func (h *constraints) limits(c *column, in hole) (lowest, highest float64) {
	lowest, highest = h.lowest, h.highest
	if in.before && h.direction > 0 {
		lowest = c.samples[in.Start-1]
	} else if in.after && h.direction < 0 {
		lowest = c.samples[in.End]
	}
	if in.after && h.direction > 0 {
		highest = c.samples[in.End]
	} else if in.before && h.direction < 0 {
		highest = c.samples[in.Start-1]
	}
	return lowest, highest
}

// settle returns the nearest value that the column can take.
func (h *constraints) settle(x float64) float64 {
	if h.counts {
		return math.Round(x)
	}
	if h.levels == nil {
		return x
	}
	above, _ := slices.BinarySearch(h.levels, x)
	return nearer(x, h.levels[max(above-1, 0)], h.levels[min(above, len(h.levels)-1)])
}

func nearer(x, a, b float64) float64 {
	if math.Abs(x-a) <= math.Abs(x-b) {
		return a
	}
	return b
}

// conform makes the estimates of a hole keep the column's constraints.
func (p *ensemble) conform(h hole, estimates []float64) {
	first, last := h.ends()
	from, to := p.values[first], p.values[last]
	held := float64(h.Len()) <= 2*p.constraints.hold && p.skill > decisiveSkill
	for i := 0; held && i < len(estimates); i++ {
		estimates[i] = nearer(estimates[i], from, to)
	}
	if held || p.constraints.direction != 0 { // it goes one way only
		if slices.Sort(estimates); from > to || p.constraints.direction < 0 {
			slices.Reverse(estimates)
		}
	}
	lowest, highest := p.constraints.limits(p.column, h)
	for i, x := range estimates {
		estimates[i] = p.scale(p.constraints.settle(min(max(p.unscale(x), lowest), highest)))
	}
}

package delta

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// This file is the encoder's choice of indexes, and no part of the format.
//
// Each sample has a corridor one step wide, and any position inside it rounds to
// a value within the bound. An index is worth a step at most, so one always fits.

// chooseStart returns a position for the first sample that lies on the
// anchor, give or take whole steps.
func (c *Channel) chooseStart(t *track.Track, first int32) int64 {
	step, grain := stepOf(t), startGrain(t)
	position := int64(c.anchor) << fractionBits
	if c.shape.Levels > 0 {
		return floorDiv(position+step/2-1, grain) * grain
	}
	position += floorDiv(int64(first)<<fractionBits-position+step/2, step) * step
	return floorDiv(position+grain/2, grain) * grain
}

// A path finds the indexes of one track.
type path struct {
	*track.Track
	step, worth int64
}

// corridor returns how far from a position sample i's corridor starts. It ends
// step − 1 further on.
func (p *path) corridor(i int, position int64) int64 {
	return int64(p.Input[i])<<fractionBits - p.step/2 - position
}

// choose fills indexes, from where c stands.
func (c *Channel) choose(t *track.Track, indexes []int64) {
	p := path{t, stepOf(t), c.worth(t)}
	clear(indexes)
	if c.shape.Sloped {
		p.segments(indexes, c.position, c.slope)
		return
	}
	p.holds(indexes, c.position)
	if levels := c.shape.Levels; levels > 0 {
		for i, index := range indexes {
			if abs(index) > levels/2 { // the other way round is shorter
				indexes[i] -= sign(index) * levels
			}
		}
	}
}

// holds stays put for as long as it may. When it must move, it goes where it can
// stay longest, and of those places the nearest to where it goes after that.
func (p *path) holds(indexes []int64, position int64) {
	for i := range indexes {
		from := p.corridor(i, position)
		if from <= 0 && from+p.step > 0 || !p.Known(i) {
			continue
		}
		index := ceilDiv(from, p.worth)
		for last, next := floorDiv(from+p.step-1, p.worth), i+1; index < last; next++ {
			if next == len(indexes) {
				index = (index + last) >> 1
				break
			}
			if p.Known(next) {
				from = p.corridor(next, position)
				index, last = min(last, max(index, ceilDiv(from, p.worth))), min(last, floorDiv(from+p.step-1, p.worth))
			}
		}
		indexes[i] = index
		position += index * p.worth
	}
}

// segments joins straight segments end to end. Each is the longest that stays in
// the corridors, cut back a little if it then ends nearer the middle of one,
// since a segment that starts at an edge is seldom long.
func (p *path) segments(indexes []int64, position, slope int64) {
	for i := 0; i < len(indexes); {
		if !p.Known(i) {
			i++
			continue
		}
		var end int
		var length, bestLength int64
		lowest, highest, best := int64(math.MinInt64), int64(math.MaxInt64), int64(0)
		for next := i; next < len(indexes) && length < maxSegment; next++ {
			if !p.Known(next) {
				continue
			}
			length++
			from, worth := p.corridor(next, position+slope*length), p.worth*length
			if lowest*worth < from || length == 1 {
				lowest = ceilDiv(from, worth)
			}
			if highest*worth >= from+p.step || length == 1 {
				highest = floorDiv(from+p.step-1, worth)
			}
			if lowest > highest {
				break
			}
			index := max(lowest, min(highest, floorDiv(from+(p.step+worth)/2, worth)))
			if lowest <= 0 && 0 <= highest {
				index = 0
			}
			if merit := length * (5*p.step - 3*abs(index*worth-from-p.step/2)); merit >= best {
				best, indexes[i], end, bestLength = merit, index, next+1, length
			}
		}
		slope += indexes[i] * p.worth
		position += slope * bestLength
		i = end
	}
}

// maxSegment keeps the products in segments within 63 bits. A longer one goes on
// with an index of 0.
const maxSegment = 1 << 16

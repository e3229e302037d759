package delta

import (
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
		p.segments(indexes, knot{position: c.position, slope: c.slope}, c.Thorough)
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

package delta

import "math"

// This file is the encoder's choice of straight segments, joined end to end.

// A knot is where a segment starts: before which sample, and from what.
type knot struct {
	next            int
	position, slope int64
}

// A cone is the indexes that keep a segment in the corridors for so many samples.
type cone struct {
	next            int // the sample after them
	length          int64
	lowest, highest int64
	miss            int64 // from the segment of index 0 to the middle of the last corridor
}

// maxSegment keeps the products below within 63 bits. A longer segment goes on with
// an index of 0.
const maxSegment = 1 << 16

// cones appends the cone of each length that a segment from k can have.
func (p *path) cones(cones []cone, k knot) []cone {
	var c cone
	for next := k.next; next < len(p.Input) && c.length < maxSegment; next++ {
		if !p.Known(next) {
			continue
		}
		c.length++
		from, worth := p.corridor(next, k.position+k.slope*c.length), p.worth*c.length
		if c.length == 1 || c.lowest*worth < from {
			c.lowest = ceilDiv(from, worth)
		}
		if c.length == 1 || c.highest*worth >= from+p.step {
			c.highest = floorDiv(from+p.step-1, worth)
		}
		if c.lowest > c.highest {
			break
		}
		c.next, c.miss = next+1, from+p.step/2
		cones = append(cones, c)
	}
	return cones
}

// central returns the index that ends a segment nearest to the middle of its corridor,
// or 0 if that will do.
func (p *path) central(c *cone) int64 {
	if c.lowest <= 0 && 0 <= c.highest {
		return 0
	}
	worth := p.worth * c.length
	return max(c.lowest, min(c.highest, floorDiv(c.miss+worth/2, worth)))
}

func (p *path) after(k knot, c *cone, index int64) knot {
	slope := k.slope + index*p.worth
	return knot{c.next, k.position + slope*c.length, slope}
}

func (p *path) segments(indexes []int64, k knot, thorough bool) {
	var cones, spare []cone
	for {
		if cones = p.cones(cones[:0], k); len(cones) == 0 {
			return
		}
		c, index := p.greedy(cones)
		if thorough {
			c, index, spare = p.farsighted(k, cones, spare)
		}
		indexes[cones[0].next-1], k = index, p.after(k, c, index)
	}
}

// greedy returns the longest segment, cut back a little if it then ends nearer the
// middle of a corridor, since a segment that starts at an edge is seldom long.
func (p *path) greedy(cones []cone) (best *cone, index int64) {
	most := int64(-1)
	for i := len(cones) - 1; i >= 0 && cones[i].length*5*p.step > most; i-- {
		c := &cones[i]
		central := p.central(c)
		if merit := c.length * (5*p.step - 3*abs(central*p.worth*c.length-c.miss)); merit > most {
			best, index, most = c, central, merit
		}
	}
	return best, index
}

// farsighted returns, of a few dozen segments, the one that with the next goes furthest
// for its bits.
func (p *path) farsighted(k knot, cones, spare []cone) (best *cone, index int64, _ []cone) {
	most := math.Inf(-1)
	for i := len(cones) - 1; i >= len(cones)/3; i -= 1 + len(cones)/16 {
		c := &cones[i]
		for n, candidate := range [...]int64{p.central(c), c.lowest, c.highest} {
			if n > 0 && c.lowest == c.highest {
				break
			}
			length, bits := c.length, segmentBits(c.length, candidate)
			if spare = p.cones(spare[:0], p.after(k, c, candidate)); len(spare) > 0 {
				next, nextIndex := p.greedy(spare)
				length, bits = length+next.length, bits+segmentBits(next.length, nextIndex)
			}
			if merit := float64(length) / float64(bits); merit > most {
				best, index, most = c, candidate, merit
			}
		}
	}
	return best, index, spare
}

// segmentBits is about what a segment costs, in sixteenths.
func segmentBits(length, index int64) int32 {
	if index == 0 {
		return 1
	}
	return 48 + size(length) + size(index)
}

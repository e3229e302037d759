package delta

import (
	"math/bits"

	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// This file helps an encoder to find a shape and an anchor for a track's input.

// Wrapping returns a shape whose levels wrap round, and their lowest value, if a
// bounded track sometimes jumps across most of its range.
func Wrapping(t *track.Track) (shape Shape, lowest int32, ok bool) {
	lowest, highest := wire.Extent(t)
	span := int64(highest) - int64(lowest) + 1
	if !t.Bounded || span < 4*int64(t.Step) {
		return shape, 0, false
	}
	// A converter or a counter wraps at a power of two, though it may not have been
	// seen at both ends.
	if whole := int64(1) << bits.Len64(uint64(span-1)); span > whole-whole/32 {
		if bottom := floorDiv(int64(lowest), whole/2) * (whole / 2); int64(highest) < bottom+whole {
			lowest, span = int32(bottom), whole
		}
	}
	for i := 1; i < len(t.Input) && !ok; i++ {
		ok = t.Known(i) && t.Known(i-1) && abs(int64(t.Input[i])-int64(t.Input[i-1])) > span-span/4
	}
	return Shape{Levels: ceilDiv(span+slack(t), int64(t.Step))}, lowest, ok
}

// Holds reports whether a shape that wraps has a level for every sample of t.
func (s *Shape) Holds(t *track.Track, anchor int32) bool {
	reach := s.Levels*int64(t.Step) - slack(t)
	for i, x := range t.Input {
		if above := int64(x) - int64(anchor); t.Known(i) && (above < 0 || above >= reach) {
			return false
		}
	}
	return true
}

// slack is how many values the grain of the start may take from the top level.
func slack(t *track.Track) int64 { return ceilDiv(startGrain(t), one) - 1 }

// Anchor returns a value to lay steps through. Under a bound it is the one of a few
// that makes the fewest moves. Otherwise it is the value that is held longest, which
// then has no error.
func Anchor(t *track.Track) (anchor int32) {
	if !t.Bounded {
		return longestHeld(t)
	}
	step, fewest := int64(t.Step), len(t.Input)+1
	for k, tries := int64(0), min(step, 4); k < tries && step > 1; k++ {
		candidate := int32(k * min(step, 1<<31) / tries)
		moves, bottom := 0, int64(candidate)-step/2
		for i, x := range t.Input {
			if above := int64(x) - bottom; uint64(above) >= uint64(step) && t.Known(i) {
				moves, bottom = moves+1, bottom+floorDiv(above, step)*step
			}
		}
		if moves < fewest {
			anchor, fewest = candidate, moves
		}
	}
	return anchor
}

func longestHeld(t *track.Track) (value int32) {
	run, longest := 0, 0
	for i, x := range t.Input {
		if run++; i > 0 && x != t.Input[i-1] {
			run = 1
		}
		if run > longest && t.Known(i) {
			value, longest = x, run
		}
	}
	return value
}

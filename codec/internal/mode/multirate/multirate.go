// Package multirate codes a signal whose channels have different rates.
//
// Frames come at the fastest rate, and a slower channel has a sample in only some
// of them. A predictor would step over the others by guessing, and lose its way.
// So the channels of each rate go to a coder of their own, as shorter tracks that
// have nothing but their samples.
package multirate

import (
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// Due appends to dst the frames, among so many, in which a channel has a sample.
// It has count of them in each cycle of frames, and the first frame is beat frames
// into a cycle. Sample k of a cycle is in its frame ⌊k·cycle/count⌋.
func Due(dst []int32, count, cycle, beat, frames int) []int32 {
	n, length := int64(count), int64(cycle)
	first := (int64(beat)*n + length - 1) / length * length
	frame, rest := first/n-int64(beat), first%n
	for whole, part := length/n, length%n; frame < int64(frames); frame += whole {
		dst = append(dst, int32(frame))
		if rest += part; rest >= n {
			frame, rest = frame+1, rest-n
		}
	}
	return dst
}

// New returns a coder for channels that have the given samples in each cycle. It
// takes any number of blocks side by side if newCoder's do, and they share a
// [track.Track.Beat].
func New(newCoder func(channels, count int) track.Coder, counts []int) track.Coder {
	c := &coder{channels: len(counts), cycle: slices.Max(counts)}
	for channel, count := range counts {
		i := slices.IndexFunc(c.groups, func(g group) bool { return g.count == count })
		if i < 0 {
			i, c.groups = len(c.groups), append(c.groups, group{count: count})
		}
		c.groups[i].channels = append(c.groups[i].channels, channel)
	}
	for i, g := range c.groups {
		c.groups[i].coder = newCoder(len(g.channels), g.count)
	}
	return c
}

type coder struct {
	channels, cycle int
	groups          []group
}

// A group is the channels of one rate.
type group struct {
	count    int
	channels []int
	coder    track.Coder
}

func (c *coder) Clone() track.Coder {
	clone := *c
	clone.groups = slices.Clone(c.groups)
	for i, g := range c.groups {
		clone.groups[i].coder = g.coder.Clone()
	}
	return &clone
}

func (c *coder) Encode(tracks []track.Track) error { return c.run(tracks, track.Coder.Encode) }

func (c *coder) Decode(tracks []track.Track) {
	_ = c.run(tracks, func(coder track.Coder, parts []track.Track) error {
		coder.Decode(parts)
		return nil
	})
}

func (c *coder) run(tracks []track.Track, code func(track.Coder, []track.Track) error) error {
	s := scratchPool.Get().(*scratch)
	defer scratchPool.Put(s)
	for _, g := range c.groups {
		s.wholes = s.wholes[:0]
		for block := 0; block < len(tracks); block += c.channels {
			for _, channel := range g.channels {
				s.wholes = append(s.wholes, &tracks[block+channel])
			}
		}
		s.due = Due(s.due[:0], g.count, c.cycle, tracks[0].Beat, len(tracks[0].Output))
		if s.gather(); len(s.due) > 0 {
			if err := code(g.coder, s.parts); err != nil {
				return err
			}
		}
		s.scatter()
	}
	return nil
}

// Package series codes a long table, whose rows take turns among several sensors.
// Each sensor's rows go to a coder of their own, so each is predicted from its own
// past, and with a step that suits its own spread.
package series

import (
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// maxTracks bounds a block's memory: its channels times its coders. Series past
// that share the coder of the frames that name none.
const maxTracks = 1024

// New returns a coder that deals frames by [track.Track.Series], to coders of the
// residual mode that it makes as they are needed.
func New(newCoder func() track.Coder, channels int) track.Coder {
	return &coder{newCoder: newCoder, most: max(2, maxTracks/max(1, channels))}
}

type coder struct {
	newCoder func() track.Coder
	most     int
	members  []member // by the number of the series

	frames [][]int32 // of each member, in the present call
	subset track.Subset
	parts  []track.Track
}

// A member is the state of one series.
type member struct {
	coder  track.Coder
	scales []scale // for each channel
	shared bool    // a clone has it too, so it must be copied before use
}

// Clone copies no member until it is used, since a short packet uses few.
func (c *coder) Clone() track.Coder {
	for i := range c.members {
		c.members[i].shared = true
	}
	return &coder{newCoder: c.newCoder, most: c.most, members: slices.Clone(c.members)}
}

func (c *coder) Encode(tracks []track.Track) error {
	c.deal(tracks)
	widest := c.measure(tracks)
	for number, frames := range c.frames {
		if len(frames) == 0 {
			continue
		}
		m, parts := &c.members[number], c.gather(tracks, frames)
		for i := range parts {
			m.scales[i].refine(&parts[i], true, m.scales[i].choose(widest[i]))
		}
		if err := m.coder.Encode(parts); err != nil {
			return err
		}
		c.scatter(tracks)
	}
	return nil
}

func (c *coder) Decode(tracks []track.Track) {
	c.deal(tracks)
	for number, frames := range c.frames {
		if len(frames) == 0 {
			continue
		}
		m, parts := &c.members[number], c.gather(tracks, frames)
		for i := range parts {
			m.scales[i].refine(&parts[i], false, 0)
		}
		m.coder.Decode(parts)
		c.scatter(tracks)
	}
}

// deal lists each member's frames, and readies the members that have any.
func (c *coder) deal(tracks []track.Track) {
	for i := range c.frames {
		c.frames[i] = c.frames[i][:0]
	}
	for frame, series := range tracks[0].Series {
		number := int(series)
		if number >= c.most {
			number = 0
		}
		c.frames = append(c.frames, make([][]int32, max(0, number+1-len(c.frames)))...)
		c.frames[number] = append(c.frames[number], int32(frame))
	}
	c.members = append(c.members, make([]member, max(0, len(c.frames)-len(c.members)))...)
	for number, frames := range c.frames {
		switch m := &c.members[number]; {
		case len(frames) == 0:
		case m.coder == nil:
			*m = member{coder: c.newCoder(), scales: make([]scale, len(tracks))}
		case m.shared:
			*m = member{coder: m.coder.Clone(), scales: slices.Clone(m.scales)}
		}
	}
}

// measure takes in a call's input, and returns for each channel the largest
// variance of any series.
func (c *coder) measure(tracks []track.Track) (widest []float64) {
	widest = make([]float64, len(tracks))
	for i := range tracks {
		t := &tracks[i]
		for number, frames := range c.frames {
			for _, frame := range frames {
				if t.Known(int(frame)) {
					c.members[number].scales[i].add(float64(t.Input[frame]))
				}
			}
		}
		for _, m := range c.members {
			if m.coder != nil {
				widest[i] = max(widest[i], m.scales[i].variance())
			}
		}
	}
	return widest
}

// gather returns the tracks of some frames. They are valid until the next call.
func (c *coder) gather(tracks []track.Track, frames []int32) []track.Track {
	c.subset.Reset(frames)
	c.parts = c.parts[:0]
	for i := range tracks {
		c.parts = append(c.parts, c.subset.Gather(&tracks[i]))
	}
	return c.parts
}

func (c *coder) scatter(tracks []track.Track) {
	for i := range tracks {
		c.subset.Scatter(&tracks[i], &c.parts[i])
	}
}

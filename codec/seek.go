package codec

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/nutc/nutc/bitstream"
)

// A mark is a point that a scanner can go back to.
type mark struct {
	cursor
	place   bitstream.Place
	pending *DamageError
}

// An index holds marks at the starts of blocks, evenly spread over what has been
// walked, so that only the first seek reads all that it passes.
type index struct {
	marks   []mark
	spacing int64 // in frames
}

const maxMarks = 512

func (x *index) add(m mark) {
	if n := len(x.marks); n > 0 && m.position <= x.marks[n-1].position+x.spacing {
		return
	}
	if x.marks = append(x.marks, m); len(x.marks) == maxMarks {
		for i := range maxMarks / 2 {
			x.marks[i] = x.marks[2*i]
		}
		x.marks, x.spacing = x.marks[:maxMarks/2], m.position/(maxMarks/2)
	}
}

// before returns the last mark at or before a frame. The first is at frame 0.
func (x *index) before(frame int64) mark {
	i, exact := slices.BinarySearchFunc(x.marks, frame, func(m mark, frame int64) int { return cmp.Compare(m.position, frame) })
	if !exact {
		i--
	}
	return x.marks[i]
}

func (s *scanner) mark() mark {
	if s.holding {
		return mark{s.cursor, s.held.place, s.pending}
	}
	return mark{s.cursor, s.container.Place(), s.pending}
}

func (s *scanner) backTo(m mark) error {
	err := s.container.Return(m.place)
	if err == nil {
		s.cursor, s.pending, s.holding = m.cursor, m.pending, false
	}
	return err
}

// walk passes all up to a frame, whatever the damage, and returns the start of the
// last block at or before it.
func (s *scanner) walk(frame int64) (mark, error) {
	found := s.index.before(frame)
	if err := s.backTo(found); err != nil {
		return found, err
	}
	defer func(salvage bool) { s.salvage = salvage }(s.salvage)
	for s.salvage = true; s.position <= frame; {
		here := s.mark()
		e, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return found, err
		}
		if e.frames > 0 && e.record.Kind != bitstream.Continuation {
			found, found.pending = here, cmp.Or(here.broken, s.borrowed) // these cast doubt on all that follows
			s.index.add(found)
		}
	}
	return found, nil
}

// find moves to the block that holds a frame, if the input can seek.
func (s *scanner) find(frame int64) error {
	home := s.mark()
	found, err := s.walk(frame)
	if err != nil {
		_ = s.backTo(home) // the first error is the one to report
		return err
	}
	return s.backTo(found)
}

// length returns the frames of the whole signal, or −1 if that cannot be told. The
// scanner does not move.
func (s *scanner) length() int64 {
	if s.ended {
		return s.total()
	}
	home := s.mark()
	_, err := s.walk(1 << 62)
	if errors.Is(err, bitstream.ErrNotSeekable) {
		return -1
	}
	frames := s.total()
	if back := s.backTo(home); back != nil {
		s.ended, s.pending = true, damage(s.header, s.container.Offset(), home.position, back)
	}
	if err != nil {
		return -1
	}
	return frames
}

func (c *cursor) total() int64 {
	if c.broken != nil {
		return -1
	}
	return c.position
}

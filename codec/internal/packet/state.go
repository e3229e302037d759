package packet

import (
	"slices"

	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/notes"
)

// A State is what both ends carry from one packet of a block to the next. Blocks
// of one packet need none. The zero value is outside any block.
type State struct {
	coder  track.Coder
	spare  track.Coder // for trials
	frames int         // of the last packet, or 0 outside a block
	grids  []grid.Grid
	steps  []int64
	notes  *notes.Coder
	memory *memory
	check  uint32
	trail  trail
}

// Frames returns the length of the last packet, or 0 if a block must start.
func (s *State) Frames() int { return s.frames }

// Drop leaves the block, so that the next packet must start one.
func (s *State) Drop() { s.frames = 0 }

// CoderFor returns the coder that is to take p.
func (s *State) CoderFor(p *Packet) track.Coder {
	if p.Opens {
		s.coder = p.restart(s.coder)
	}
	return s.coder
}

// TrialCoderFor is [State.CoderFor] that leaves s fit for another try. The coder is
// valid until the next call.
func (s *State) TrialCoderFor(p *Packet) track.Coder {
	switch spare, reusable := s.spare.(track.Reusable); {
	case p.Opens:
		s.spare = p.restart(s.spare)
	case reusable:
		spare.Assign(s.coder)
	default:
		track.Release(s.spare)
		s.spare = s.coder.Clone()
	}
	return s.spare
}

// restart is [Header.NewCoder] that uses up an old coder, which may be nil.
func (h *Header) restart(old track.Coder) track.Coder {
	if coder, ok := old.(track.Reusable); ok {
		coder.Reset()
		return coder
	}
	track.Release(old)
	return h.NewCoder()
}

// Follow moves s past p, given the coder that took it and its checksum.
func (s *State) Follow(p *Packet, coder track.Coder, check uint32) {
	if p.Opens {
		s.grids, s.steps = resized(s.grids, len(p.Channels)), resized(s.steps, len(p.Channels))
		clear(s.steps)
	}
	if coder == s.spare {
		s.spare = s.coder
	} else if coder != s.coder {
		track.Release(s.coder)
	}
	s.trail.add(p)
	s.coder, s.frames, s.check = coder, p.Frames, check
	s.notes, s.memory = p.noteCoder, p.memory
	for i := range p.Channels {
		c := &p.Channels[i]
		if s.grids[i] = c.Grid; p.hasSteps() {
			s.steps[i] = c.Steps[len(c.Steps)-1]
		}
	}
}

// clone returns a state that a packet which does not open a block can move on, and
// leave s as it is.
func (s *State) clone() State {
	twin := *s
	twin.spare = nil
	if twin.memory = s.memory.clone(); s.notes != nil {
		twin.notes = s.notes.Clone()
	}
	if twin.steps = slices.Clone(s.steps); s.frames > 0 {
		twin.coder = s.coder.Clone()
	}
	return twin
}

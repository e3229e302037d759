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
	coder  track.Coder // nil outside a block
	frames int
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
func (s *State) Drop() { s.coder, s.frames = nil, 0 }

// CoderFor returns the coder that is to take p.
func (s *State) CoderFor(p *Packet) track.Coder {
	if p.Opens {
		return p.NewCoder()
	}
	return s.coder
}

// Follow moves s past p, given the coder that took it and its checksum.
func (s *State) Follow(p *Packet, coder track.Coder, check uint32) {
	if p.Opens {
		s.grids, s.steps = make([]grid.Grid, len(p.Channels)), make([]int64, len(p.Channels))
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

func (s *State) clone() State {
	twin := *s
	if twin.memory = s.memory.clone(); s.notes != nil {
		twin.notes = s.notes.Clone()
	}
	if twin.steps = slices.Clone(s.steps); s.coder != nil {
		twin.coder = s.coder.Clone()
	}
	return twin
}

package packet

import (
	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mode"
)

// A packet's bytes are a head, details, and parts. This file has what marshal.go
// and unmarshal.go must agree on.
//
// The head is three bytes, big-endian: whether the packet opens a block, whether
// it has details, and 22 bits of check (see [Packet.checksum]).
//
// The details are bit-packed. They say how the packet differs from the one
// before it, so in a steady live stream there are none.
//
// The parts are any notes, the times of a timed table, and then for each channel
// its gaps and its remainder, if it has any, and its track. Each but the last has its
// length in front.
const (
	headSize    = 3
	opensBit    = 1 << 23
	detailsBit  = 1 << 22
	checkMask   = detailsBit - 1
	framesOrder = 6 // of the Exp-Golomb code for a count of frames
)

func (p *Packet) head() int { return int(p.Payload[0])<<16 | int(p.Payload[1])<<8 | int(p.Payload[2]) }

func (p *Packet) parts() int {
	count := p.Signal.FirstTrack()
	if p.noted {
		count++
	}
	for i := range p.Channels {
		if p.Channels[i].gaps {
			count++
		}
		if p.Channels[i].hasRemainder() {
			count++
		}
		if !p.Muted {
			count++
		}
	}
	return count
}

// hasSteps reports whether the details hold steps. A stream that is tuned for
// listening has them in its tracks.
func (p *Packet) hasSteps() bool {
	return p.Coding.Mode == mode.Residual && !p.Muted && !p.Coding.Listening
}

// before returns what channel i's grid and step are told apart from: its own in
// the last packet, or at the start of a block its neighbour's.
func (p *Packet) before(s *State, i int) (g grid.Grid, step int64) {
	switch {
	case !p.Opens:
		return s.grids[i], s.steps[i]
	case i == 0:
		return p.Signal.plainGrid(), p.usualStep()
	default:
		return p.Channels[i-1].Grid, p.Channels[i-1].Steps[0]
	}
}

func (p *Packet) usualFrames(s *State) int {
	switch {
	case !p.Opens:
		return s.frames
	case p.Short:
		return min(p.SegmentFrames(), p.MaxFrames())
	default:
		return p.BlockFrames
	}
}

// usualStep is what a block's first step is told apart from. Short blocks of
// integers, which keep one bound throughout, then need no details.
func (h *Header) usualStep() int64 {
	if !h.Short || h.Coding.Target.Kind != mode.MaxError || h.Signal.Encoding != Integer {
		return 0
	}
	return int64(min(h.Coding.Target.Value(0), float64(h.MaxStep())))
}

// stepOrder is the order of the Exp-Golomb code for a change of step.
func (p *Packet) stepOrder(channel, piece int) uint {
	switch {
	case p.Short && p.Opens && channel == 0 && piece == 0 && !p.bounded():
		return 6
	case p.Segmental():
		return 2
	default:
		return 0
	}
}

package packet

import (
	"math"

	"github.com/nutc/nutc/codec/internal/bulk"
	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// An Incoming is a packet on its way from bytes to samples.
type Incoming struct {
	Packet
	notesRead bool
}

// NewIncoming returns a packet whose Payload is yet to be set.
func NewIncoming(h *Header) *Incoming { return &Incoming{Packet: newPacket(h)} }

// Decode runs a coder over unmarshalled packets of one shape, side by side.
func Decode(coder track.Coder, packets ...*Incoming) {
	first := packets[0]
	for piece := 0; piece < first.Pieces() && first.hasTracks(); piece++ {
		first.tracks = first.tracks[:0]
		for _, p := range packets {
			for i := range p.Channels {
				first.tracks = append(first.tracks, p.track(&p.Channels[i], piece))
			}
		}
		coder.Decode(first.tracks)
	}
	for _, p := range packets {
		for i := range p.Channels {
			p.blank(&p.Channels[i], Span{0, p.Frames})
		}
		p.restore()
	}
}

// Verify compares a decoded packet with its check.
func (p *Incoming) Verify(s *State) (checksum uint32, err error) {
	if checksum = p.checksum(s); int(checksum&checkMask) != p.head()&checkMask {
		return 0, ErrMismatch
	}
	return checksum, nil
}

// DecodeAfter reconstructs the packet of a live stream that follows s, and moves
// s past it. After an error, s is outside any block.
func (p *Incoming) DecodeAfter(s *State) error {
	if err := p.Unmarshal(s); err != nil {
		s.Drop()
		return err
	}
	coder := s.CoderFor(&p.Packet)
	Decode(coder, p)
	check, err := p.Verify(s)
	if err != nil {
		s.Drop()
		return err
	}
	s.Follow(&p.Packet, coder, check)
	return nil
}

// Get writes a span of p's decoded frames to dst, with the channels interleaved.
func (p *Incoming) Get(dst []float64, s Span) {
	stride, first := p.Signal.Channels, p.Signal.FirstTrack()
	if p.Signal.Timed {
		for i, t := range p.times[s.From:s.To] {
			dst[i*stride] = t
		}
	}
	switch c := p.Channels; {
	case len(c) == 1 && p.onPlainIntegers(&c[0]):
		bulk.Floats(dst, c[0].output[s.From:s.To], c[0].Grid.Exponent)
	case len(c) == 2 && p.onPlainIntegers(&c[0]) && p.onPlainIntegers(&c[1]):
		bulk.FloatPairs(dst, c[0].output[s.From:s.To], c[1].output[s.From:s.To], c[0].Grid.Exponent, c[1].Grid.Exponent)
	default:
		for j := range c {
			p.getChannel(dst[first+j:], &c[j], s)
		}
	}
	for j := range p.Channels {
		for c, i := &p.Channels[j], s.From; c.gaps && i < s.To; i++ {
			if c.missing[i] {
				dst[(i-s.From)*stride+first+j] = c.literal(i)
			}
		}
	}
}

// getChannel is Get for the samples of one channel that are on its grid.
func (p *Incoming) getChannel(dst []float64, c *Channel, s Span) {
	switch stride := p.Signal.Channels; {
	case c.Grid.Rest != grid.None:
		for i, x := range c.exact[s.From:s.To] {
			dst[i*stride] = x
		}
	case p.onPlainIntegers(c):
		shift := uint(c.Grid.Exponent) % 32
		for i, n := range c.output[s.From:s.To] {
			dst[i*stride] = float64(n << shift)
		}
	default:
		for i, n := range c.output[s.From:s.To] {
			dst[i*stride] = c.Grid.Value(n)
		}
	}
}

// literal returns the value of a sample that is not on the grid.
func (c *Channel) literal(i int) float64 {
	if len(c.literals) == 0 {
		return math.NaN()
	}
	return c.literals[i]
}

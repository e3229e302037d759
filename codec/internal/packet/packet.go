package packet

import (
	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/notes"
)

// A Packet is what both ends know of a run of frames. In a file each block is one
// packet. On a live link a block is many, and a [State] goes from each to the
// next. Packets are reused, with their buffers.
type Packet struct {
	*Header
	Start    int64 // the position of the first frame in the signal
	Frames   int
	Split    int  // if not 0, the frame at which its channels change step
	Opens    bool // it starts a block
	Muted    bool // it has no tracks, and each channel holds one value
	Channels []Channel
	Payload  []byte

	phase  int           // how far into a 20 ms segment it starts
	beat   int           // how far into a cycle of the signal's rates it starts
	due    []int32       // room for dueFrames
	times  []float64     // channel 0 of a timed table
	memory *memory       // of a live sensor stream
	tracks []track.Track // room for a call of a coder

	noted     bool // it has a part of notes
	notes     []notes.Note
	notePart  []byte
	noteCoder *notes.Coder // as the last packet left it, and then as this one does
	series    []uint16     // of each frame, in a long table
}

// A Channel is one coded channel of a packet.
type Channel struct {
	Grid grid.Grid
	// Steps holds the residual mode's step for each of the packet's pieces.
	// See [Header.step] for what the numbers mean.
	Steps  []int64
	Stream track.Stream

	output []int32 // the reconstruction, on the grid; 0 where missing
	held   int32   // all of the output, in a muted packet

	// Samples that are not on the grid are missing to the mode. The gap coder
	// marks them and sends them as literals, which are NaN if they have no value.
	gaps     bool
	missing  []bool
	literals []float64

	// On a grid with a rest, the integers are cells, and a remainder tells the values.
	rest  []byte    // its part
	exact []float64 // 0 where missing
}

func newPacket(h *Header) Packet { return Packet{Header: h, Channels: make([]Channel, h.Tracks())} }

// A Span is a range of a packet's frames.
type Span struct{ From, To int }

// Len returns the number of frames.
func (s Span) Len() int { return s.To - s.From }

// Segments returns the number of parts in which p is measured.
func (p *Packet) Segments() int {
	if p.segment == 0 {
		return 1
	}
	return (p.phase+p.Frames-1)/p.segment + 1
}

// Segment returns the part of p that lies in its i-th segment.
func (p *Packet) Segment(i int) Span {
	if p.segment == 0 {
		return Span{0, p.Frames}
	}
	from := i*p.segment - p.phase
	return Span{max(0, from), min(p.Frames, from+p.segment)}
}

// Pieces returns the number of calls in which a coder takes p, each with a step
// of its own.
func (p *Packet) Pieces() int {
	switch {
	case p.Segmental():
		return p.Segments()
	case p.Split > 0:
		return 2
	default:
		return 1
	}
}

func (p *Packet) piece(i int) Span {
	switch {
	case p.Segmental():
		return p.Segment(i)
	case p.Split > 0 && i == 0:
		return Span{0, p.Split}
	default:
		return Span{p.Split, p.Frames}
	}
}

func (p *Packet) hasTracks() bool { return !p.Muted && len(p.Channels) > 0 }

// Allocate sizes the channels' buffers for p's frames and pieces.
func (p *Packet) Allocate() {
	for i := range p.Channels {
		c := &p.Channels[i]
		c.output, c.Steps = resized(c.output, p.Frames), resized(c.Steps, p.Pieces())
	}
}

// resized returns a slice of length n, with s's storage if that is enough.
func resized[T any](s []T, n int) []T {
	return withRoom(s, n)[:n]
}

// withRoom returns s with a capacity of at least n. Unlike [slices.Grow], it does not
// clear memory that is fresh from the system.
func withRoom[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s
	}
	return append(make([]T, 0, max(n, cap(s)+cap(s)/4)), s...)
}

// track returns what both ends know of a piece of a channel, as a coder takes it.
func (p *Packet) track(c *Channel, piece int) track.Track {
	s := p.piece(piece)
	t := track.Track{Output: c.output[s.From:s.To], Bits: c.Grid.Bits, Short: p.Short, Stream: &c.Stream}
	t.Step, t.Bounded = p.step(c.Steps[piece])
	if c.gaps {
		t.Missing = c.missing[s.From:s.To]
	}
	t.Beat = p.beat + s.From
	if p.Signal.Series {
		t.Series = p.series[s.From:s.To]
	}
	return t
}

// blank sets the output that no mode has defined.
func (p *Packet) blank(c *Channel, s Span) {
	for i := s.From; p.Muted && i < s.To; i++ {
		c.output[i] = c.held
	}
	for i := s.From; c.gaps && i < s.To; i++ {
		if c.missing[i] {
			c.output[i] = 0
		}
	}
}

package packet

import (
	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// An Outgoing is a packet on its way from samples to bytes. It may be encoded many
// times over, at different steps.
type Outgoing struct {
	Packet
	Sources    []Source // one for each of the Channels
	NoteWeight int      // see [notes.Weight]
	// Overhead is bytes of the link's that count against a bit rate with the packet.
	Overhead int
	// TimeBytes is how much of the payload the times take.
	TimeBytes int

	analysed bool
	reserved bool // see reserve
	timePart []byte
	details  bitstream.BitWriter
}

// A Source is a channel with what only the encoder knows of it.
type Source struct {
	*Channel
	Moments  []Moments // of the signal in each segment
	Whole    Moments   // of all the segments
	Rounding float64   // the noise that snapping to the grid has added

	// These measure the last encoding.
	Noise []float64 // in each segment
	Worst float64   // the largest error
	Bytes int       // of its parts
	Sent  int       // see track.Track

	values                 []float64 // as given, unless they are integers
	input                  []int32   // on the grid; 0 where missing
	fallen                 bool      // see track.Track
	memo                   track.Memo
	tolerance, noiseBudget float64 // see track.Track
}

// NewOutgoing returns a packet that is ready to be Reset.
func NewOutgoing(h *Header) *Outgoing {
	p := &Outgoing{Packet: newPacket(h), Sources: make([]Source, h.Tracks())}
	for i := range p.Sources {
		p.Sources[i].Channel = &p.Channels[i]
	}
	return p
}

// Reset empties p, to be filled with the frames from start on.
func (p *Outgoing) Reset(start int64) {
	p.Start, p.phase = start, int(start%int64(p.SegmentFrames()))
	p.Frames, p.Split, p.Opens, p.Muted, p.analysed, p.times = 0, 0, true, false, false, p.times[:0]
	p.notes, p.NoteWeight, p.beat = p.notes[:0], 0, int(start%int64(p.Signal.period()))
	for i := range p.Sources {
		c := &p.Sources[i]
		c.memo = track.Memo{}
		c.gaps, c.missing, c.input, c.values = false, c.missing[:0], c.input[:0], c.values[:0]
	}
}

// Track returns a piece of an analysed channel, as a coder takes it.
func (p *Outgoing) Track(channel, piece int) track.Track {
	c, s := &p.Sources[channel], p.piece(piece)
	t := p.track(c.Channel, piece)
	t.Input, t.Tolerance, t.NoiseBudget = c.input[s.From:s.To], c.tolerance, c.noiseBudget
	if t.Fallen = c.fallen; p.Coding.Sensor && !p.Live && !p.bounded() && !p.inSeries() {
		t.Memo = &c.memo
	}
	if p.Limits {
		t.Zero = c.zero()
	}
	return t
}

// TracksOf returns a piece of all the channels of some packets of one shape. The
// result is valid until the next call.
func TracksOf(packets []*Outgoing, piece int) []track.Track {
	first := packets[0]
	first.tracks = first.tracks[:0]
	for _, p := range packets {
		for i := range p.Sources {
			first.tracks = append(first.tracks, p.Track(i, piece))
		}
	}
	return first.tracks
}

// Rewind forgets the last encoding.
func (p *Outgoing) Rewind() {
	for i := range p.Sources {
		c := &p.Sources[i]
		c.Stream.Encoder.Reset()
		c.Stream.Writer.Reset()
		c.Sent, c.Worst = 0, 0
	}
	if !p.reserved && !p.Live && p.InLanes() {
		p.reserve()
	}
}

// reserve makes room for the bytes that a block is likely to take. Buffers that grew bit
// by bit would leave several times their size in garbage.
func (p *Outgoing) reserve() {
	const share = 0.6 // of the bits above the step; prediction seldom leaves more
	total := 0
	for i := range p.Sources {
		c := &p.Sources[i]
		step, _ := p.step(c.Steps[0])
		bytes := int(share / 8 * float64(p.Frames*max(0, c.Grid.Bits-int(LevelOf(step)/Octave))))
		c.Stream.Reserve(bytes)
		total += bytes
	}
	p.Payload, p.reserved = withRoom(p.Payload[:0], total), true
}

// Encode runs a coder over analysed packets of one shape, side by side and at
// their present steps. [Outgoing.MeasureAll] tells the result.
func Encode(coder track.Coder, packets []*Outgoing) error {
	for _, p := range packets {
		p.Rewind()
	}
	for piece := 0; piece < packets[0].Pieces() && packets[0].hasTracks(); piece++ {
		tracks := TracksOf(packets, piece)
		if err := coder.Encode(tracks); err != nil {
			return err
		}
		CountSent(packets, tracks)
	}
	return nil
}

// CountSent adds what a coder sent of [TracksOf] some packets to their sources.
func CountSent(packets []*Outgoing, tracks []track.Track) {
	for i := range tracks {
		channels := len(packets[0].Sources)
		packets[i/channels].Sources[i%channels].Sent += tracks[i].Sent
	}
}

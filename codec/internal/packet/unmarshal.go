package packet

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/grid"
)

var errNoBlock = errors.New("it continues a block whose start is missing")

// Peek tells a packet's length, and whether it opens a block. It takes the length
// of the packet before, or 0 if a block must start. It allocates nothing.
func (h *Header) Peek(payload []byte, lastFrames int) (frames int, opens bool, err error) {
	p := Incoming{Packet: Packet{Header: h, Payload: payload}}
	_, err = p.readLength(&State{frames: lastFrames})
	return p.Frames, p.Opens, err
}

// readLength reads as far as p's length, and returns a reader for the rest of the
// details.
func (p *Incoming) readLength(s *State) (r bitstream.BitReader, err error) {
	if len(p.Payload) < headSize {
		return r, fmt.Errorf("it has only %d bytes", len(p.Payload))
	}
	if p.Opens = p.head()&opensBit != 0; !p.Opens && (s == nil || s.frames == 0) {
		return r, errNoBlock
	}
	r.Reset(p.Payload[headSize:])
	p.Frames = p.usualFrames(s)
	if p.head()&detailsBit != 0 && r.ReadFlag() {
		frames := r.ReadGolomb(framesOrder) + 1
		if frames > uint64(p.MaxFrames()) || !p.Live && frames > uint64(p.BlockFrames) {
			return r, fmt.Errorf("it claims %d frames, which is over the limit", frames)
		}
		p.Frames = int(frames)
	}
	return r, nil
}

// Unmarshal parses p.Payload as the packet that follows s, and readies its streams.
func (p *Incoming) Unmarshal(s *State) error {
	r, err := p.readLength(s)
	if err == nil {
		err = p.readDetails(&r, s)
	}
	if err != nil {
		return err
	}

	rest, remaining := r.Rest(), p.parts()
	next := func() (part []byte) {
		if remaining--; remaining == 0 {
			return rest
		}
		length, n := binary.Uvarint(rest)
		if n <= 0 || length > uint64(len(rest)-n) {
			err = errors.New("a part runs past its end")
			return nil
		}
		part, rest = rest[n:][:length], rest[n:][length:]
		return part
	}
	if p.notes, p.notesRead = nil, false; p.noted {
		p.notePart = next()
	}
	if p.Live || p.Signal.Series { // then they cannot wait
		if !p.Opens {
			p.noteCoder = s.notes
		}
		if err := p.ReadNotes(); err != nil {
			return err
		}
	}
	if p.Live && p.Coding.Sensor {
		if p.memory = new(memory); !p.Opens {
			p.memory = s.memory
		}
	}
	if p.Signal.Timed {
		p.decodeTimes(next())
	}
	for i := range p.Channels {
		c := &p.Channels[i]
		if c.gaps {
			if err := p.decodeGaps(i, next()); err != nil {
				return err
			}
		}
		if c.hasRemainder() {
			c.rest = next()
		}
		if !p.Muted {
			part := next()
			c.Stream.Decoder.Reset(part)
			c.Stream.Reader.Reset(part)
		}
	}
	return err
}

func (p *Incoming) readDetails(r *bitstream.BitReader, s *State) (err error) {
	present := p.head()&detailsBit != 0
	flag := func() bool { return present && r.ReadFlag() }
	p.Muted, p.phase, p.Split = flag(), 0, 0
	p.noted = p.Signal.Notes && flag()
	if p.beat = 0; present && p.Signal.Rates != nil {
		p.beat = int(r.ReadGolomb(0) % uint64(p.Signal.cycle()))
	}
	if present && p.Segmental() {
		p.phase = int(min(r.ReadGolomb(0), uint64(p.SegmentFrames()-1)))
	} else if present {
		p.Split = int(min(r.ReadGolomb(0), uint64(p.Frames-1)))
	}
	p.Allocate()
	for i := range p.Channels {
		c := &p.Channels[i]
		var step int64
		if c.Grid, step = p.before(s, i); p.Opens && flag() {
			if c.Grid, err = p.readGrid(r); err != nil {
				return err
			}
		}
		step = p.impliedStep(i, step)
		if twin := i - c.Grid.Twin; twin < i && (twin < 0 || p.Channels[twin].Grid.Rest == grid.None) {
			return errors.New("a channel takes its values from one that has none to give")
		}
		if c.gaps, c.held = flag(), 0; p.Muted && p.Limits {
			c.held = int32(bitstream.Unfold(r.ReadGolomb(0)))
		}
		for j := range c.Steps {
			if present && p.hasSteps() {
				step += bitstream.Unfold(r.ReadGolomb(p.stepOrder(i, j)))
			}
			if c.Steps[j] = step; step < 0 || step > p.MaxStep() {
				return errors.New("its step is out of range")
			}
		}
	}
	if r.Overrun() {
		return errors.New("its details run past its end")
	}
	return nil
}

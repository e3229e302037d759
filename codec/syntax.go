package codec

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/grid"
)

// A packet's bytes are a head, details, and parts.
//
// The head is three bytes, big-endian: whether the packet opens a block, whether
// it has details, and 22 bits of check (see [packet.checksum]).
//
// The details are bit-packed. They say how the packet differs from the one
// before it, so in a steady live stream there are none.
//
// The parts are the times of a timed table, and then for each channel its gaps,
// if it has any, and its track. Each but the last has its length in front.
const (
	headSize    = 3
	opensBit    = 1 << 23
	detailsBit  = 1 << 22
	checkMask   = detailsBit - 1
	framesOrder = 6 // of the Exp-Golomb code for a count of frames
)

// marshal sets p.bytes to the packet that follows m, less its check. It finishes
// the tracks' streams, so it is called once after each encoding.
func (p *packet) marshal(m *carry) {
	head := 0
	p.bytes = append(p.bytes[:0], 0, 0, 0)
	if p.opens {
		head |= opensBit
	}
	if p.hasDetails(m) {
		head |= detailsBit
		p.details.Reset()
		p.writeDetails(&p.details, m)
		p.bytes = append(p.bytes, p.details.Finish()...)
	}
	p.setHead(head)

	remaining := p.parts()
	put := func(part []byte) {
		if remaining--; remaining > 0 {
			p.bytes = binary.AppendUvarint(p.bytes, uint64(len(part)))
		}
		p.bytes = append(p.bytes, part...)
	}
	if p.format.Timed {
		put(encodeTimes(p.times))
	}
	for i := range p.channels {
		c := &p.channels[i]
		if c.gaps {
			put(c.encodeGaps())
		}
		switch {
		case p.muted:
		case p.plainBits():
			put(c.stream.Writer.Finish())
		default:
			put(c.stream.Encoder.Finish())
		}
	}
}

func (p *packet) head() int { return int(p.bytes[0])<<16 | int(p.bytes[1])<<8 | int(p.bytes[2]) }

func (p *packet) setHead(head int) {
	p.bytes[0], p.bytes[1], p.bytes[2] = byte(head>>16), byte(head>>8), byte(head)
}

func (p *packet) parts() int {
	count := p.format.firstTrack()
	for i := range p.channels {
		if p.channels[i].gaps {
			count++
		}
		if !p.muted {
			count++
		}
	}
	return count
}

func (p *packet) hasSteps() bool { return p.options.Mode == Residual && !p.muted }

func (p *packet) hasDetails(m *carry) bool {
	if p.opens || p.muted || p.segmental() || p.split > 0 || p.frames != m.frames {
		return true
	}
	for i := range p.channels {
		if c := &p.channels[i]; c.gaps || p.hasSteps() && c.steps[0] != m.steps[i] {
			return true
		}
	}
	return false
}

// before returns what channel i's grid and step are told apart from: its own in
// the last packet, or at the start of a block its neighbour's.
func (p *packet) before(m *carry, i int) (g grid.Grid, step int64) {
	switch {
	case !p.opens:
		return m.grids[i], m.steps[i]
	case i == 0:
		return p.format.plainGrid(), 0
	default:
		return p.channels[i-1].grid, p.channels[i-1].steps[0]
	}
}

func (p *packet) usualFrames(m *carry) int {
	if p.opens {
		return p.blockFrames
	}
	return m.frames
}

func (p *packet) writeDetails(w *bitstream.BitWriter, m *carry) {
	if w.WriteFlag(p.frames != p.usualFrames(m)); p.frames != p.usualFrames(m) {
		w.WriteGolomb(uint64(p.frames-1), framesOrder)
	}
	w.WriteFlag(p.muted)
	if p.segmental() {
		w.WriteGolomb(uint64(p.phase), 0)
	} else {
		w.WriteGolomb(uint64(p.split), 0)
	}
	for i := range p.channels {
		c := &p.channels[i]
		g, step := p.before(m, i)
		if p.opens {
			if w.WriteFlag(c.grid != g); c.grid != g {
				c.grid.Write(w)
			}
		}
		w.WriteFlag(c.gaps)
		for j := 0; p.hasSteps() && j < len(c.steps); j++ {
			w.WriteGolomb(bitstream.Fold(c.steps[j]-step), p.stepOrder())
			step = c.steps[j]
		}
	}
}

// stepOrder is the order of the Exp-Golomb code for a change of step.
func (h *header) stepOrder() uint {
	if h.segmental() {
		return 2
	}
	return 0
}

var errNoBlock = errors.New("it continues a block whose start is missing")

// readLength reads as far as p's length, and returns a reader for the rest of the
// details. It allocates nothing.
func (p *packet) readLength(m *carry) (r bitstream.BitReader, err error) {
	if len(p.bytes) < headSize {
		return r, fmt.Errorf("it has only %d bytes", len(p.bytes))
	}
	if p.opens = p.head()&opensBit != 0; !p.opens && (m == nil || m.frames == 0) {
		return r, errNoBlock
	}
	r.Reset(p.bytes[headSize:])
	p.frames = p.usualFrames(m)
	if p.head()&detailsBit != 0 && r.ReadFlag() {
		frames := r.ReadGolomb(framesOrder) + 1
		if frames > uint64(p.maxPacketFrames()) || !p.live && frames > uint64(p.blockFrames) {
			return r, fmt.Errorf("it claims %d frames, which is over the limit", frames)
		}
		p.frames = int(frames)
	}
	return r, nil
}

// unmarshal parses p.bytes as the packet that follows m, and readies its streams.
func (p *packet) unmarshal(m *carry) error {
	r, err := p.readLength(m)
	if err == nil {
		err = p.readDetails(&r, m)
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
	if p.format.Timed {
		p.times = resized(p.times, p.frames)
		decodeTimes(next(), p.times)
	}
	for i := range p.channels {
		c := &p.channels[i]
		if c.gaps {
			if err := c.decodeGaps(next(), p.frames); err != nil {
				return err
			}
		}
		if !p.muted {
			part := next()
			c.stream.Decoder.Reset(part)
			c.stream.Reader.Reset(part)
		}
	}
	return err
}

func (p *packet) readDetails(r *bitstream.BitReader, m *carry) (err error) {
	present := p.head()&detailsBit != 0
	flag := func() bool { return present && r.ReadFlag() }
	p.muted, p.phase, p.split = flag(), 0, 0
	if present && p.segmental() {
		p.phase = int(min(r.ReadGolomb(0), uint64(p.segmentFrames-1)))
	} else if present {
		p.split = int(min(r.ReadGolomb(0), uint64(p.frames-1)))
	}
	p.allocate()
	for i := range p.channels {
		c := &p.channels[i]
		var step int64
		if c.grid, step = p.before(m, i); p.opens && flag() {
			if c.grid, err = grid.Read(r); err != nil {
				return err
			}
			if !p.format.allows(c.grid) {
				return errors.New("its grid of values does not suit the sample format")
			}
		}
		c.gaps = flag()
		for j := range c.steps {
			if present && p.hasSteps() {
				step += bitstream.Unfold(r.ReadGolomb(p.stepOrder()))
			}
			if c.steps[j] = step; step < 0 || step > p.maxStep() {
				return errors.New("its step is out of range")
			}
		}
	}
	if r.Overrun() {
		return errors.New("its details run past its end")
	}
	return nil
}

func (f *Format) allows(g grid.Grid) bool {
	if f.Encoding == Integer {
		return g.Exponent >= 0 && g == grid.Integers(f.Bits, g.Exponent)
	}
	return !f.companded() && g.Kind <= grid.Decimal
}

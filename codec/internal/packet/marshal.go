package packet

import (
	"encoding/binary"

	"github.com/nutc/nutc/bitstream"
)

// Marshal sets p.Payload to the packet that follows s, less its check. It finishes
// the tracks' streams, so it is called once after each encoding.
func (p *Outgoing) Marshal(s *State) {
	head := 0
	p.Payload = append(p.Payload[:0], 0, 0, 0)
	if p.Opens {
		head |= opensBit
	}
	if p.hasDetails(s) {
		head |= detailsBit
		p.details.Reset()
		p.writeDetails(&p.details, s)
		p.Payload = append(p.Payload, p.details.Finish()...)
	}
	p.setHead(head)

	remaining := p.parts()
	put := func(part []byte) {
		if remaining--; remaining > 0 {
			p.Payload = binary.AppendUvarint(p.Payload, uint64(len(part)))
		}
		p.Payload = append(p.Payload, part...)
	}
	if p.noted {
		put(p.notePart)
	}
	from := len(p.Payload)
	if p.Signal.Timed {
		put(p.timePart)
	}
	p.TimeBytes = len(p.Payload) - from
	for i := range p.Sources {
		c := &p.Sources[i]
		if from = len(p.Payload); c.gaps {
			put(p.encodeGaps(i))
		}
		if c.hasRemainder() {
			put(c.rest)
		}
		switch {
		case p.Muted:
		case p.Coding.PlainBits():
			put(c.Stream.Writer.Finish())
		default:
			put(c.Stream.Encoder.Finish())
		}
		c.Bytes = len(p.Payload) - from
	}
	p.distinguish(s)
}

// Sign writes the check into a marshalled packet.
func (p *Outgoing) Sign(s *State) (checksum uint32) {
	checksum = p.checksum(s)
	p.setHead(p.head()&^checkMask | int(checksum&checkMask))
	return checksum
}

// Record returns a signed block as a container holds it.
func (p *Outgoing) Record() bitstream.Record {
	return bitstream.Record{Kind: bitstream.Block, Position: p.Start, Payload: p.Payload}
}

func (p *Outgoing) setHead(head int) {
	p.Payload[0], p.Payload[1], p.Payload[2] = byte(head>>16), byte(head>>8), byte(head)
}

func (p *Outgoing) hasDetails(s *State) bool {
	if p.Opens && !p.Short || p.Muted || p.noted || p.beat > 0 || p.Segmental() || p.Split > 0 || p.Frames != p.usualFrames(s) {
		return true
	}
	for i := range p.Channels {
		g, step := p.before(s, i)
		if c := &p.Channels[i]; c.gaps || c.Grid != g || p.hasSteps() && c.Steps[0] != p.impliedStep(i, step) {
			return true
		}
	}
	return false
}

func (p *Outgoing) writeDetails(w *bitstream.BitWriter, s *State) {
	if w.WriteFlag(p.Frames != p.usualFrames(s)); p.Frames != p.usualFrames(s) {
		w.WriteGolomb(uint64(p.Frames-1), framesOrder)
	}
	w.WriteFlag(p.Muted)
	if p.Signal.Notes {
		w.WriteFlag(p.noted)
	}
	if p.Signal.Rates != nil {
		w.WriteGolomb(uint64(p.beat), 0)
	}
	if p.Segmental() {
		w.WriteGolomb(uint64(p.phase), 0)
	} else {
		w.WriteGolomb(uint64(p.Split), 0)
	}
	for i := range p.Channels {
		c := &p.Channels[i]
		g, step := p.before(s, i)
		if step = p.impliedStep(i, step); p.Opens {
			if w.WriteFlag(c.Grid != g); c.Grid != g {
				p.writeGrid(w, &c.Grid)
			}
		}
		w.WriteFlag(c.gaps)
		if p.Muted && p.Limits {
			w.WriteGolomb(bitstream.Fold(int64(c.held)), 0)
		}
		for j := 0; p.hasSteps() && j < len(c.Steps); j++ {
			w.WriteGolomb(bitstream.Fold(c.Steps[j]-step), p.stepOrder(i, j))
			step = c.Steps[j]
		}
	}
}

package packet

import (
	"errors"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/grid"
)

// The parts of a packet that no mode sees: the times, and the gaps of each
// channel. Each is a range-coded message that needs no state from earlier packets,
// except a sensor stream's times, which have a [clock].

func (p *Outgoing) encodeTimes() {
	switch {
	case !p.Signal.Timed:
	case p.Coding.Sensor:
		p.timePart = p.clock().encode(p.times)
	default:
		var e bitstream.RangeEncoder
		e.Reset()
		grid.EncodeLiterals(&e, p.times)
		p.timePart = e.Finish()
	}
}

func (p *Incoming) decodeTimes(part []byte) {
	if p.times = resized(p.times, p.Frames); p.Coding.Sensor {
		p.clock().decode(part, p.times)
		return
	}
	var d bitstream.RangeDecoder
	d.Reset(part)
	grid.DecodeLiterals(&d, p.times)
}

// encodeGaps writes the lengths of the runs of present and missing samples in
// turn, and then the missing ones' literals if any has a value.
func (c *Channel) encodeGaps() []byte {
	var e bitstream.RangeEncoder
	var runs [2]bitstream.NumberModel
	var literals []float64
	e.Reset()
	least := 0 // only the first run can be empty
	for from, turn := 0, 0; from < len(c.missing); turn ^= 1 {
		to := from
		for to < len(c.missing) && c.missing[to] == (turn == 1) {
			to++
		}
		runs[turn].Encode(&e, uint64(to-from-least))
		if turn == 1 && len(c.literals) > 0 {
			literals = append(literals, c.literals[from:to]...)
		}
		from, least = to, 1
	}
	if e.EncodeFlag(len(literals) > 0, bitstream.TotalSlots/2); len(literals) > 0 {
		grid.EncodeLiterals(&e, literals)
	}
	return e.Finish()
}

func (c *Channel) decodeGaps(part []byte, frames int) error {
	var d bitstream.RangeDecoder
	var runs [2]bitstream.NumberModel
	d.Reset(part)
	c.missing, c.literals = resized(c.missing, frames), c.literals[:0]
	least, count := 0, 0
	for from, turn := 0, 0; from < frames; turn ^= 1 {
		run := runs[turn].Decode(&d)
		if run > uint64(frames-from-least) {
			return errors.New("a gap runs past its end")
		}
		for range int(run) + least {
			c.missing[from] = turn == 1
			from, count = from+1, count+turn
		}
		least = 1
	}
	if !d.DecodeFlag(bitstream.TotalSlots / 2) {
		return nil
	}
	// Decode the literals to the front, then spread them out from the back.
	c.literals = resized(c.literals, frames)
	grid.DecodeLiterals(&d, c.literals[:count])
	for i := frames - 1; count > 0; i-- {
		if c.missing[i] {
			count--
			c.literals[i] = c.literals[count]
		}
	}
	return nil
}

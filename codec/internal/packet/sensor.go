package packet

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mode"
)

// This file is what both ends do for a sensor stream, beside what its coder does:
// see docs/format/sensors.md.

// A memory is what the times and the remainders carry through a block.
type memory struct {
	clock      *clock
	remainders []*grid.Remainder // nil until a channel has one
}

func (m *memory) clone() *memory {
	if m == nil {
		return nil
	}
	twin := &memory{remainders: slices.Clone(m.remainders)}
	if m.clock != nil {
		twin.clock = new(*m.clock)
	}
	for i, r := range m.remainders {
		if r != nil {
			twin.remainders[i] = r.Clone()
		}
	}
	return twin
}

// remainder returns the state of a channel that has a remainder part.
func (p *Packet) remainder(channel int) *grid.Remainder {
	if !p.Live { // nothing follows, so nothing is kept
		return grid.NewRemainder(p.Channels[channel].Grid, p.BlockFrames)
	}
	if p.memory.remainders == nil {
		p.memory.remainders = make([]*grid.Remainder, len(p.Channels))
	}
	if p.memory.remainders[channel] == nil {
		p.memory.remainders[channel] = grid.NewRemainder(p.Channels[channel].Grid, p.BlockFrames)
	}
	return p.memory.remainders[channel]
}

func (p *Packet) clock() *clock {
	if !p.Live {
		return new(clock)
	}
	if p.memory.clock == nil {
		p.memory.clock = new(clock)
	}
	return p.memory.clock
}

// hasRemainder reports whether a channel has a remainder part.
func (c *Channel) hasRemainder() bool { return c.Grid.Rest != grid.None && c.Grid.Twin == 0 }

// form returns the form of every sample that a signal can have.
func (s *Signal) form() grid.Form {
	switch {
	case s.Encoding == Integer:
		return grid.Form{Notation: grid.Whole, Digits: s.Bits}
	case s.Bits == 32:
		return grid.Form{Notation: grid.Single}
	default:
		return grid.Form{}
	}
}

// mayBeSensor reports whether a stream may be a sensor stream.
func (h *Header) mayBeSensor() bool {
	c := &h.Coding
	return c.Mode == mode.Residual && (c.Preset == mode.Best || c.Predictor == mode.Lattice) &&
		!c.Listening && !h.Segmental() && !h.Signal.companded()
}

// onPlainIntegers reports whether a channel's samples are its integers, shifted.
func (h *Header) onPlainIntegers(c *Channel) bool {
	return h.Signal.Encoding == Integer && !c.Grid.Calibrated()
}

func (h *Header) writeGrid(w *bitstream.BitWriter, g *grid.Grid) {
	if g.Write(w); h.Coding.Sensor {
		g.WriteCalibration(w, h.Signal.form())
	}
}

func (h *Header) readGrid(r *bitstream.BitReader) (g grid.Grid, err error) {
	if g, err = grid.Read(r); err == nil && h.Coding.Sensor {
		err = g.ReadCalibration(r, h.Signal.form())
	}
	if err == nil && !h.Signal.allows(g) {
		err = errors.New("its grid of values does not suit the sample format")
	}
	return g, err
}

// restore gives the channels that have a rest their values, once their integers are
// decoded.
func (p *Incoming) restore() {
	for i := range p.Channels {
		c := &p.Channels[i]
		if c.Grid.Rest == grid.None {
			continue
		}
		c.exact = resized(c.exact, p.Frames)
		if c.Grid.Twin > 0 {
			copy(c.exact, p.Channels[i-c.Grid.Twin].exact)
			continue
		}
		var d bitstream.RangeDecoder
		d.Reset(c.rest)
		r := p.remainder(i)
		for k, n := range c.output {
			if c.exact[k] = 0; !c.gaps || !c.missing[k] {
				c.exact[k] = r.Decode(&d, n)
			}
		}
	}
}

// checkValues continues a checksum over the values that a remainder has given.
func (c *Channel) checkValues(sum uint32) uint32 {
	if !c.hasRemainder() {
		return sum
	}
	buffer := make([]byte, 0, 8*min(len(c.exact), 512))
	for part := range slices.Chunk(c.exact, 512) {
		buffer = buffer[:0]
		for _, x := range part {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(x))
		}
		sum = crc32.Update(sum, castagnoli, buffer)
	}
	return sum
}

// A sensor stream's header has a bound for each of many columns, mostly decimals
// that are long as floats. Such a one is its digits times 16 plus its places, and any
// other is a 15 and then a float.
const notDecimal = 15

func shortDecimal(x float64) uint64 {
	for places := range notDecimal {
		whole := math.RoundToEven(x * math.Pow10(places))
		if whole < 1<<40 && !math.Signbit(x) && whole/math.Pow10(places) == x {
			return uint64(whole)<<4 | uint64(places)
		}
	}
	return notDecimal
}

func (in *headerFields) decimal() float64 {
	v := in.varint()
	if v&15 == notDecimal {
		return in.float()
	}
	return float64(v>>4) / math.Pow10(int(v&15))
}

// impliedStep returns what a channel's first step is told apart from: in a packet that
// opens a block of a bounded sensor stream its bound, and otherwise the given step.
func (p *Packet) impliedStep(channel int, step int64) int64 {
	g := &p.Channels[channel].Grid
	switch {
	case !p.Opens || !p.maps():
		return step
	case g.Rest != grid.None:
		return 0
	}
	units := p.Coding.Target.Value(p.Signal.FirstTrack()+channel) / g.Unit() * (1 + 0x1p-50)
	return int64(min(units, float64(p.MaxStep())))
}

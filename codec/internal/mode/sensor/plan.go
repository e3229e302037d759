package sensor

import (
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/delta"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// A plan says how one channel is coded. With the zero value, which an empty stream
// decodes to, it is by plain differences.
type plan struct {
	coder coderKind
	delta.Shape
	// Only the encoder has these: see delta.NewChannel, and the one step at which
	// levels that wrap keep their places.
	anchor int32
	step   float64
	// source, if not 0, is how many channels back the one is that this one copies,
	// or whose moves times the gain are its hints.
	source int
	gain   gain
}

type coderKind uint8

const (
	deltaCoder coderKind = iota
	linearCoder
	copyCoder
)

const (
	sourceBits   = 10
	finenessBits = 3
	gainBits     = 14
)

func (p *plan) write(s *track.Stream) { p.exchange(wire.Over(s, true)) }

// readPlan reads the plan of a channel. A source before the first channel is none.
func readPlan(s *track.Stream, channel int) plan {
	if p := new(plan).exchange(wire.Over(s, false)); p.source <= channel {
		return p
	}
	return plan{}
}

// exchange carries a plan, and returns it without what only the encoder has.
func (p *plan) exchange(w wire.Wire) (sent plan) {
	flag := func(set bool) bool { return w.Choice(bitstream.TotalSlots/2, set) }
	source := func() int { return int(w.Bits(uint64(p.source-1), sourceBits)) + 1 }
	switch {
	case !flag(*p != plan{anchor: p.anchor}):
	case !flag(p.coder != linearCoder):
		sent.coder = linearCoder
	case flag(p.coder == copyCoder):
		sent.coder, sent.source = copyCoder, source()
	default:
		if flag(p.source > 0) {
			sent.source, sent.gain = source(), gain(w.Bits(uint64(p.gain), gainBits))
		}
		if flag(p.Levels > 0) {
			sent.Levels = int64(w.Sized(uint64(p.Levels)))
		} else if flag(p.Fineness > 0) {
			sent.Fineness, sent.Sloped = uint(w.Bits(uint64(p.Fineness-1), finenessBits))+1, flag(p.Sloped)
		}
	}
	return sent
}

// pack puts a plan with the plain shape in one number, for a [track.Memo].
func (p *plan) pack() uint64 {
	return uint64(uint32(p.anchor))<<32 | uint64(p.gain)<<16 | uint64(p.source)<<2 | uint64(p.coder)
}

func unpack(v uint64) plan {
	return plan{anchor: int32(v >> 32), gain: gain(v >> 16), source: int(uint16(v) >> 2), coder: coderKind(v & 3)}
}

// A gain is a small float: a sign bit, five bits of shift and eight of mantissa. It
// is ±(256 + mantissa) / 2^shift.
type gain uint16

// gainOf returns the nearest gain, if there is one.
func gainOf(x float64) (g gain, ok bool) {
	fraction, exponent := math.Frexp(math.Abs(x) * (1 + 0x1p-9))
	shift := 9 - exponent
	if !(fraction >= 0.5 && fraction < 1) || shift < 0 || shift > 31 {
		return 0, false
	}
	if g = gain(shift<<8 | int(fraction*512)&255); x < 0 {
		g |= 1 << 13
	}
	return g, true
}

// apply appends each move times g, rounded.
func (g gain) apply(hints, moves []int64) []int64 {
	factor, shift := int64(256+g&255), g>>8&31
	if g>>13 == 1 {
		factor = -factor
	}
	for _, move := range moves {
		hints = append(hints, (move*factor+1<<shift>>1)>>shift)
	}
	return hints
}

package codec

import (
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/bulk"
	"github.com/nutc/nutc/codec/internal/grid"
)

// This file moves samples between a caller's interleaved slices and a packet's
// channels.

// put appends whole frames to p. After an error p is of no further use.
func (p *packet) put(samples []float64) error {
	var bad int
	if p.format.Encoding == Integer {
		bad = p.putIntegers(samples)
	} else {
		bad = p.putReals(samples)
	}
	if bad >= 0 {
		return fmt.Errorf("frame %d, channel %d: %v is not a %s sample",
			p.start+int64(p.frames+bad/p.format.Channels), bad%p.format.Channels, samples[bad], p.format.describe())
	}
	p.frames += len(samples) / p.format.Channels
	return nil
}

// putReals returns the index of a sample that the format does not allow, or −1.
func (p *packet) putReals(samples []float64) (bad int) {
	stride, first := p.format.Channels, p.format.firstTrack()
	if p.format.Timed {
		p.times = appendChannel(p.times, samples, stride, p.room())
	}
	for i := range p.channels {
		p.channels[i].values = appendChannel(p.channels[i].values, samples[first+i:], stride, p.room())
	}
	allows := p.format.restriction()
	if allows == nil {
		return -1
	}
	return slices.IndexFunc(samples, func(x float64) bool { return !allows(x) && !math.IsNaN(x) })
}

// room is how many frames to allocate for at once. A block grows to its full
// length, and a live packet is as long as it comes.
func (p *packet) room() int {
	if p.live {
		return 0
	}
	return p.blockFrames
}

// appendChannel appends every stride-th sample.
func appendChannel[T int32 | float64](dst, samples []T, stride, room int) []T {
	had, frames := len(dst), (len(samples)+stride-1)/stride
	dst = slices.Grow(dst, max(frames, room-had))[:had+frames]
	for i, added := 0, dst[had:]; i < len(added); i++ {
		added[i] = samples[i*stride]
	}
	return dst
}

// putIntegers returns the index of a sample that is neither an integer of the
// format's width nor missing, or −1.
func (p *packet) putIntegers(samples []float64) (bad int) {
	channels := len(p.channels)
	if c := &p.channels[0]; channels == 1 {
		c.input = slices.Grow(c.input, max(len(samples), p.room()-p.frames))[:p.frames+len(samples)]
		return p.convert(c.input[p.frames:], samples, p.frames)
	}
	var converted [4 * MaxChannels]int32
	for from, most := 0, len(converted)/channels*channels; from < len(samples); from += most {
		part := samples[from:min(len(samples), from+most)]
		if bad := p.convert(converted[:len(part)], part, p.frames+from/channels); bad >= 0 {
			return from + bad
		}
		for i := range p.channels {
			p.channels[i].input = appendChannel(p.channels[i].input, converted[i:len(part)], channels, p.room())
		}
	}
	return -1
}

// convert fills dst with interleaved samples that start at a frame of p, and marks
// the missing ones. It returns the index of a bad sample, or −1.
func (p *packet) convert(dst []int32, samples []float64, frame int) (bad int) {
	for i := 0; ; i++ {
		if i += bulk.Integers(dst[i:], samples[i:], p.format.Bits); i == len(samples) {
			return -1
		}
		if !math.IsNaN(samples[i]) {
			return i
		}
		c := &p.channels[i%len(p.channels)]
		c.missing = append(c.missing, make([]bool, frame+i/len(p.channels)-len(c.missing))...)
		dst[i], c.missing, c.gaps = 0, append(c.missing, true), true
	}
}

// restriction returns a test for the values that f allows, or nil if it allows
// them all. Integers are tested as they are converted.
func (f *Format) restriction() func(float64) bool {
	switch {
	case f.Encoding == Float && f.Bits == 32:
		return func(x float64) bool { return float64(float32(x)) == x }
	case f.companded():
		g := f.plainGrid()
		return func(x float64) bool {
			n, ok := g.Snap(x)
			return ok && g.Value(n) == x
		}
	default:
		return nil
	}
}

func (f *Format) describe() string {
	if f.Bits == 0 {
		return string(f.Encoding)
	}
	return fmt.Sprintf("%d-bit %s", f.Bits, f.Encoding)
}

// plainGrid returns the grid that a block's first channel has unless it says
// otherwise.
func (f *Format) plainGrid() grid.Grid {
	switch f.Encoding {
	case Integer:
		return grid.Integers(f.Bits, 0)
	case MuLaw:
		return grid.Companded(grid.MuLaw)
	case ALaw:
		return grid.Companded(grid.ALaw)
	default:
		return grid.Integers(minBits, 0)
	}
}

// get writes a span of p's decoded frames to dst.
func (p *packet) get(dst []float64, s span) {
	stride, first := p.format.Channels, p.format.firstTrack()
	if p.format.Timed {
		for i, t := range p.times[s.from:s.to] {
			dst[i*stride] = t
		}
	}
	for j := range p.channels {
		c, own := &p.channels[j], dst[first+j:]
		switch {
		case p.format.Encoding == Integer && stride == 1:
			bulk.Floats(own, c.output[s.from:s.to], c.grid.Exponent)
		case p.format.Encoding == Integer:
			at, shift := 0, uint(c.grid.Exponent)%32
			for _, n := range c.output[s.from:s.to] {
				own[at] = float64(n << shift)
				at += stride
			}
		default:
			for i, n := range c.output[s.from:s.to] {
				own[i*stride] = c.grid.Value(n)
			}
		}
		for i := s.from; c.gaps && i < s.to; i++ {
			if c.missing[i] {
				own[(i-s.from)*stride] = c.literal(i)
			}
		}
	}
}

// literal returns the value of a sample that is not on the grid.
func (c *channel) literal(i int) float64 {
	if len(c.literals) == 0 {
		return math.NaN()
	}
	return c.literals[i]
}

package codec

import (
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/grid"
)

// This file moves samples between a caller's interleaved slices and a packet's
// channels. These loops touch every sample, so the usual case is kept bare.

// put appends whole frames to p. After an error p is of no further use.
func (p *packet) put(samples []float64) error {
	stride, first := p.format.Channels, p.format.firstTrack()
	frames := len(samples) / stride
	if p.format.Timed {
		p.times = appendChannel(p.times, samples, stride)
	}
	for i := range p.channels {
		c, own := &p.channels[i], samples[first+i:]
		bad := -1
		if p.format.Encoding == Integer {
			bad = c.putIntegers(own, stride, frames, p.format.Bits)
		} else {
			c.values = appendChannel(c.values, own, stride)
			if allows := p.format.restriction(); allows != nil {
				bad = slices.IndexFunc(c.values[p.frames:], func(x float64) bool { return !allows(x) && !math.IsNaN(x) })
			}
		}
		if bad >= 0 {
			return fmt.Errorf("frame %d, channel %d: %v is not a %s sample",
				p.start+int64(p.frames+bad), first+i, own[bad*stride], p.format.describe())
		}
	}
	p.frames += frames
	return nil
}

func appendChannel(dst, samples []float64, stride int) []float64 {
	dst = slices.Grow(dst, len(samples)/stride)
	for i := 0; i < len(samples); i += stride {
		dst = append(dst, samples[i])
	}
	return dst
}

// putIntegers returns the index of a frame that is not an integer of the given
// width or missing, or −1.
func (c *channel) putIntegers(samples []float64, stride, frames, bits int) (bad int) {
	had := len(c.input)
	c.input = slices.Grow(c.input, frames)[:had+frames]
	if c.gaps {
		c.missing = append(c.missing, make([]bool, frames)...)
	}
	for i := 0; ; i++ {
		if i += convertIntegers(c.input[had+i:], samples[min(i*stride, len(samples)):], stride, bits); i == frames {
			return -1
		}
		if !math.IsNaN(samples[i*stride]) {
			return i
		}
		if !c.gaps {
			c.gaps, c.missing = true, append(c.missing[:0], make([]bool, had+frames)...)
		}
		c.input[had+i], c.missing[had+i] = 0, true
	}
}

// convertIntegers fills dst, or stops at the first sample that does not fit and
// returns its index.
func convertIntegers(dst []int32, samples []float64, stride, bits int) int {
	// Adding 1.5·2⁵² leaves a whole number in the low bits of the float.
	const magic = 0x1.8p52
	lowest, span := math.Float64bits(magic)-1<<(bits-1), uint64(1)<<bits
	at := 0
	for i := range dst {
		shifted := samples[at] + magic
		pattern := math.Float64bits(shifted)
		if pattern-lowest >= span || shifted-magic != samples[at] {
			return i
		}
		dst[i] = int32(pattern)
		at += stride
	}
	return len(dst)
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
		if p.format.Encoding == Integer {
			at, shift := 0, uint(c.grid.Exponent)%32
			for _, n := range c.output[s.from:s.to] {
				own[at] = float64(n << shift)
				at += stride
			}
		} else {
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

package packet

import (
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/bulk"
)

// Put appends whole frames, with the channels interleaved, to p. After an error p is of no further use.
func (p *Outgoing) Put(samples []float64) error {
	if err := p.checkRates(samples); err != nil {
		return err
	}
	var bad int
	if p.Signal.Encoding == Integer {
		bad = p.putIntegers(samples)
	} else {
		bad = p.putReals(samples)
	}
	if bad >= 0 {
		return fmt.Errorf("frame %d, channel %d: %v is not a %s sample",
			p.Start+int64(p.Frames+bad/p.Signal.Channels), bad%p.Signal.Channels, samples[bad], p.Signal.describe())
	}
	p.Frames += len(samples) / p.Signal.Channels
	return nil
}

// putReals returns the index of a sample that the format does not allow, or −1.
func (p *Outgoing) putReals(samples []float64) (bad int) {
	stride, first := p.Signal.Channels, p.Signal.FirstTrack()
	if p.Signal.Timed {
		p.times = appendChannel(p.times, samples, stride, p.room())
	}
	for i := range p.Sources {
		p.Sources[i].values = appendChannel(p.Sources[i].values, samples[first+i:], stride, p.room())
	}
	allows := p.Signal.restriction()
	if allows == nil {
		return -1
	}
	return slices.IndexFunc(samples, func(x float64) bool { return !allows(x) && !math.IsNaN(x) })
}

// room is how many frames to allocate for at once. A block grows to its full
// length, and a live packet is as long as it comes.
func (p *Outgoing) room() int {
	if p.Live {
		return 0
	}
	return p.BlockFrames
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
func (p *Outgoing) putIntegers(samples []float64) (bad int) {
	channels := len(p.Sources)
	if c := &p.Sources[0]; channels == 1 {
		c.input = slices.Grow(c.input, max(len(samples), p.room()-p.Frames))[:p.Frames+len(samples)]
		return p.convert(c.input[p.Frames:], samples, p.Frames)
	}
	var converted [4 * MaxChannels]int32
	for from, most := 0, len(converted)/channels*channels; from < len(samples); from += most {
		part := samples[from:min(len(samples), from+most)]
		if bad := p.convert(converted[:len(part)], part, p.Frames+from/channels); bad >= 0 {
			return from + bad
		}
		for i := range p.Sources {
			p.Sources[i].input = appendChannel(p.Sources[i].input, converted[i:len(part)], channels, p.room())
		}
	}
	return -1
}

// convert fills dst with interleaved samples that start at a frame of p, and marks
// the missing ones. It returns the index of a bad sample, or −1.
func (p *Outgoing) convert(dst []int32, samples []float64, frame int) (bad int) {
	for i := 0; ; i++ {
		if i += bulk.Integers(dst[i:], samples[i:], p.Signal.Bits); i == len(samples) {
			return -1
		}
		if !math.IsNaN(samples[i]) {
			return i
		}
		c := &p.Sources[i%len(p.Sources)]
		c.missing = append(c.missing, make([]bool, frame+i/len(p.Sources)-len(c.missing))...)
		dst[i], c.missing, c.gaps = 0, append(c.missing, true), true
	}
}

package packet

import (
	"fmt"
	"math"
	"slices"
	"sync"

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
	frames := len(samples) / stride
	if p.Signal.Timed {
		pick(lengthen(&p.times, frames, p.room()), samples, stride)
	}
	for i := range p.Sources {
		pick(lengthen(&p.Sources[i].values, frames, p.room()), samples[first+i:], stride)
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

// lengthen adds n samples to a channel, which it gives room for so many in all, and
// returns them.
func lengthen[T int32 | float64](channel *[]T, n, room int) (added []T) {
	had := len(*channel)
	*channel = withRoom(*channel, max(had+n, room))[:had+n]
	return (*channel)[had:]
}

// pick fills dst with every stride-th sample.
func pick[T int32 | float64](dst, samples []T, stride int) {
	for i := range dst {
		dst[i] = samples[i*stride]
	}
}

// putIntegers returns the index of a sample that is neither an integer of the
// format's width nor missing, or −1.
func (p *Outgoing) putIntegers(samples []float64) (bad int) {
	channels := len(p.Sources)
	if c := &p.Sources[0]; channels == 1 {
		return p.convert(lengthen(&c.input, len(samples), p.room()), samples, p.Frames)
	}
	converted := interleavedPool.Get().(*interleaved)
	defer interleavedPool.Put(converted)
	for from, most := 0, len(converted)/channels*channels; from < len(samples); from += most {
		part := converted[:min(len(samples)-from, most)]
		if bad := p.convert(part, samples[from:][:len(part)], p.Frames+from/channels); bad >= 0 {
			return from + bad
		}
		p.deal(part)
	}
	return -1
}

// interleaved is room for integers on their way to their channels. It fits in the cache.
type interleaved [4 * MaxChannels]int32

var interleavedPool = sync.Pool{New: func() any { return new(interleaved) }}

// deal appends whole frames to the channels' inputs.
func (p *Outgoing) deal(samples []int32) {
	channels := len(p.Sources)
	added := func(i int) []int32 { return lengthen(&p.Sources[i].input, len(samples)/channels, p.room()) }
	if channels == 2 {
		bulk.SplitPairs(added(0), added(1), samples)
		return
	}
	for i := range channels {
		pick(added(i), samples[i:], channels)
	}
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

package codec

import (
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/rate"
)

// A packet is a run of frames on its way between samples and bytes, in either
// direction. In a file each block is one packet. On a live link a block is many,
// and a [carry] takes the state from each to the next. Packets are reused,
// with their buffers.
type packet struct {
	*header
	start    int64 // the position of the first frame in the signal
	frames   int
	phase    int  // how far into a 20 ms segment it starts
	split    int  // if not 0, the frame at which its channels change step
	opens    bool // it starts a block
	muted    bool // it has no tracks, and decodes to each grid's origin
	channels []channel
	times    []float64 // channel 0 of a timed table
	bytes    []byte

	analysed bool
	scratch  []track.Track
	details  bitstream.BitWriter
}

// A channel is one coded channel of a packet.
type channel struct {
	grid   grid.Grid
	output []int32 // the reconstruction, on the grid; 0 where missing
	// steps holds the residual mode's step for each of the packet's pieces.
	// See [header.step] for what the numbers mean.
	steps []int64

	// Samples that are not on the grid are missing to the mode. The gap coder
	// marks them and sends them as literals, which are NaN if they have no value.
	gaps     bool
	missing  []bool
	literals []float64

	stream track.Stream
	source // only an encoder has this
}

func newPacket(h *header) *packet {
	return &packet{header: h, channels: make([]channel, h.tracks())}
}

// reset empties p, to be filled with the frames from start on.
func (p *packet) reset(start int64) {
	p.start, p.phase = start, int(start%int64(p.segmentFrames))
	p.frames, p.split, p.opens, p.muted, p.analysed, p.times = 0, 0, true, false, false, p.times[:0]
	for i := range p.channels {
		c := &p.channels[i]
		c.gaps, c.missing, c.input, c.values = false, c.missing[:0], c.input[:0], c.values[:0]
	}
}

// A span is a range of a packet's frames.
type span struct{ from, to int }

func (s span) len() int { return s.to - s.from }

// segmented reports whether p is measured in 20 ms segments, or else as a whole.
// That is pointless for slow signals unless the target asks for it.
func (p *packet) segmented() bool { return p.segmental() || p.format.Rate >= audioRate }

func (p *packet) segments() int {
	if !p.segmented() {
		return 1
	}
	return (p.phase+p.frames-1)/p.segmentFrames + 1
}

// segment returns the part of p that lies in its i-th segment.
func (p *packet) segment(i int) span {
	if !p.segmented() {
		return span{0, p.frames}
	}
	from := i*p.segmentFrames - p.phase
	return span{max(0, from), min(p.frames, from+p.segmentFrames)}
}

// pieces returns the number of calls in which a coder takes p, each with a step
// of its own.
func (p *packet) pieces() int {
	switch {
	case p.segmental():
		return p.segments()
	case p.split > 0:
		return 2
	default:
		return 1
	}
}

func (p *packet) piece(i int) span {
	switch {
	case p.segmental():
		return p.segment(i)
	case p.split > 0 && i == 0:
		return span{0, p.split}
	default:
		return span{p.split, p.frames}
	}
}

// sameShape reports whether two packets can be coded side by side.
func (p *packet) sameShape(q *packet) bool {
	return p.frames == q.frames && p.muted == q.muted && p.piece(0) == q.piece(0)
}

// allocate sizes the buffers that both directions need.
func (p *packet) allocate() {
	for i := range p.channels {
		c := &p.channels[i]
		c.output, c.steps = resized(c.output, p.frames), resized(c.steps, p.pieces())
	}
}

// resized returns a slice of length n, with s's storage if that is enough.
func resized[T int32 | int64 | float64 | bool | moments](s []T, n int) []T {
	return slices.Grow(s[:0], n)[:n]
}

// step converts a number in [channel.steps] to a quantiser. Under a bound on the
// error it is that bound, in units of the grid. Otherwise it is a [rate.Level],
// in units of [header.grain].
func (h *header) step(number int64) (step float64, bounded bool) {
	if h.bounded() {
		return float64(2*number + 1), true
	}
	return (rate.Level(number) * h.grain()).Step(), number == 0
}

// maxStep is the highest number in [channel.steps]: wider than any sample.
func (h *header) maxStep() int64 {
	if h.bounded() {
		return 1 << 32
	}
	return int64(34 * rate.Octave / h.grain())
}

func (h *header) bounded() bool {
	return h.options.Target.kind == maxErrorTarget || h.options.Target.kind == losslessTarget
}

// grain is coarse where the step changes often, to keep the changes cheap.
func (h *header) grain() rate.Level {
	if h.live || h.segmental() {
		return rate.Octave / 8
	}
	return 1
}

// tracksOf returns the i-th piece of some packets of one shape, as a coder
// takes it.
func tracksOf(packets []*packet, i int) []track.Track {
	first := packets[0]
	tracks, s := first.scratch[:0], first.piece(i)
	for _, p := range packets {
		for j := range p.channels {
			c := &p.channels[j]
			t := track.Track{
				Output: c.output[s.from:s.to], Bits: c.grid.Bits, Stream: &c.stream,
				Tolerance: c.tolerance, NoiseBudget: c.noiseBudget,
			}
			t.Step, t.Bounded = p.step(c.steps[i])
			if len(c.input) > 0 {
				t.Input = c.input[s.from:s.to]
			}
			if c.gaps {
				t.Missing = c.missing[s.from:s.to]
			}
			tracks = append(tracks, t)
		}
	}
	first.scratch = tracks
	return tracks
}

// blank zeroes the output that no mode has defined.
func (p *packet) blank(c *channel, s span) {
	switch {
	case p.muted:
		clear(c.output[s.from:s.to])
	case c.gaps:
		for i := s.from; i < s.to; i++ {
			if c.missing[i] {
				c.output[i] = 0
			}
		}
	}
}

package repair

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
)

const (
	// A model is fitted to windowSeconds of signal, kept within these many samples.
	windowSeconds = 0.08
	minWindow     = 640
	maxWindow     = 2560
	// minAudioRate divides sound from the readings of a sensor.
	minAudioRate = 4000

	// A chunk is chunkWindows windows long, unless that is more than maxChunk
	// frames, or more than chunkSamples over all channels.
	chunkWindows = 12
	maxChunk     = 6 * maxWindow
	chunkSamples = 1 << 20
	// overlap is how many frames it takes to cross from one chunk's estimates to
	// the next one's.
	overlap = 64

	// MaxDelay is the most frames that a [Filler] reads ahead.
	MaxDelay = maxChunk + 3*maxWindow
)

// A lookahead reader fills gaps from both sides. It works on a chunk of frames at
// a time, with a margin on either side so that the chunk's ends do not show.
type lookahead struct {
	source Reader
	filler *Filler
	mender mender
	margin int

	buffer []float64 // as it was read: the left margin, the chunk, the right margin
	first  int64     // the frame at the buffer's start
	start  int       // the chunk's first frame in the buffer
	err    error     // what ended the source
	output []float64
	unread []float64 // the rest of output

	channel []float64
	carried []carry
}

// A carry is what one channel takes from each chunk to the next.
type carry struct {
	level float64   // of the long gap that the chunk ended in
	ahead []float64 // the estimates of the overlap
}

func newLookahead(source Reader, filler *Filler) *lookahead {
	f := filler.format
	window := int(min(max(windowSeconds*f.Rate, minWindow), maxWindow))
	chunk := max(min(chunkWindows*window, maxChunk, chunkSamples/f.Channels), window)
	l := &lookahead{source: source, filler: filler, margin: window * 3 / 2, carried: make([]carry, f.Channels)}
	l.mender.window, l.mender.sensor = window, f.Encoding == codec.Table || f.Rate < minAudioRate
	l.buffer = make([]float64, 0, (chunk+2*l.margin)*f.Channels)
	for i := range l.carried {
		l.carried[i].level = filler.rest()
	}
	return l
}

func (l *lookahead) Read(samples []float64) (int, error) {
	if len(l.unread) == 0 {
		l.nextChunk()
	}
	if len(l.unread) == 0 {
		return 0, l.err
	}
	n := copy(samples, l.unread)
	l.unread = l.unread[n:]
	return n, nil
}

func (l *lookahead) nextChunk() {
	for l.err == nil && len(l.buffer) < cap(l.buffer) {
		var n int
		n, l.err = l.source.Read(l.buffer[len(l.buffer):cap(l.buffer)])
		l.buffer = l.buffer[:len(l.buffer)+n]
	}
	width := l.filler.format.Channels
	frames := len(l.buffer) / width
	chunk, sight := span{l.start, frames}, frames
	if l.err == nil {
		sight = frames - l.mender.window
		chunk.end = l.chunkEnd(frames-l.margin, sight)
	}
	l.output = append(l.output[:0], l.buffer[chunk.start*width:chunk.end*width]...)
	l.unread = l.output
	for _, channel := range l.filler.channels {
		l.fill(channel, chunk, sight)
	}

	dropped := max(chunk.end-l.margin, 0)
	l.buffer = slices.Delete(l.buffer, 0, dropped*width)
	l.first, l.start = l.first+int64(dropped), chunk.end-dropped
}

// chunkEnd stops the chunk short of a gap whose far side is out of sight, so that
// the next chunk has a chance of seeing all of it.
func (l *lookahead) chunkEnd(end, sight int) int {
	width := l.filler.format.Channels
	for _, channel := range l.filler.channels {
		start := sight
		for start > l.start && math.IsNaN(l.buffer[(start-1)*width+channel]) {
			start--
		}
		if start >= l.start+l.mender.window {
			end = min(end, start)
		}
	}
	return end
}

// fill writes one channel's estimates to the output.
func (l *lookahead) fill(channel int, chunk span, sight int) {
	width, carried := l.filler.format.Channels, &l.carried[channel]
	frames, known := len(l.buffer)/width, &l.filler.tallies[channel].known
	wanted := func(t int) bool {
		return math.IsNaN(l.buffer[t*width+channel]) && l.filler.wanted(l.first+int64(t))
	}
	t := chunk.start
	for ; t < chunk.end && !wanted(t); t++ {
		*known = *known || usable(l.buffer[t*width+channel])
	}
	if t == chunk.end {
		carried.level, carried.ahead = l.filler.rest(), carried.ahead[:0]
		return
	}

	l.channel = l.channel[:0]
	for at := channel; at < len(l.buffer); at += width {
		l.channel = append(l.channel, orMissing(l.buffer[at]))
		*known = *known || usable(l.buffer[at])
	}
	carried.level = l.mender.mend(l.channel, chunk, sight, carried.level)
	for ; t < chunk.end; t++ {
		if !wanted(t) {
			continue
		}
		estimate, i := l.channel[t], t-chunk.start
		if i < len(carried.ahead) && !math.IsNaN(carried.ahead[i]) {
			estimate += fade(i, overlap) * (carried.ahead[i] - estimate)
		}
		l.output[i*width+channel] = l.filler.settle(l.first+int64(t), channel, estimate)
	}
	carried.ahead = append(carried.ahead[:0], l.channel[chunk.end:min(chunk.end+overlap, frames)]...)
}

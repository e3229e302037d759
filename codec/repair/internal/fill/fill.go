// Package fill runs an engine over a signal of any length, a window at a time and
// each series apart. It decides which estimates are used, and keeps count.
package fill

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
	"github.com/nutc/nutc/codec/repair/internal/rows"
)

// rememberedChannels is how many channels, over all series, keep their state
// while their series is out of sight.
const rememberedChannels = 4096

// A Job says what to fill, and with what.
type Job struct {
	Format   codec.Format
	Channels []int
	// Engine starts one for a series, and Pace is how it wants the signal cut. A
	// Chunk of 0 asks for every frame as it arrives.
	Engine func() gaps.Engine
	Pace   gaps.Pace
	// Where, if set, chooses the frames to fill. MaxGap, if set, the gaps.
	Where  func(frame int64) bool
	MaxGap int
	// Declip, if set, starts a declipper for one channel of a series.
	Declip func() Declipper
	// Settle turns an estimate into a sample that the format can hold.
	Settle func(channel int, x float64) float64
	// Report, if set, is told of each estimate, in the order of the samples.
	Report func(frame int64, channel int, e gaps.Estimate)
}

// A Declipper replaces the clipped samples of a window's column, and returns them.
type Declipper func(x []float64) []gaps.Estimate

// A Filler is a reader of the filled signal.
type Filler struct {
	*rows.Stage
	// Tallies are indexed by channel.
	Tallies []Tally
	// Uneven says that a step of time was far from its series' first.
	Uneven bool

	job    Job
	source rows.Reader
	err    error // what ended it

	in     rows.Buffer // the left margin, the chunk, and what has been read ahead
	chosen []bool      // for each of its frames, whether Where wants it filled
	first  int64       // the frame at its start
	start  int         // the chunk's first frame in it
	series map[string]*series
	made   []made
}

// made is an estimate that waits to be reported.
type made struct {
	sample int // in the buffer
	gaps.Estimate
}

// New returns a filler that reads from source.
func New(source rows.Reader, job Job) *Filler {
	width := job.Format.Channels
	f := &Filler{job: job, source: source, in: rows.Buffer{Width: width}, Tallies: make([]Tally, width), series: map[string]*series{}}
	f.Stage = rows.NewStage(width, f.next)
	return f
}

// next fills one chunk.
func (f *Filler) next(out *rows.Buffer) error {
	pace, width := f.job.Pace, f.in.Width
	ahead := max(pace.Margin, f.job.MaxGap) // far enough to tell whether a gap is too long
	if pace.Chunk == 0 {
		f.load(ahead+1, ahead+max(4096/width, 1))
	} else {
		size := pace.Margin + pace.Chunk + ahead
		f.load(size, size)
	}
	frames := f.in.Frames()
	chunk := gaps.Span{Start: f.start, End: frames}
	if f.err == nil {
		if chunk.End = frames - ahead; chunk.Len() < max(pace.Least, 1) { // text has crowded out some frames
			chunk.End = (f.start + frames + 1) / 2
		}
		chunk.End = f.shortOfGaps(chunk, min(chunk.End+pace.Margin, frames)-pace.Blind)
	}

	out.Copy(&f.in, chunk.Start, chunk.End)
	all := f.in.Split(f.job.Format.Series)
	f.forgetAllBut(all)
	for _, s := range all {
		f.fillSeries(s, chunk, out)
	}
	slices.SortFunc(f.made, func(a, b made) int { return a.sample - b.sample })
	for _, m := range f.made {
		f.job.Report(f.first+int64(m.sample/width), m.sample%width, m.Estimate)
	}
	f.made = f.made[:0]

	dropped := max(chunk.End-min(pace.Margin, frames/3), 0)
	f.in.Drop(dropped)
	f.chosen = slices.Delete(f.chosen, 0, dropped)
	f.first, f.start = f.first+int64(dropped), chunk.End-dropped
	return f.err
}

// load reads until the buffer has the least frames, and no more than the most.
func (f *Filler) load(least, most int) {
	for f.err == nil && (!f.in.Full(least) || f.in.Frames() == f.start) {
		f.err = f.in.Load(f.source, most)
		from := len(f.chosen)
		f.chosen = append(f.chosen, make([]bool, f.in.Frames()-from)...)
		for at := from * f.in.Width; at < len(f.in.Samples); at++ {
			if math.IsNaN(f.in.Samples[at]) {
				frame := at / f.in.Width
				f.chosen[frame] = f.job.Where == nil || f.job.Where(f.first+int64(frame))
				at = (frame+1)*f.in.Width - 1
			}
		}
	}
}

// shortOfGaps ends a chunk before any gap whose far side is out of sight, so that
// the next window has a chance of seeing all of it.
func (f *Filler) shortOfGaps(chunk gaps.Span, sight int) int {
	if f.job.Format.Series || f.job.Pace.Chunk == 0 {
		return chunk.End
	}
	for _, channel := range f.job.Channels {
		start := sight
		for start > chunk.Start && math.IsNaN(f.in.Frame(start - 1)[channel]) {
			start--
		}
		if start >= chunk.Start+f.job.Pace.Least {
			chunk.End = min(chunk.End, start)
		}
	}
	return chunk.End
}

// forgetAllBut drops the state of other series, if there are too many to keep.
func (f *Filler) forgetAllBut(present []rows.Series) {
	if len(f.series)*f.in.Width <= rememberedChannels {
		return
	}
	kept := make(map[string]*series, len(present))
	for _, s := range present {
		kept[s.Name] = f.series[s.Name]
	}
	f.series = kept
}

package repairplot

import (
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/cli"
)

const (
	// A plot follows the first mostFollowed channels, and draws the first
	// mostDrawn of those that had gaps.
	mostFollowed = 32
	mostDrawn    = 4
	// A close-up lasts closeUpSeconds, kept within these many samples.
	closeUpSeconds = 0.06
	minCloseUp     = 480
	maxCloseUp     = 2400
)

// A Fill draws each channel whole, and then the part where filling did most.
// A nil one does nothing.
type Fill struct {
	file     *File
	format   codec.Format
	channels []plottedChannel // from the first that is not the time
	times    []float64        // of the frames that are waiting
	frames   int64            // of output so far
	closeUp  int
}

// A plottedSample is as it was in the file, once gaps were marked, and in the end.
type plottedSample struct{ original, damaged, filled float64 }

type plottedChannel struct {
	waiting       []plottedSample // read, but not yet out of the filler
	before, after chart.Trace
	hadGap        bool

	recent, best []plottedSample
	bestStart    int64
	bestScore    float64
}

// NewFill returns a plot for a file, which may be nil.
func NewFill(file *File, f codec.Format) *Fill {
	if file == nil {
		return nil
	}
	return &Fill{
		file: file, format: f,
		channels: make([]plottedChannel, min(f.Channels-cli.FirstChannel(f), mostFollowed)),
		closeUp:  int(min(max(closeUpSeconds*f.Rate, minCloseUp), maxCloseUp)),
	}
}

// AddInput takes a frame as it was in the file, and once gaps were marked.
func (p *Fill) AddInput(original, marked []float64) {
	if p == nil {
		return
	}
	p.times = append(p.times, original[0])
	for i := range p.channels {
		c, channel := &p.channels[i], cli.FirstChannel(p.format)+i
		c.waiting = append(c.waiting, plottedSample{original: original[channel], damaged: marked[channel]})
	}
}

// AddOutput takes whole frames of the result, which may have rows that the input lacks.
func (p *Fill) AddOutput(samples []float64) {
	if p == nil {
		return
	}
	for frame := range slices.Chunk(samples, p.format.Channels) {
		added := len(p.times) == 0 || p.format.Timed && math.Float64bits(p.times[0]) != math.Float64bits(frame[0])
		if !added {
			p.times = p.times[1:]
		}
		for i := range p.channels {
			c, s := &p.channels[i], plottedSample{original: math.NaN(), damaged: math.NaN()}
			if !added {
				s, c.waiting = c.waiting[0], c.waiting[1:]
			}
			if s.filled = frame[cli.FirstChannel(p.format)+i]; s.filled != s.damaged {
				s.damaged = math.NaN() // it may have been clipped
			}
			c.recent = append(c.recent, s)
			c.before.Add(p.position(p.frames), s.damaged)
			c.after.Add(p.position(p.frames), s.filled)
			if len(c.recent) == p.closeUp {
				c.consider(p.frames + 1)
				c.recent = slices.Delete(c.recent, 0, p.closeUp/8)
			}
		}
		p.frames++
	}
}

// position is in seconds, or in rows for a table, whose rate may be a guess.
func (p *Fill) position(frame int64) float64 {
	if p.format.Encoding == codec.Table {
		return float64(frame)
	}
	return float64(frame) / p.format.Rate
}

// consider keeps the recent samples for the close-up if their estimates move more
// than any before. The middle counts most, so that a gap comes out centred.
func (c *plottedChannel) consider(end int64) {
	var score float64
	for i, s := range c.recent {
		if math.IsNaN(s.damaged) && !math.IsNaN(s.filled) {
			c.hadGap = true
			if step := math.Abs(s.filled - c.recent[max(i-1, 0)].filled); step > 0 {
				score += step * float64(min(i, len(c.recent)-i))
			}
		}
	}
	if score > c.bestScore {
		c.best, c.bestStart, c.bestScore = slices.Clone(c.recent), end-int64(len(c.recent)), score
	}
}

// Draw writes the plot.
func (p *Fill) Draw() error {
	if p == nil {
		return nil
	}
	var drawn []int
	for i := range p.channels {
		if p.channels[i].consider(p.frames); p.channels[i].hadGap {
			drawn = append(drawn, i)
		}
	}
	if len(drawn) > mostDrawn || len(p.channels) < p.format.Channels-cli.FirstChannel(p.format) {
		cli.Warn(fmt.Sprintf("the plot shows no more than %d channels, out of the first %d", mostDrawn, mostFollowed))
	}
	if len(drawn) == 0 {
		drawn = []int{0}
	}
	axis, names := "seconds", signalfile.Names(p.format)[cli.FirstChannel(p.format):]
	if p.format.Encoding == codec.Table {
		axis = "row, from 0"
	}
	var figure chart.Figure
	for _, i := range drawn[:min(len(drawn), mostDrawn)] {
		c := &p.channels[i]
		panel := chart.Panel{XLabel: axis, YLabel: names[i]}
		if p.frames <= int64(p.closeUp) && c.best != nil {
			panel.Series = p.detail(c)
		} else {
			panel.Series = []chart.Series{c.after.Series("after", chart.Line, chart.Red), c.before.Series("before", chart.Line, chart.Blue)}
		}
		figure.Panels = append(figure.Panels, panel)
		if p.frames > int64(p.closeUp) && c.best != nil {
			panel.Title, panel.Series = "Close-up", p.detail(c)
			figure.Panels = append(figure.Panels, panel)
		}
	}
	return figure.Write(p.file.out, p.file.kind)
}

// detail draws the close-up, with what the file held in gaps that a flag marked.
func (p *Fill) detail(c *plottedChannel) []chart.Series {
	var replaced, before, after, alone chart.Trace
	var anyReplaced bool
	for i, s := range c.best {
		x := p.position(c.bestStart + int64(i))
		replaced.Add(x, s.original)
		before.Add(x, s.damaged)
		after.Add(x, s.filled)
		if math.IsNaN(c.best[max(i-1, 0)].damaged) && math.IsNaN(c.best[min(i+1, len(c.best)-1)].damaged) {
			alone.Add(x, s.damaged) // a line would not show it
		}
		anyReplaced = anyReplaced || math.IsNaN(s.damaged) && !math.IsNaN(s.original)
	}
	series := []chart.Series{
		replaced.Series("replaced", chart.Line, chart.Grey), after.Series("after", chart.Line, chart.Red),
		before.Series("before", chart.Line, chart.Blue), alone.Series("", chart.Dots, chart.Blue),
	}
	if !anyReplaced {
		return series[1:]
	}
	return series
}

// Package sensor fills the gaps of sensor logs.
//
// No one method suits them all, so several experts each make an estimate: a
// straight line, kriging, and regressions on guides, which are the other channels
// and the channel's own seasons. To weigh the experts, known samples are hidden in
// holes like the real gaps, and the blend that restores them best is used. What
// that blend gets wrong in those trials gives the intervals.
package sensor

import (
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

// A window has windowSamples over all channels, kept within these many frames.
const (
	windowSamples = 1 << 20
	minWindow     = 1 << 11
	maxWindow     = 1 << 18
)

// Pace returns how an [Engine] wants its signal cut.
func Pace(f codec.Format) gaps.Pace {
	window := min(max(windowSamples/f.Channels, minWindow), maxWindow)
	return gaps.Pace{Chunk: window * 3 / 4, Margin: window / 8, Least: window / 8}
}

// An Engine fills one series.
type Engine struct {
	format  codec.Format
	carried []carry
}

// A carry is the part of a gap that was filled before a chunk ended in it. The
// next window takes it as known, and so carries on its level, its seasons and its
// ties to other channels, however long the gap is.
type carry struct {
	until  int64 // the frame at which the chunk ended
	values []float64
	last   gaps.Estimate
}

// New returns an engine for a signal of the given format.
func New(f codec.Format) *Engine { return &Engine{format: f, carried: make([]carry, f.Channels)} }

// A table is a window, with each column prepared when it is first needed.
type table struct {
	*gaps.Window
	rate    float64
	columns []func() *column
}

// Fill gives no estimates for a table's channel that has no known sample in the
// window. Any other signal gets zeros.
func (e *Engine) Fill(w *gaps.Window, channels []int) [][]gaps.Estimate {
	t := &table{Window: w, rate: e.format.Rate}
	for _, samples := range w.Columns {
		t.columns = append(t.columns, sync.OnceValue(func() *column { return newColumn(samples) }))
	}
	all := make([][]gaps.Estimate, len(channels))
	var group errgroup.Group
	group.SetLimit(min(runtime.GOMAXPROCS(0), 4)) // each takes several megabytes
	for i, channel := range channels {
		group.Go(func() error {
			all[i] = e.fill(t, channel)
			return nil
		})
	}
	_ = group.Wait() // none fails
	return all
}

func (e *Engine) fill(t *table, channel int) []gaps.Estimate {
	samples, carried := t.Columns[channel], &e.carried[channel]
	if carried.until != t.First+int64(t.Keep.Start) {
		*carried = carry{}
	}
	var c *column
	if n := min(len(carried.values), t.Keep.Start); n > 0 && math.IsNaN(samples[t.Keep.Start]) {
		samples = slices.Clone(samples)
		copy(samples[t.Keep.Start-n:], carried.values[len(carried.values)-n:])
		c = newColumn(samples)
	} else {
		*carried, c = carry{}, t.columns[channel]()
	}
	estimates := t.estimate(channel, c)

	// The rest of a gap is no surer than its first part.
	for i := 0; len(carried.values) > 0 && i < len(estimates) && estimates[i].At == t.Keep.Start+i; i++ {
		e, last := &estimates[i], carried.last
		e.Low, e.High = min(e.Low, e.Value-(last.Value-last.Low)), max(e.High, e.Value+(last.High-last.Value))
		e.Guess = e.Guess || last.Guess
	}
	run := 0
	for run < len(estimates) && estimates[len(estimates)-1-run].At == t.Keep.End-1-run {
		run++
	}
	if run < t.Keep.Len() {
		carried.values = nil
	}
	for _, e := range estimates[len(estimates)-run:] {
		carried.values, carried.last = append(carried.values, e.Value), e
	}
	margin := Pace(e.format).Margin
	carried.until, carried.values = t.First+int64(t.Keep.End), slices.Clone(carried.values[max(len(carried.values)-margin, 0):])
	return estimates
}

// estimate fills the gaps of a channel that lie in the part to keep.
func (t *table) estimate(channel int, c *column) []gaps.Estimate {
	var estimates []gaps.Estimate
	var holes []hole
	for gap := range gaps.In(c.samples) {
		if !gap.Overlaps(t.Keep) || c.known() == 0 && t.Table {
			continue
		}
		holes = append(holes, hole{Span: gap, before: gap.Start > 0, after: gap.End < c.len(), slot: len(estimates)})
		for at := max(gap.Start, t.Keep.Start); at < min(gap.End, t.Keep.End); at++ {
			estimates = append(estimates, gaps.Estimate{At: at, Value: c.centre, Low: c.centre, High: c.centre})
		}
	}
	if c.radius > 0 {
		newTarget(t, channel, c).fill(holes, estimates)
	} else if c.known() < fewestForInterval {
		for i := range estimates {
			estimates[i].Low, estimates[i].High = math.NaN(), math.NaN()
		}
	}
	return estimates
}

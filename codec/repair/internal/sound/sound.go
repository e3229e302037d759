// Package sound fills the gaps of audio.
package sound

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	// A model is fitted to windowSeconds of signal, kept within these many samples.
	windowSeconds = 0.08
	minWindow     = 640
	maxWindow     = 2560

	// A chunk is chunkWindows windows long, unless that is more than maxChunk
	// frames, or more than chunkSamples over all channels.
	chunkWindows = 12
	maxChunk     = 6 * maxWindow
	chunkSamples = 1 << 20
	// overlap is how many frames it takes to cross from one chunk's estimates to
	// the next one's.
	overlap = 64
	// margin is the standard errors in a 95% interval. A model that was fitted to the
	// estimates understates them by about a tenth.
	margin = 1.1 * gaps.Normal95
)

// Window returns how many samples of a signal one model is fitted to.
func Window(f codec.Format) int { return int(min(max(windowSeconds*f.Rate, minWindow), maxWindow)) }

// Pace returns how an [Engine] wants its signal cut.
func Pace(f codec.Format) gaps.Pace {
	window := Window(f)
	chunk := max(min(chunkWindows*window, maxChunk, chunkSamples/f.Channels), window)
	return gaps.Pace{Chunk: chunk, Margin: window * 3 / 2, Blind: window, Least: window}
}

// An Engine fills gaps from both sides.
type Engine struct {
	mender
	carried []carry
}

// A carry is what one channel takes from each chunk to the next.
type carry struct {
	until int64     // the frame at which the chunk ended
	level float64   // of the long gap that it ended in
	ahead []float64 // the estimates of the overlap
	mix   *mix      // the latest that could be fitted
}

// New returns an engine for a signal of the given format.
func New(f codec.Format) *Engine {
	e := &Engine{carried: make([]carry, f.Channels)}
	e.Window = Window(f)
	return e
}

// Fill gives silence where no known sample is in reach.
func (e *Engine) Fill(w *gaps.Window, channels []int) [][]gaps.Estimate {
	all := make([][]gaps.Estimate, len(channels))
	for i, channel := range channels {
		all[i] = e.fill(w, channel)
	}
	return all
}

func (e *Engine) fill(w *gaps.Window, channel int) (estimates []gaps.Estimate) {
	damaged, carried := w.Columns[channel], &e.carried[channel]
	if start := w.First + int64(w.Keep.Start); carried.until != start || start == 0 {
		*carried = carry{}
	}
	x, sight := slices.Clone(damaged), len(damaged)
	if !w.Last {
		sight -= e.Window
	}
	if !math.IsNaN(damaged[w.Keep.Start]) {
		carried.mix = nil
	}
	carried.mix = cmp.Or(fitMix(w.Columns, channel, e.Window/2), carried.mix)
	mixed := carried.mix != nil && carried.mix.share >= leastShare
	var deviations []float64
	if w.Intervals || mixed {
		deviations = make([]float64, len(x))
	}
	carried.level = e.mend(x, deviations, w.Keep, sight, carried.level)
	var informed []bool
	if mixed {
		informed = e.borrow(w, channel, carried.mix, x, deviations, sight)
	}
	estimates = make([]gaps.Estimate, 0, floats.Count(math.IsNaN, damaged[w.Keep.Start:w.Keep.End]))
	for gap := range gaps.In(damaged) {
		for t := max(gap.Start, w.Keep.Start); t < min(gap.End, w.Keep.End); t++ {
			estimate := gaps.Estimate{At: t, Value: x[t], Guess: gap.Len() > e.Reach() && (!mixed || !informed[t])}
			if i := t - w.Keep.Start; i < len(carried.ahead) && !math.IsNaN(carried.ahead[i]) {
				estimate.Value += gaps.Fade(i, overlap) * (carried.ahead[i] - x[t])
			}
			if w.Intervals {
				estimate.Low, estimate.High = estimate.Value-margin*deviations[t], estimate.Value+margin*deviations[t]
			}
			estimates = append(estimates, estimate)
		}
	}
	carried.until = w.First + int64(w.Keep.End)
	carried.ahead = append(carried.ahead[:0], x[w.Keep.End:min(w.Keep.End+overlap, len(x))]...)
	return estimates
}

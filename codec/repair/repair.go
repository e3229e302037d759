// Package repair fills the missing samples of a signal as it streams by, in
// memory that does not grow with its length. It serves both `decoder fill` and
// the concealment of damaged blocks. docs/repair.md describes the methods.
package repair

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/predictor/statespace"
)

// A Reader gives whole frames of interleaved samples, with NaN for a missing one.
type Reader interface {
	Read(samples []float64) (int, error)
}

// Options choose how gaps are filled. The zero value is the best for most signals.
type Options struct {
	// Method is one of [Methods]. The default is [Auto].
	Method Method
	// Causal keeps Auto to the past. The other methods never look ahead.
	Causal bool
	// Order and Forgetting replace the method's own, unless they are 0.
	Order      int
	Forgetting float64
	// Model and Input are for the state-space methods, and both are optional.
	// Input is the channel that drives the others. It is not filled.
	Model *statespace.Model
	Input *int
}

// Stats say what a [Filler] has done so far.
type Stats struct {
	// Samples counts all that were read, apart from a time or input channel.
	Samples int64
	// Filled of them were estimated, in so many Gaps. The longest is in frames.
	Filled, Gaps, LongestGap int64
	// Unfilled counts, for each channel, the samples that were left missing
	// because no known sample was in reach.
	Unfilled []int64
	// Blank lists the channels that have had no known sample.
	Blank []int
}

// A Filler is a Reader that passes on another's samples with the missing ones
// estimated. It never changes a known sample or a time channel, and it rounds
// each estimate to a value that the signal's format can hold.
//
// Where no known sample is in reach, audio gets silence. A table's sample stays
// missing, since zero may be far from anything that its sensor reads.
type Filler struct {
	source   Reader // the method at work
	format   codec.Format
	channels []int // those to fill
	wanted   func(frame int64) bool
	round    func(channel int, x float64) float64
	tallies  []tally
	stats    Stats
}

// A tally follows one channel.
type tally struct {
	known            bool
	gapStart, gapEnd int64 // of the latest gap
}

// New returns a filler that reads from source, whose samples have the format f.
// It fails only on bad options.
func New(source Reader, f codec.Format, o Options) (*Filler, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	filler := newFiller(f, func(int64) bool { return true })
	if o.Input != nil {
		i := slices.Index(filler.channels, *o.Input)
		if i < 0 {
			return nil, fmt.Errorf("channel %d cannot be the input", *o.Input)
		}
		filler.channels = slices.Delete(filler.channels, i, i+1)
	}
	var err error
	if o.twoSided() {
		filler.source = newLookahead(source, filler)
	} else {
		filler.source, err = newCausal(source, filler, o)
	}
	return filler, err
}

// Conceal returns a filler for the output of a salvaging decoder. It fills only
// the frames that lost reports, so a sample that was missing before it was encoded
// stays missing. Intact stretches cost a copy and a scan.
//
// Frames count from 0 at the source's first. lost is asked only about frames that
// the source has delivered, and none more than [MaxDelay] before its latest.
func Conceal(source Reader, f codec.Format, lost func(frame int64) bool) *Filler {
	filler := newFiller(f, lost)
	filler.source = newLookahead(source, filler)
	return filler
}

func newFiller(f codec.Format, wanted func(int64) bool) *Filler {
	filler := &Filler{format: f, wanted: wanted, round: signalfile.Rounder(f), tallies: make([]tally, f.Channels)}
	filler.stats.Unfilled = make([]int64, f.Channels)
	for channel := range f.Channels {
		if channel > 0 || !f.Timed {
			filler.channels = append(filler.channels, channel)
		}
	}
	return filler
}

// Read reads whole frames. If the source fails, the samples before the failure
// come first.
func (f *Filler) Read(samples []float64) (int, error) {
	frames := len(samples) / f.format.Channels
	if frames == 0 {
		return 0, io.ErrShortBuffer
	}
	n, err := f.source.Read(samples[:frames*f.format.Channels])
	f.stats.Samples += int64(n / f.format.Channels * len(f.channels))
	return n, err
}

// Stats are complete once Read has returned io.EOF.
func (f *Filler) Stats() Stats {
	stats := f.stats
	stats.Unfilled = slices.Clone(stats.Unfilled)
	for _, channel := range f.channels {
		if !f.tallies[channel].known {
			stats.Blank = append(stats.Blank, channel)
		}
	}
	return stats
}

// rest is what a channel holds where nothing is known of it.
func (f *Filler) rest() float64 {
	if f.format.Encoding == codec.Table {
		return math.NaN()
	}
	return 0
}

// settle turns an estimate into the sample that is passed on, and counts it.
func (f *Filler) settle(frame int64, channel int, estimate float64) float64 {
	if math.IsNaN(estimate) {
		f.stats.Unfilled[channel]++
		return estimate
	}
	t := &f.tallies[channel]
	if frame != t.gapEnd || frame == 0 {
		t.gapStart = frame
		f.stats.Gaps++
	}
	t.gapEnd = frame + 1
	f.stats.Filled++
	f.stats.LongestGap = max(f.stats.LongestGap, t.gapEnd-t.gapStart)

	lowest, highest := -math.MaxFloat64, math.MaxFloat64
	switch f.format.Encoding {
	case codec.Integer:
		lowest = -math.Ldexp(1, f.format.Bits-1)
		highest = -lowest - 1
	case codec.MuLaw, codec.ALaw:
		lowest, highest = math.MinInt16, math.MaxInt16
	case codec.Float:
		if f.format.Bits == 32 {
			return float64(float32(min(max(estimate, -math.MaxFloat32), math.MaxFloat32)))
		}
	}
	return f.round(channel, min(max(estimate, lowest), highest)) + 0 // adding 0 turns −0 into 0
}

// usable reports whether a sample can inform an estimate. An infinite or
// astronomical one is passed on, but is no more help than a missing one.
func usable(x float64) bool { return math.Abs(x) <= 0x1p200 }

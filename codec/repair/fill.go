package repair

import (
	"errors"
	"fmt"
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/internal/causal"
	"github.com/nutc/nutc/codec/repair/internal/declip"
	"github.com/nutc/nutc/codec/repair/internal/fill"
	"github.com/nutc/nutc/codec/repair/internal/gaps"
	"github.com/nutc/nutc/codec/repair/internal/rows"
	"github.com/nutc/nutc/codec/repair/internal/sensor"
	"github.com/nutc/nutc/codec/repair/internal/sound"
	"github.com/nutc/nutc/predictor/statespace"
)

// maxGapSamples bounds what is read ahead to tell whether a gap is too long.
const maxGapSamples = 1 << 23

// FillOptions say what to fill, and how.
type FillOptions struct {
	// Channels are those to fill, counted from 0. Empty means all. The others
	// still inform the estimates.
	Channels []int
	// MaxGap, unless it is 0, leaves gaps of more frames than that as they are. So
	// many frames are read ahead, and they may hold at most 2²³ samples.
	MaxGap int
	// Where, if set, chooses the frames to fill, which count from 0. It is asked
	// once about each that has a missing sample, as soon as that has been read.
	Where func(frame int64) bool
	// AddRows puts back the frames that a timed table has skipped, as its usual
	// step shows, and fills them. They have the notes that both of their
	// neighbours have. More than 2²² in one place are an error, or with MaxGap
	// are not added.
	AddRows bool
	// Declip finds the samples that lie on a rail, and estimates them too. Those
	// estimates are beyond the rail, and so may be beyond the format's full scale.
	// It needs Auto, and not Causal.
	Declip bool

	// Method is [Auto] by default. The others use only the past: the adaptive
	// predictors "lattice", "kalman-rls", "rls", "lms", "lms-growing",
	// "lms-sliding", "k-step" and "incomplete-past", and the state estimators
	// "open-loop", "ar" and "armax".
	Method Method
	// Causal keeps Auto to the past too, so that it adds no delay.
	Causal bool
	// Order and Forgetting replace a named method's own, unless they are 0.
	Order      int
	Forgetting float64
	// Model and Input are for the state estimators, and both are optional. Input
	// is the channel that drives the others. It is not filled.
	Model *statespace.Model
	Input *int

	// Round, if set, brings an estimate to its channel's resolution, such as a
	// column's decimals. Integer and 32-bit float samples need no help.
	Round func(channel int, x float64) float64
	// Report, if set, is called with each estimate in turn, before Read gives it.
	Report func(Estimate)
}

// An Estimate is a sample that was not measured.
type Estimate struct {
	// Frame counts from 0 in the output.
	Frame   int64
	Channel int
	Value   float64
	// The lost sample lies from Low to High about 95 times in 100. They are NaN
	// if only the past was used, or too little was known to tell.
	Low, High float64
	// Guess says that the gap was too long to be estimated much better than by
	// the channel's usual level.
	Guess bool
}

// FillStats say what a [Filler] has done.
type FillStats struct {
	// Channels has an element for each that was to be filled, in rising order.
	Channels []ChannelFill
	// AddedRows counts the frames of [FillOptions.AddRows].
	AddedRows int64
	// Uneven says that a table's frames are not evenly spaced in time.
	Uneven bool
}

// A ChannelFill counts the samples of one channel.
type ChannelFill struct {
	Channel int
	// Known samples came in.
	Known int64
	// Filled ones were missing and have estimates. Guessed of those are guesses,
	// as [Estimate] has it.
	Filled, Guessed int64
	// Declipped counts the known samples that were moved beyond a rail.
	Declipped int64
	// Skipped ones stay missing because of MaxGap or Where, and Unfilled ones
	// because no known sample was in reach.
	Skipped, Unfilled int64
	// Gaps is how many runs the filled samples make, and LongestGap the most in one.
	Gaps, LongestGap int64
}

// Fill returns a copy of a signal with its missing samples estimated, as a
// [Filler] would give it.
func Fill(samples []float64, f codec.Format, o FillOptions) ([]float64, error) {
	filler, err := NewFiller(new(sliceReader(samples)), f, o)
	if err != nil {
		return nil, err
	}
	return readAll(filler, len(samples), f.Channels)
}

// A Filler is a [Reader] that passes on another's samples with the missing ones
// estimated. Unless it declips, it never changes a known sample, and its estimates
// are values that the format can hold.
//
// Where no known sample is in reach, audio gets silence. A table's sample stays
// missing, since zero may be far from anything that its sensor reads.
type Filler struct {
	filler   *fill.Filler
	adder    *rows.Adder
	channels []int
}

// NewFiller returns a filler that reads from source, whose samples have the format
// f. It reads nothing yet, and fails only if the options or the format are wrong.
func NewFiller(source Reader, f codec.Format, o FillOptions) (*Filler, error) {
	channels, err := pickChannels(f, o.Channels, o.Input)
	if err != nil {
		return nil, err
	}
	switch longest := maxGapSamples / f.Channels; {
	case o.MaxGap < 0 || o.MaxGap > longest:
		return nil, fmt.Errorf("the longest gap to fill can be 1 to %d frames of this signal, not %d", longest, o.MaxGap)
	case o.AddRows && !f.Timed:
		return nil, errors.New("rows can be added only to a table with a time column")
	}
	job := fill.Job{Format: f, Channels: channels, Where: o.Where, MaxGap: o.MaxGap, Settle: settler(f, o.Round, o.Declip)}
	if err := o.chooseEngine(&job); err != nil {
		return nil, err
	}
	if o.Report != nil {
		job.Report = func(frame int64, channel int, e gaps.Estimate) {
			o.Report(Estimate{Frame: frame, Channel: channel, Value: e.Value, Low: e.Low, High: e.High, Guess: e.Guess})
		}
	}
	filler := &Filler{channels: channels}
	if o.AddRows {
		filler.adder = rows.NewAdder(source, f.Channels, f.Series, o.MaxGap > 0, func(time float64) float64 { return job.Settle(0, time) })
		source = filler.adder
	}
	filler.filler = fill.New(source, job)
	return filler, nil
}

func (o *FillOptions) chooseEngine(job *fill.Job) error {
	method := causal.Options{Method: string(o.Method), Order: o.Order, Forgetting: o.Forgetting, Model: o.Model, Input: o.Input}
	if err := method.Validate(); err != nil {
		return err
	}
	f, rest := job.Format, 0.0
	if f.Encoding == codec.Table {
		rest = math.NaN()
	}
	if o.Declip {
		job.Declip = func() fill.Declipper { return declip.New(f, sound.Window(f)).Declip }
	}
	switch pastOnly := o.Causal || o.Method != "" && o.Method != Auto; {
	case pastOnly && o.Declip:
		return errors.New("declipping needs both sides of a peak, so it takes only the auto method, and not a causal one")
	case pastOnly:
		job.Engine = func() gaps.Engine { return causal.New(method, rest) }
	case !isSound(f):
		job.Pace, job.Engine = sensor.Pace(f), func() gaps.Engine { return sensor.New(f) }
	default:
		job.Pace, job.Engine = sound.Pace(f), func() gaps.Engine { return sound.New(f) }
	}
	return nil
}

// Read reads whole frames. If the source fails, the samples before the failure
// come first.
func (f *Filler) Read(samples []float64) (int, error) { return f.filler.Read(samples) }

// Notes returns the source's notes for the frames that the last Read gave. The list
// is valid until the next.
func (f *Filler) Notes() []codec.Note { return f.filler.Notes() }

// Stats are complete once Read has returned io.EOF.
func (f *Filler) Stats() FillStats {
	stats := FillStats{Uneven: f.filler.Uneven}
	if f.adder != nil {
		stats.AddedRows = f.adder.Added
	}
	for _, channel := range f.channels {
		t := f.filler.Tallies[channel]
		stats.Channels = append(stats.Channels, ChannelFill{
			Channel: channel, Known: t.Known, Filled: t.Filled, Guessed: t.Guessed, Declipped: t.Declipped,
			Skipped: t.Skipped, Unfilled: t.Unfilled, Gaps: t.Gaps, LongestGap: t.LongestGap,
		})
	}
	return stats
}

package repair

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/internal/denoise"
	"github.com/nutc/nutc/predictor/smooth"
	"github.com/nutc/nutc/predictor/statespace"
)

// SmoothOptions say what to smooth, and how.
type SmoothOptions struct {
	// Channels are those to smooth, counted from 0. Empty means all but those that
	// the format marks as exact. The others are passed on as they are.
	Channels []int
	// Fill puts the smooth curve in place of missing samples too.
	Fill bool
	// Window is how many frames are smoothed at a time: at least 64, and at most
	// 2²¹ samples. 0 means 16,384, or as many as fit.
	Window int

	// Method is [Auto], the splines "local" or "spline", or the Kalman smoothers
	// "rts" or "modified". If it is empty, an option below that is set chooses
	// the first method that takes it, and otherwise it is Auto.
	Method Method
	// Sections, for "local", are the frames at which its stiffness may change. By
	// default they are found.
	Sections []int64
	// Stiffness, for "spline", is as in [smooth.Spline]. By default
	// cross-validation chooses it.
	Stiffness float64
	// Model is for the Kalman smoothers, and Input is the channel that drives it,
	// if any does. By default a model is fitted, of at most the given Order: 1 to
	// 32, or 0 for 16.
	Model *statespace.Model
	Input *int
	Order int
	// Check, for the Kalman smoothers, is called with a test of the model on each
	// window. The report's bands count frames from the start of the signal.
	Check func(channel int, r smooth.Report)

	// Round, if set, is as in [FillOptions]. A table's estimates are a hundred
	// times finer than it makes them, as a mean of many readings is finer than one.
	Round func(channel int, x float64) float64
}

// SmoothStats say what a [Smoother] has done.
type SmoothStats struct {
	// Method is the one that the options chose.
	Method Method
	// Channels has an element for each that was to be smoothed, in rising order.
	Channels []ChannelSmooth
	// Uneven says that a table's frames are not evenly spaced in time, and that
	// the method took them to be.
	Uneven bool
}

// A ChannelSmooth counts the samples of one channel.
type ChannelSmooth struct {
	Channel int
	// Known samples came in, and Sparse of those were left as they were, having
	// too few others in their window.
	Known, Sparse int64
	// Filled samples were missing and have estimates. Missing ones remain so.
	Filled, Missing int64
	// Change is the RMS of what was taken from the known samples.
	Change float64
}

// Smooth returns a copy of a signal with less noise, as a [Smoother] would give it.
func Smooth(samples []float64, f codec.Format, o SmoothOptions) ([]float64, error) {
	smoother, err := NewSmoother(new(sliceReader(samples)), f, o)
	if err != nil {
		return nil, err
	}
	return readAll(smoother, len(samples), f.Channels)
}

// A Smoother is a [Reader] that passes on another's samples with less noise, at
// most a window later. Infinite samples stay as they are.
type Smoother struct {
	smoother *denoise.Smoother
	method   denoise.Method
}

// NewSmoother returns a smoother that reads from source, whose samples have the
// format f. It reads nothing yet, and fails only if the options or the format are
// wrong.
func NewSmoother(source Reader, f codec.Format, o SmoothOptions) (*Smoother, error) {
	channels, err := pickChannels(f, o.Channels, o.Input)
	if err != nil {
		return nil, err
	}
	if len(o.Channels) == 0 {
		channels = slices.DeleteFunc(channels, func(channel int) bool { return channel < len(f.Exact) && f.Exact[channel] })
	}
	method, err := o.method()
	if err != nil {
		return nil, err
	}
	if method == denoise.Auto && isSound(f) { // in which a hiss or a click may well be meant
		method = denoise.Local
	}
	if err := o.validate(f); err != nil {
		return nil, err
	}
	round := o.Round
	if round != nil && f.Encoding == codec.Table {
		round = finer(round)
	}
	return &Smoother{method: method, smoother: denoise.New(source, f, denoise.Options{
		Method: method, Channels: channels, Window: o.Window, Fill: o.Fill,
		Stiffness: o.Stiffness, Sections: slices.Compact(slices.Sorted(slices.Values(o.Sections))),
		Model: o.Model, Order: o.Order, Input: o.Input, Check: o.Check, Settle: settler(f, round, false),
	})}, nil
}

// method returns the method that the options name or imply.
func (o *SmoothOptions) method() (denoise.Method, error) {
	method := denoise.Method(o.Method)
	if !slices.Contains([]denoise.Method{"", denoise.Auto, denoise.Local, denoise.Spline, denoise.RTS, denoise.Modified}, method) {
		return "", fmt.Errorf("unknown method %q: there are auto, local, spline, rts and modified", method)
	}
	kalman := []denoise.Method{denoise.RTS, denoise.Modified}
	for _, option := range []struct {
		name    string
		given   bool
		methods []denoise.Method
	}{
		{"Sections", len(o.Sections) > 0, []denoise.Method{denoise.Local}},
		{"Stiffness", o.Stiffness != 0, []denoise.Method{denoise.Spline}},
		{"Model", o.Model != nil, kalman}, {"Order", o.Order != 0, kalman}, {"Check", o.Check != nil, kalman},
	} {
		if !option.given {
			continue
		}
		if method = cmp.Or(method, option.methods[0]); !slices.Contains(option.methods, method) {
			return "", fmt.Errorf("SmoothOptions.%s does not apply to the %s method: try SmoothOptions.Method %s", option.name, method, option.methods[0])
		}
	}
	return cmp.Or(method, denoise.Auto), nil
}

func (o *SmoothOptions) validate(f codec.Format) error {
	switch longest := denoise.MaxWindowSamples / f.Channels; {
	case !(o.Stiffness >= 0) || math.IsInf(o.Stiffness, 0):
		return fmt.Errorf("SmoothOptions.Stiffness must be a number above 0, not %g", o.Stiffness)
	case o.Order < 0 || o.Order > 32:
		return fmt.Errorf("SmoothOptions.Order must be 1 to 32, not %d", o.Order)
	case len(o.Sections) > 0 && slices.Min(o.Sections) < 0:
		return fmt.Errorf("no section can start at sample %d", slices.Min(o.Sections))
	case o.Window != 0 && o.Window < denoise.MinWindow:
		return fmt.Errorf("SmoothOptions.Window must be at least %d samples, not %d", denoise.MinWindow, o.Window)
	case o.Window > longest:
		return fmt.Errorf("SmoothOptions.Window can be at most %d samples with this many channels", longest)
	case o.Model != nil && o.Order != 0:
		return errors.New("SmoothOptions.Order is for a fitted model, and SmoothOptions.Model gives one")
	case o.Model == nil && o.Input != nil:
		return errors.New("SmoothOptions.Input needs a SmoothOptions.Model that says what the input does")
	case o.Model != nil:
		return o.Model.Validate()
	}
	return nil
}

// finer returns a rounding that keeps two decimals more.
func finer(round func(channel int, x float64) float64) func(int, float64) float64 {
	return func(channel int, x float64) float64 {
		if math.IsInf(100*x, 0) {
			return x
		}
		// Fifteen digits drop the binary error of the division.
		x, _ = strconv.ParseFloat(strconv.FormatFloat(round(channel, 100*x)/100, 'g', 15, 64), 64)
		return x
	}
}

// Read reads whole frames. If the source fails, the samples before the failure
// come first.
func (s *Smoother) Read(samples []float64) (int, error) { return s.smoother.Read(samples) }

// Notes returns the source's notes for the frames that the last Read gave. The list
// is valid until the next.
func (s *Smoother) Notes() []codec.Note { return s.smoother.Notes() }

// Stats are complete once Read has returned io.EOF.
func (s *Smoother) Stats() SmoothStats {
	stats := SmoothStats{Method: Method(s.method), Uneven: s.smoother.Uneven && s.method.Kalman()}
	for _, t := range s.smoother.Tallies {
		stats.Channels = append(stats.Channels, ChannelSmooth(t))
	}
	return stats
}

// Package repair estimates the samples that a signal has lost, and takes the noise
// out of those that it has.
//
// [Fill] and [Smooth] work on a slice. A [Filler] and a [Smoother] do the same to
// a signal as it streams by, in memory that does not grow with its length, and
// can be put one after the other. The zero options suit most signals.
//
// Samples are as package codec has them: float64 in the signal's own units, with
// the channels interleaved, and NaN for a missing one. A time channel is never
// changed. Notes are passed on, and each series of a long table is repaired on
// its own.
//
// Estimates may improve from one release to the next, and may differ in their
// last digits from one CPU to another. docs/repair.md and docs/smoothing.md
// describe the methods.
package repair

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
)

// A Reader gives whole frames of samples, and io.EOF at the end, as the readers of
// packages codec and signalfile do. If it has their method Notes too, the notes
// are passed on.
type Reader interface {
	Read(samples []float64) (int, error)
}

// A Method is a way of filling or of smoothing, named as `decoder fill` and
// `decoder smooth` name it.
type Method string

// Auto is the default method, which adapts to the signal.
const Auto Method = "auto"

// isSound tells audio from the readings of a sensor.
func isSound(f codec.Format) bool { return f.Encoding != codec.Table && f.Rate >= 4000 }

// pickChannels checks a format, and returns the channels to work on in rising
// order: those asked for, or else all, but never the time or the input.
func pickChannels(f codec.Format, asked []int, input *int) ([]int, error) {
	switch {
	case f.Channels < 1 || f.Channels > codec.MaxChannels:
		return nil, fmt.Errorf("a signal has 1 to %d channels, not %d", codec.MaxChannels, f.Channels)
	case !(f.Rate > 0):
		return nil, fmt.Errorf("the sample rate must be above 0, not %g", f.Rate)
	case !slices.Contains([]codec.Encoding{codec.Integer, codec.Float, codec.MuLaw, codec.ALaw, codec.Table}, f.Encoding):
		return nil, fmt.Errorf("unknown sample encoding %q", f.Encoding)
	case f.Rates != nil && slices.Min(f.Rates) < slices.Max(f.Rates):
		return nil, errors.New("the channels have different rates: write those of one rate to a file of their own, as `decoder --channel` does")
	case f.Encoding == codec.Integer && (f.Bits < 4 || f.Bits > 32):
		return nil, fmt.Errorf("integer samples cannot have %d bits", f.Bits)
	}
	exists := func(channel int) bool { return channel >= 0 && channel < f.Channels && (channel > 0 || !f.Timed) }
	if input != nil && !exists(*input) {
		return nil, fmt.Errorf("channel %d cannot be the input", *input)
	}
	if i := slices.IndexFunc(asked, func(channel int) bool { return !exists(channel) }); i >= 0 {
		return nil, fmt.Errorf("channel %d is the time, or is not among the signal's %d", asked[i], f.Channels)
	}
	var channels []int
	for channel := range f.Channels {
		if exists(channel) && (input == nil || channel != *input) && (len(asked) == 0 || slices.Contains(asked, channel)) {
			channels = append(channels, channel)
		}
	}
	return channels, nil
}

// settler returns a function that brings an estimate to a value that a signal of
// the format can hold, or with headroom, could hold but for its full scale.
func settler(f codec.Format, round func(channel int, x float64) float64, headroom bool) func(int, float64) float64 {
	lowest, highest := -math.MaxFloat64, math.MaxFloat64
	switch {
	case f.Encoding == codec.Float && f.Bits == 32:
		lowest, highest = -math.MaxFloat32, math.MaxFloat32
	case headroom:
	case f.Encoding == codec.Integer:
		lowest = -math.Ldexp(1, f.Bits-1)
		highest = -lowest - 1
	case f.Encoding == codec.MuLaw || f.Encoding == codec.ALaw:
		lowest, highest = math.MinInt16, math.MaxInt16
	}
	return func(channel int, x float64) float64 {
		switch x = min(max(x, lowest), highest); {
		case f.Encoding == codec.Integer:
			x = math.RoundToEven(x)
		case f.Encoding == codec.Float && f.Bits == 32:
			x = float64(float32(x))
		}
		if round != nil && !math.IsNaN(x) {
			x = round(channel, x)
		}
		return x + 0 // adding 0 turns −0 into 0
	}
}

// A sliceReader is a Reader of samples in memory.
type sliceReader []float64

func (s *sliceReader) Read(samples []float64) (int, error) {
	if len(*s) == 0 {
		return 0, io.EOF
	}
	n := copy(samples, *s)
	*s = (*s)[n:]
	return n, nil
}

// readAll returns what r makes of so many samples.
func readAll(r Reader, samples, channels int) ([]float64, error) {
	if samples%channels != 0 {
		return nil, fmt.Errorf("%d samples are not a whole number of frames of %d channels", samples, channels)
	}
	all := make([]float64, 0, samples+channels)
	for {
		all = slices.Grow(all, channels)
		n, err := r.Read(all[len(all):cap(all)])
		if all = all[:len(all)+n]; errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return nil, err
		}
	}
}

// Package verify holds a decoded signal against its original and the promise that
// it was encoded to. It measures afresh, and takes no figure from the encoder.
package verify

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/plural"
)

// Decodes checks that a signal decodes to its end, and has so many frames.
func Decodes(decoded cli.Source, frames int64, progress *cli.Progress) error {
	return pump(decoded, frames, progress, func([]float64) error { return nil })
}

func pump(decoded cli.Source, frames int64, progress *cli.Progress, check func([]float64) error) error {
	got, err := cli.Pump(decoded, progress, check)
	if err == nil && got != frames {
		err = fmt.Errorf("it decodes to %s, not %d", plural.Count(got, "frame"), frames)
	}
	return err
}

// Matches is [Decodes] that also compares each sample with the original's. The same
// ones must be missing, times, notes and exact channels must be equal,
// and a bound or an SNR must hold.
func Matches(decoded, original cli.Source, frames int64, target codec.Target, progress *cli.Progress) error {
	c := newComparison(original, target)
	check := func(samples []float64) error { return c.take(samples, cli.NotesOf(decoded)) }
	if err := pump(decoded, frames, progress, check); err != nil {
		return err
	}
	if n, _ := original.Read(make([]float64, len(c.channels))); n > 0 {
		return errChanged
	}
	if target.Name() == codec.SNR(0).Name() {
		const rounding = 1e-6 // dB; sums in another order differ in their last digits
		if got, want := c.snr(), target.Values()[0]; got < want-rounding {
			return fmt.Errorf("its SNR is %.6f dB, not %g", got, want)
		}
	}
	return nil
}

var errChanged = errors.New("the input's length has changed since it was encoded")

type comparison struct {
	original cli.Source
	format   codec.Format
	buffer   []float64
	frame    int64
	channels []channel
}

// A channel sums its samples about the first, so that a large mean costs no digits.
type channel struct {
	bound                     float64
	first                     float64
	count, sum, energy, noise float64
}

func newComparison(original cli.Source, target codec.Target) *comparison {
	c := &comparison{original: original, format: original.Format()}
	c.channels = make([]channel, c.format.Channels)
	for i := range c.channels {
		switch bounds := target.Values(); {
		case target.Name() == codec.Lossless().Name() || i == 0 && c.format.Timed || c.format.Exact != nil && c.format.Exact[i]:
		case target.Name() == codec.MaxError().Name():
			c.channels[i].bound = bounds[min(i, len(bounds)-1)]
		default:
			c.channels[i].bound = math.Inf(1)
		}
	}
	return c
}

func (c *comparison) take(decoded []float64, notes []codec.Note) error {
	if len(c.buffer) < len(decoded) {
		c.buffer = make([]float64, len(decoded))
	}
	var want []codec.Note
	for filled := 0; filled < len(decoded); {
		n, err := c.original.Read(c.buffer[filled:len(decoded)])
		for _, note := range cli.NotesOf(c.original) {
			note.Frame += filled / len(c.channels)
			want = append(want, note)
		}
		if filled += n; errors.Is(err, io.EOF) {
			return errChanged
		} else if err != nil {
			return err
		}
	}
	if !slices.Equal(want, notes) {
		return fmt.Errorf("the notes differ, at or soon after frame %d", c.frame)
	}
	for at := 0; at < len(decoded); c.frame++ {
		for i := range c.channels {
			if x, y := c.buffer[at], decoded[at]; !c.channels[i].admits(x, y, c.format.Encoding == codec.Table) {
				return fmt.Errorf("frame %d, channel %d: %v decodes to %v", c.frame, i, x, y)
			}
			at++
		}
	}
	return nil
}

// admits reports whether x may decode to y, and adds them to the sums.
func (c *channel) admits(x, y float64, aboutMean bool) bool {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return x == y || math.IsNaN(x) && math.IsNaN(y)
	}
	if c.count == 0 && aboutMean {
		c.first = x
	}
	d := x - c.first
	c.count, c.sum, c.energy, c.noise = c.count+1, c.sum+d, c.energy+d*d, c.noise+(x-y)*(x-y)
	return math.Abs(x-y) <= c.bound
}

// snr is that of all channels together, or of a table's worst column about its mean.
func (c *comparison) snr() float64 {
	var energy, noise float64
	worst := math.Inf(1)
	for _, ch := range c.channels {
		if energy, noise = energy+ch.energy, noise+ch.noise; ch.noise > 0 {
			worst = min(worst, (ch.energy-ch.sum*ch.sum/ch.count)/ch.noise)
		}
	}
	if c.format.Encoding != codec.Table && noise > 0 {
		worst = energy / noise
	}
	return 10 * math.Log10(worst)
}

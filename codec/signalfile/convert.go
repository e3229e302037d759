package signalfile

import (
	"errors"
	"fmt"
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/origin"
	"github.com/nutc/nutc/internal/signalfile/pcm"
)

// wholeRate returns the sample rate for a header that takes a whole number.
func (w *Writer) wholeRate(name string, limit float64) (uint32, error) {
	rate := max(1, math.Round(w.format.Rate))
	if rate > limit {
		return 0, fmt.Errorf("%s cannot hold a sample rate of %g Hz: write CSV or raw samples", name, w.format.Rate)
	}
	if rate != w.format.Rate {
		w.warn.Warnf("%s needs a whole sample rate, so %g Hz is labelled %g Hz", name, w.format.Rate, rate)
	}
	return uint32(rate), nil
}

// audioChannels returns the number of channels in a file that has no place for
// a time column.
func (w *Writer) audioChannels() (int, error) {
	switch {
	case !w.format.Timed:
		return w.format.Channels, nil
	case w.format.Channels == 1:
		return 0, errors.New("the table has nothing but its time column: write it as CSV")
	}
	w.warn.Warnf("only CSV holds the time column and the column names, so they are left out")
	return w.format.Channels - 1, nil
}

// convertTo sends samples to s, which stores them in layout.
func (w *Writer) convertTo(layout pcm.Layout, s sink) {
	w.layout, w.sink = layout, s
	if gain := layout.FullScale() / pcm.For(w.format).FullScale(); gain != 1 || w.format.Timed {
		w.sink = &converter{sink: s, channels: w.format.Channels, timed: w.format.Timed, gain: gain}
	}
}

// A converter drops the time channel, and maps full scale to full scale. Its
// gain is a power of two, so it loses nothing.
type converter struct {
	sink
	channels int
	timed    bool
	gain     float64
	buf      []float64
}

func (c *converter) Write(samples []float64) error {
	c.buf = c.buf[:0]
	for i, v := range samples {
		if !c.timed || i%c.channels != 0 {
			c.buf = append(c.buf, v*c.gain)
		}
	}
	return c.sink.Write(c.buf)
}

// reportChanges warns of the samples that the output could not hold. Rounding
// to the signal's own resolution is no change: only estimates are finer.
func (w *Writer) reportChanges() {
	own := pcm.For(w.format)
	narrower := w.layout.Encoding != own.Encoding || w.layout.Bits < own.Bits
	if n := w.changes.Rounded; n > 0 && narrower {
		w.warn.Warnf("%s rounded to fit %s: a WAV file would need no rounding", countWere(n, "sample"), describe(w.layout))
	}
	if n := w.changes.Clipped; n > 0 {
		w.warn.Warnf("%s clipped to the full scale of %s", countWere(n, "sample"), describe(w.layout))
	}
	if n := w.changes.Missing; n > 0 {
		w.warn.Warnf("%s written as 0, since %s cannot mark gaps: CSV can, and `decoder fill` estimates them",
			countWere(n, "missing sample"), describe(w.layout))
	}
}

// countWere returns a count with the verb that agrees with it.
func countWere(n int64, noun string) string {
	if n == 1 {
		return plural.Count(n, noun) + " was"
	}
	return plural.Count(n, noun) + " were"
}

func describe(l pcm.Layout) string {
	switch l.Encoding {
	case codec.MuLaw:
		return "µ-law"
	case codec.ALaw:
		return "A-law"
	case codec.Float:
		return fmt.Sprintf("%d-bit float", l.Bits)
	}
	return fmt.Sprintf("%d-bit PCM", l.Bits)
}

// Rounder returns a function that rounds an estimate of a sample to what its
// channel of f is written with: the column's decimals in a table, or a whole
// count in integer PCM and EDF. It leaves other samples alone.
func Rounder(f codec.Format) func(channel int, v float64) float64 {
	o, _ := origin.Of(f)
	if o.Table != nil {
		columns := o.Table.Channels()
		return func(channel int, v float64) float64 { return o.Table.Columns[columns[channel]].Round(v) }
	}
	if f.Encoding == codec.Integer || o.Recording != nil {
		return func(_ int, v float64) float64 { return math.RoundToEven(v) }
	}
	return func(_ int, v float64) float64 { return v }
}

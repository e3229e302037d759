package signalfile

import (
	"cmp"
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/csvfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

func (r *Reader) openCSV(o ReadOptions) error {
	var earlier origin.Origin
	if o.Continues != nil && o.Continues.Notes {
		earlier, _ = origin.Of(*o.Continues) // with an error it has no table
	}
	table, err := csvfile.NewReader(r.in, *o.CSV.internal(), earlier.Table, o.Warn)
	if err != nil {
		return err
	}
	l := table.Layout
	if r.origin.Table, r.samples = l, table; table.Adopted {
		r.format = *o.Continues
		r.format.Exact = table.Exact // a stream does not record them
		return nil
	}
	r.format = codec.Format{
		Rate: cmp.Or(o.Rate, table.Rate, 1), Channels: len(l.Channels()), Encoding: codec.Table, Timed: l.Time != 0,
		Notes: table.Annotated, Exact: table.Exact, Series: table.Series,
	}
	switch warn := stream.Warner(o.Warn); {
	case o.Rate != 0 || table.Rate != 0:
	case r.format.Timed:
		warn.Warnf("column %q does not show a sample rate, so that is taken as one row a second; ReadOptions.Rate gives another", l.Names()[0])
	default:
		warn.Warnf("the table has no time column, so its sample rate is taken as one row a second; ReadOptions.Rate or CSVOptions.TimeColumn gives another")
	}
	return nil
}

func (w *Writer) startCSV(o WriteOptions) error {
	layout := w.origin.Table
	var clock *clock
	switch {
	case w.format.Encoding != codec.Table:
		layout = csvfile.NewLayout(append([]string{"time_s"}, Names(w.format)...), true)
		clock = newClock(w.format)
		layout.Columns[0].Style = csvfile.Style{MinDecimals: clock.decimals, Decimals: clock.decimals}
		for i := 1; i < len(layout.Columns) && w.format.Encoding != codec.Float; i++ {
			layout.Columns[i].Decimals = 0
		}
		w.warnOfAllTags("CSV")
	case layout == nil:
		layout = csvfile.NewLayout(Names(w.format), w.format.Timed)
	case o.PlainCSV:
		layout = layout.Plain()
	}
	if extension(o.Path) == "tsv" && layout.Delimiter != '\t' {
		layout = layout.WithDelimiter('\t')
	}
	table, err := csvfile.NewWriter(w.out, layout, o.KeepFormulas, w.warn)
	if w.sink = table; clock != nil {
		clock.sink, w.sink = table, clock
	}
	return err
}

// bareRows passes a table's samples to a file that has no place for text.
type bareRows struct {
	sink
	layout *csvfile.Layout
	warn   stream.Warner
	notes  []codec.Note
}

func (b *bareRows) Annotate(notes []codec.Note) { b.notes = notes }

func (b *bareRows) Write(samples []float64) error {
	samples, hasText := b.layout.Bare(samples, b.notes)
	if b.notes = nil; hasText {
		b.warn.Warnf("only CSV holds text, so columns of it are left out, and words and markers among the numbers are missing samples")
		b.warn = nil
	}
	return b.sink.Write(samples)
}

// A clock puts the time in front of each frame, so that a table made from
// audio keeps its sample rate.
type clock struct {
	sink
	channels int
	rate     float64
	decimals int
	scale    float64 // 10^decimals
	frame    int64
	buf      []float64
}

// newClock takes the decimals that make the period exact, or that give it three digits.
func newClock(f codec.Format) *clock {
	c := &clock{channels: f.Channels, rate: f.Rate, scale: 1}
	for period := 1 / f.Rate; period < 100 && period != math.Trunc(period) && c.decimals < 15; period = c.scale / f.Rate {
		c.decimals++
		c.scale *= 10
	}
	return c
}

func (c *clock) Write(samples []float64) error {
	c.buf = c.buf[:0]
	for frame := range slices.Chunk(samples, c.channels) {
		c.buf = append(append(c.buf, math.Round(float64(c.frame)*c.scale/c.rate)/c.scale), frame...)
		c.frame++
	}
	return c.sink.Write(c.buf)
}

package table

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/signalfile/csvfile"
	"github.com/nutc/nutc/internal/signalfile/edffile"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

// A Row turns a table's frames and notes into the values of its cells, and back, with no
// CSV in between. Its methods take a column by its place among the [Row.Columns].
//
// A recording is given as a table too: its time in seconds, and then each channel in its
// unit. A channel that is slower than the others is missing between its samples.
type Row struct {
	columns  []Column
	channels []int // of each column, or −1
	frame    []float64
	values   *csvfile.Values

	timeline *edffile.Timeline
	scales   []signalfile.Scale
}

// NewRow returns a row of a signal, ready to load its first frame.
func NewRow(f codec.Format) *Row {
	o, _ := origin.Of(f)
	layout, r := o.Table, new(Row)
	switch {
	case o.Recording != nil:
		r.timeline, r.scales = edffile.NewTimeline(o.Recording, f.Rate), signalfile.Scales(f)
		layout = csvfile.NewLayout(make([]string, 1+len(r.scales)), true)
	case layout == nil:
		layout = csvfile.NewLayout(signalfile.Names(f), f.Timed)
	}
	r.columns, r.values = columnsOf(layout), csvfile.NewValues(layout)
	r.frame = slices.Repeat([]float64{math.NaN()}, len(layout.Channels()))
	for i := range r.columns {
		r.channels = append(r.channels, r.values.Channel(i))
	}
	if o.Recording != nil {
		for i, name := range append([]string{"time_s"}, o.Recording.Labels()...)[:len(r.columns)] {
			r.columns[i].Name = name
		}
	}
	return r
}

// SkipTo makes a new row ready for a later frame of a stream. Only a recording's times
// depend on that.
func (r *Row) SkipTo(d *codec.Decoder, frame int64) error {
	if r.timeline == nil || frame == 0 {
		return nil
	}
	return r.timeline.SkipTo(frame, d.ScanNotes)
}

// Columns describes the columns, in their order in the file.
func (r *Row) Columns() []Column { return slices.Clone(r.columns) }

// Load takes the next frame and its own notes. It reports whether that is a row, since
// a frame may be there only to carry a comment.
func (r *Row) Load(frame []float64, notes []codec.Note) bool {
	if r.timeline == nil {
		copy(r.frame, frame)
		return r.values.Load(notes)
	}
	r.frame[0] = r.timeline.Next(notes)
	for i, scale := range r.scales {
		r.frame[1+i] = float64(scale.Gain*frame[i]) + scale.Offset
	}
	return true
}

// Number returns a cell of numbers. It is NaN if it is missing, or is a word or a marker.
func (r *Row) Number(column int) float64 { return r.frame[r.channels[column]] }

// Text returns a cell of text as UTF-8, or false if it is missing.
func (r *Row) Text(column int) (string, bool) { return r.values.Text(column) }

// Instant returns a cell of times, or false if it is missing.
func (r *Row) Instant(column int) (t Instant, ok bool) {
	t.Whole, t.Billionths, t.Offset, ok = r.values.Time(column, r.Number(column))
	return t, ok
}

// SetNumber sets a cell of numbers.
func (r *Row) SetNumber(column int, x float64) { r.frame[r.channels[column]] = x }

// SetText sets a cell of text.
func (r *Row) SetText(column int, text string) error { return r.values.SetText(column, text) }

// SetDate sets a cell of dates, which must lie in the years 0 to 9999.
func (r *Row) SetDate(column int, t Instant) (err error) {
	r.frame[r.channels[column]], err = r.values.SetDate(column, t.Whole, t.Billionths, t.Offset)
	return err
}

// Store appends the row to the samples and notes of a table from [NewFormat]. A cell that
// has not been set since the last Store is missing.
func (r *Row) Store(samples []float64, notes []codec.Note) ([]float64, []codec.Note) {
	notes = r.values.AppendNotes(notes, len(samples)/len(r.frame))
	for i, x := range r.frame {
		samples, r.frame[i] = append(samples, x), math.NaN()
	}
	return samples, notes
}

// An Annotation marks an event in a recording, in seconds on the clock of a [Row].
type Annotation struct {
	Onset, Duration float64
	Text            string
}

// Annotations returns those that a note of a recording holds.
func Annotations(note codec.Note) (all []Annotation) {
	edffile.EachAnnotation(note, func(onset, duration float64, text string) { all = append(all, Annotation{onset, duration, text}) })
	return all
}

package signalfile

import (
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/csvfile"
	"github.com/nutc/nutc/internal/signalfile/edffile"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

// exportEDF starts a file of another kind, for a recording's channels of one rate.
// A table has their physical values, and audio their counts.
func (w *Writer) exportEDF(kind Kind, o WriteOptions) error {
	h := w.origin.Recording
	picker, err := edffile.NewPicker(h, o.part(), kind == CSV)
	if err != nil {
		return err
	}
	f := codec.Format{Rate: h.Rate(&picker.Channels[0]), Channels: len(picker.Channels), Encoding: codec.Integer, Bits: 8 * h.Width}
	if kind == CSV {
		names := []string{"time_s"}
		for _, s := range picker.Channels {
			names = append(names, strings.TrimSuffix(s.Label+" ("+s.Unit+")", " ()"))
		}
		f = codec.Format{Rate: f.Rate, Channels: len(names), Encoding: codec.Table, Timed: true}
		f.Metadata = (&origin.Origin{Kind: origin.CSV, Table: csvfile.NewLayout(names, true)}).Marshal()
	} else {
		w.warn.Warnf("this file holds the channels' counts, without their labels and units: CSV has their physical values")
		if h.Discontinuous() {
			w.warn.Warnf("the recording is discontinuous, and this file joins its records with no gaps: CSV has their times")
		}
	}
	o.Frames, o.Start, o.Excerpt, o.Channels = picker.Frames(), 0, false, nil
	inner, err := newWriter(w.out, kind, f, o)
	w.sink = &exporter{Writer: inner, picker: picker}
	return err
}

// An exporter writes what a picker takes of a recording.
type exporter struct {
	*Writer
	picker *edffile.Picker
	notes  []codec.Note
}

func (e *exporter) Annotate(notes []codec.Note) { e.notes = notes }

func (e *exporter) Write(samples []float64) error {
	picked := e.picker.Pick(samples, e.notes)
	e.notes = nil
	return e.Writer.Write(picked)
}

func (e *exporter) Close() error {
	if e.picker.Annotated {
		e.warn.Warnf("only EDF and BDF hold annotations, so they are left out")
	}
	return e.Writer.Close()
}

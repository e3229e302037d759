package signalfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile/internal/csvfile"
	"github.com/nutc/nutc/codec/signalfile/internal/edffile"
	"github.com/nutc/nutc/codec/signalfile/internal/stream"
)

// A Scale gives a channel's samples their physical meaning: a sample x stands for
// Gain·x + Offset of the Unit.
type Scale struct {
	Unit         string
	Gain, Offset float64
}

// Scales returns the scale of each channel of an EDF or BDF recording, whose samples
// are counts. For other signals it returns nil.
func Scales(f codec.Format) (scales []Scale) {
	if o, _ := originOf(f); o.recording != nil {
		for _, s := range o.recording.Channels {
			scales = append(scales, Scale{s.Unit, s.Gain, s.Offset})
		}
	}
	return scales
}

// labels returns a name for each channel of a recording's format.
func labels(h *edffile.Header) []string {
	if len(h.Channels) == 0 {
		return []string{"annotations"}
	}
	names := make([]string, len(h.Channels))
	for i, s := range h.Channels {
		if names[i] = s.Label; s.Label == "" {
			names[i] = "ch" + strconv.Itoa(i+1)
		}
	}
	return names
}

func kindOfRecording(h *edffile.Header) Kind { return Kind(strings.ToLower(h.Name())) }

// isRecording reports whether the input starts as EDF or BDF does.
func isRecording(in *stream.Input) bool {
	for {
		head, _ := in.Peek(in.Buffered())
		if !edffile.MayStart(head) || len(head) >= edffile.FixedSize {
			return edffile.Starts(head)
		}
		if _, err := in.Peek(len(head) + 1); err != nil { // the reader will report a failure
			head, _ = in.Peek(in.Buffered())
			return edffile.Starts(head)
		}
	}
}

func (r *Reader) openEDF(o ReadOptions) error {
	records, err := edffile.NewReader(r.in, o.Warn)
	if err != nil {
		return err
	}
	if o.NoTags {
		stream.Warner(o.Warn).Warnf("ignoring --no-tags: the header and the annotations of a recording are kept whole, with any names in them")
	}
	r.kind, r.format, r.frames, r.samples = kindOfRecording(records.Header), records.Format(), records.Frames, records
	r.origin = origin{kind: r.kind, recording: records.Header, tail: records.Tail}
	return nil
}

func (o *WriteOptions) part() edffile.Part {
	_, partial := o.excerpt()
	return edffile.Part{Partial: partial, Start: o.Start, Frames: o.Frames, Channels: o.Channels, Survey: o.survey}
}

func (w *Writer) checkChannels(channels []int) error {
	h := w.origin.recording
	switch {
	case channels == nil:
		return nil
	case h == nil:
		return errors.New("--channel chooses among the channels of an EDF or BDF recording, and this signal is not one")
	case len(h.Channels) == 0:
		return errors.New("the recording has nothing but annotations, and so no channel to choose")
	case len(channels) == 0 || slices.Min(channels) < 0 || slices.Max(channels) >= len(h.Channels):
		return fmt.Errorf("the channels to write must be among the recording's %d", len(h.Channels))
	case len(slices.Compact(slices.Sorted(slices.Values(channels)))) < len(channels):
		return errors.New("a channel is chosen twice")
	}
	return nil
}

func (w *Writer) startEDF(kind Kind, o WriteOptions) error {
	switch h := w.origin.recording; {
	case h == nil:
		return fmt.Errorf("only a signal that came from %s can be written so: write .wav or .csv", strings.ToUpper(string(kind)))
	case kind != w.origin.kind:
		return fmt.Errorf("the recording is %s: end the output's name in %s", h.Name(), w.origin.kind.Extension())
	default:
		w.sink = edffile.NewWriter(w.out, h, w.origin.tail, o.part(), &w.changes, w.warn)
		w.layout.Encoding, w.layout.Bits = codec.Integer, 8*h.Width
		return nil
	}
}

// exportEDF starts a file of another kind, for a recording's channels of one rate.
// A table has their physical values, and audio their counts.
func (w *Writer) exportEDF(kind Kind, o WriteOptions) error {
	h := w.origin.recording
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
		f.Metadata = (&origin{kind: CSV, table: csvfile.NewLayout(names, true)}).marshal()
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

// Select sets Excerpt, Start and Frames for a file of the given kind that is to hold
// a stretch of a stream, in seconds from its start. The duration may be infinite.
// The caller then seeks to Start and writes up to Frames frames, or all if that is
// negative.
//
// An EDF or BDF recording is cut by its own clock, which may have gaps. If it is
// written as one again, the stretch is widened to whole records, and the annotations
// that belong to it are gathered from all over the stream, provided that can seek.
func (o *WriteOptions) Select(d *codec.Decoder, kind Kind, start, duration float64) error {
	if !(start >= 0 && duration >= 0) {
		return fmt.Errorf("cannot select %g s from %g s on", duration, start)
	}
	f := d.Format()
	frames := func(seconds float64) int64 { return int64(min(math.Round(seconds*f.Rate), 1<<60)) }
	part := edffile.Part{Partial: true, Start: frames(start), Frames: frames(duration)}
	if math.IsInf(duration, 1) {
		part.Frames = -1
	}
	if origin, _ := originOf(f); origin.recording != nil {
		h, again := origin.recording, kind == origin.kind
		if h.Timed() && (again || h.Discontinuous()) {
			located, err := h.Locate(start, start+duration, d.ScanNotes)
			switch {
			case err == nil:
				part = located
			case !errors.Is(err, errors.ErrUnsupported):
				return err
			case h.Discontinuous():
				return errors.New("a time in a discontinuous recording can only be found in a file: save the stream first")
			}
		}
		if again {
			part = h.Widen(part, o.Warn)
		}
	}
	if left := max(0, d.Frames()-part.Start); d.Frames() >= 0 && (part.Frames < 0 || part.Frames > left) {
		part.Frames = left
	}
	o.Excerpt, o.Start, o.Frames, o.survey = true, part.Start, part.Frames, part.Survey
	return nil
}

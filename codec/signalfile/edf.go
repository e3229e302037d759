package signalfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/edffile"
	"github.com/nutc/nutc/internal/signalfile/origin"
	"github.com/nutc/nutc/internal/signalfile/stream"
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
	if o, _ := origin.Of(f); o.Recording != nil {
		for _, s := range o.Recording.Channels {
			scales = append(scales, Scale{s.Unit, s.Gain, s.Offset})
		}
	}
	return scales
}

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
		stream.Warner(o.Warn).Warnf("ignoring ReadOptions.NoTags: the header and the annotations of a recording are kept whole, with any names in them")
	}
	r.kind, r.format, r.frames, r.samples = Kind(origin.KindOfRecording(records.Header)), records.Format(), records.Frames, records
	r.origin = origin.Origin{Kind: origin.Kind(r.kind), Recording: records.Header, Tail: records.Tail}
	return r.keepExact(records.Labels(), o.CSV.ExactColumns)
}

// keepExact adds channels, by label or number, to those of a recording that are exact.
func (r *Reader) keepExact(labels, wanted []string) error {
	if len(wanted) > 0 && (r.format.Exact == nil || slices.Contains(wanted, "none")) {
		r.format.Exact = make([]bool, len(labels))
	}
	for _, name := range wanted {
		found := name == "none"
		for i, label := range labels {
			if label == name || strconv.Itoa(i+1) == name && !slices.Contains(labels, name) {
				r.format.Exact[i], found = true, true
			}
		}
		if !found {
			return fmt.Errorf("CSVOptions.ExactColumns: there is no channel %q, only %q", name, labels)
		}
	}
	return nil
}

func (o *WriteOptions) part() edffile.Part {
	_, partial := o.excerpt()
	return edffile.Part{Partial: partial, Start: o.Start, Frames: o.Frames, Channels: o.Channels, Survey: o.survey}
}

func (w *Writer) checkChannels(channels []int) error {
	h := w.origin.Recording
	switch {
	case channels == nil:
		return nil
	case h == nil:
		return errors.New("WriteOptions.Channels chooses among the channels of an EDF or BDF recording, and this signal is not one")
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
	switch h := w.origin.Recording; {
	case h == nil:
		return fmt.Errorf("only a signal that came from %s can be written so: write .wav or .csv", strings.ToUpper(string(kind)))
	case kind != Kind(w.origin.Kind):
		return fmt.Errorf("the recording is %s: end the output's name in %s", h.Name(), Kind(w.origin.Kind).Extension())
	default:
		w.sink = edffile.NewWriter(w.out, h, w.origin.Tail, o.part(), w.warn)
		return nil
	}
}

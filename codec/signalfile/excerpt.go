package signalfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/edffile"
	"github.com/nutc/nutc/internal/signalfile/flacfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
	"github.com/nutc/nutc/internal/signalfile/wavfile"
)

// excerpt returns the frames of the original that are written, and whether they
// are only a part of it.
func (o *WriteOptions) excerpt() (e wavfile.Excerpt, partial bool) {
	if e = (wavfile.Excerpt{Start: o.Start, End: math.MaxInt64}); o.Frames > 0 {
		e.End = o.Start + o.Frames
	}
	return e, o.Excerpt || o.Start > 0
}

// moveComments makes the positions in FLAC comments count from an excerpt's
// start. It leaves out, and names, those that would be wrong.
func moveComments(comments []string, e wavfile.Excerpt) (moved, lost []string) {
	numbers := map[string]int64{}
	for _, comment := range comments {
		name, value, _ := strings.Cut(comment, "=")
		if n, err := strconv.ParseUint(value, 10, 61); err == nil {
			numbers[strings.ToUpper(strings.ReplaceAll(name, "_", ""))] = int64(n)
		}
	}
	loopStart := numbers["LOOPSTART"]
	loops := loopStart >= e.Start && max(loopStart+numbers["LOOPLENGTH"], numbers["LOOPEND"]) <= e.End
	for _, comment := range comments {
		name, _, _ := strings.Cut(comment, "=")
		key := strings.ToUpper(strings.ReplaceAll(name, "_", ""))
		n, isNumber := numbers[key]
		switch {
		case key == "TIMEREFERENCE" && isNumber:
			moved = append(moved, name+"="+strconv.FormatInt(n+e.Start, 10))
		case (key == "LOOPSTART" || key == "LOOPEND") && isNumber && loops:
			moved = append(moved, name+"="+strconv.FormatInt(n-e.Start, 10))
		case key == "LOOPSTART", key == "LOOPEND", key == "LOOPLENGTH" && !loops, key == "CUESHEET", strings.HasPrefix(key, "CHAPTER"):
			lost = append(lost, name)
		default:
			moved = append(moved, comment)
		}
	}
	return moved, lost
}

// cutFLAC adapts a FLAC file's tags to an excerpt.
func (w *Writer) cutFLAC(h *flacfile.Header, e wavfile.Excerpt) {
	var lost []string
	h.Comments, lost = moveComments(h.Comments, e)
	h.Blocks = slices.DeleteFunc(slices.Clone(h.Blocks), func(block []byte) bool {
		if flacfile.IsForWhole(block) {
			lost = append(lost, flacfile.Describe(block))
		}
		return flacfile.IsForWhole(block)
	})
	w.warnOfLostTags("an excerpt", lost)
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
	if source, _ := origin.Of(f); source.Recording != nil {
		h := source.Recording
		if h.Timed() {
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
		if kind == Kind(source.Kind) {
			part = h.Widen(part, o.Warn)
		}
	}
	if left := max(0, d.Frames()-part.Start); d.Frames() >= 0 && (part.Frames < 0 || part.Frames > left) {
		part.Frames = left
	}
	o.Excerpt, o.Start, o.Frames, o.survey = true, part.Start, part.Frames, part.Survey
	return nil
}

package signalfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec/signalfile/internal/flacfile"
	"github.com/nutc/nutc/codec/signalfile/internal/wavfile"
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

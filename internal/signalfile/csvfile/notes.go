package csvfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec"
)

// The keys of a row's notes. A note speaks of its own row alone, so a table can
// be written from any row on.
const (
	// keySeries has the cells of the columns that name the series, with seriesBreak between them.
	keySeries = iota
	// keyBefore has lines above the row that are not rows, with their line ends.
	keyBefore
	// keyWidth has the number of columns in a short row. noRow is a frame that is no
	// row, and is there to carry other notes.
	keyWidth
	// keyTail has all that follows the last column, the line end too.
	keyTail
	// keyAfter is like keyBefore, for lines below the row.
	keyAfter
	// keyCell + i has the cell of column i.
	keyCell
)

const (
	seriesBreak = "\x00"
	noRow       = "0"
)

// The note of a column of text is the cell itself. In any other column, its
// first byte is one of these. A note that does not suit the sample is passed
// over, since a lossy target or a repair may have changed that.
const (
	// noteMissing is followed by a spelling of "missing".
	noteMissing = '?'
	// noteWord is followed by any other cell that gives no sample.
	noteWord = '!'
	// notePicture is followed by a picture, which takes the sample's digits.
	notePicture = '#'
	// noteLiteral is followed by a cell that reads as the sample.
	noteLiteral = '='
	// noteTime is followed by a timeDetail.
	noteTime = '@'
)

// A timeDetail is how a time departs from its sample and its column. The zero
// value is not at all.
type timeDetail struct {
	zone string
	rest int64 // billionths of the column's unit, that a float64 had no room for
	// clock, if it is set, replaces the column's pattern, and decimals then replaces its style.
	clock    pattern
	decimals int
}

func (d timeDetail) appendNote(dst []byte) []byte {
	dst = append(append(dst, noteTime), d.zone...)
	if d.rest != 0 || d.clock != "" {
		dst = strconv.AppendInt(append(dst, ';'), d.rest, 10)
	}
	if d.clock != "" {
		dst = append(append(strconv.AppendInt(append(dst, ';'), int64(d.decimals), 10), ';'), d.clock...)
	}
	return dst
}

// parseTimeDetail reads a note without its first byte. It takes one that is not valid for none.
func parseTimeDetail(text string) timeDetail {
	zone, text, _ := strings.Cut(text, ";")
	rest, text, _ := strings.Cut(text, ";")
	decimals, clock, _ := strings.Cut(text, ";")
	d := timeDetail{zone: zone, clock: pattern(clock)}
	if rest != "" {
		d.rest, _ = strconv.ParseInt(rest, 10, 48) // a failure gives 0 or a bound
	}
	d.decimals, _ = digitsAt([]byte(decimals), 1)
	if _, known := zoneOffset(zone); !known || !d.clock.isSafe() {
		return timeDetail{}
	}
	return d
}

// Bare returns samples without the frames that are no rows, and reports whether
// there is more to the rows than their samples and how those are spelled.
func (l *Layout) Bare(samples []float64, notes []codec.Note) (rows []float64, hasText bool) {
	columns := l.Channels()
	rows = samples
	for _, note := range slices.Backward(notes) {
		from, i := note.Frame*len(columns), note.Key-keyCell
		if note.Key == keyWidth && note.Text == noRow && from >= 0 && from < len(rows) {
			rows = slices.Concat(rows[:from], rows[from+len(columns):])
		}
		kind, _ := cutNote(note.Text)
		hasText = hasText || note.Key == keySeries || i >= 0 && i < len(l.Columns) && (l.Columns[i].Text || kind == noteWord)
	}
	for i := 0; i < len(rows) && !hasText; i++ {
		hasText = math.IsNaN(rows[i]) && strings.HasPrefix(l.Columns[columns[i%len(columns)]].Gap, string(noteWord))
	}
	return rows, hasText
}

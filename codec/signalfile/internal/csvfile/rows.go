package csvfile

import (
	"bytes"
	"fmt"
	"math"

	"github.com/nutc/nutc/codec/signalfile/internal/stream"
)

// An oddity is something about rows that is told once, and counted after that.
type oddity int

const (
	blankLines oddity = iota
	emptyRows
	comments
	repeatedHeaders
	badRows
	cutRow
	zoneChanges
	oddities
)

func (r *Reader) notice(o oddity, format string, args ...any) {
	r.noticeAt(r.line, o, format, args...)
}

func (r *Reader) noticeAt(line int, o oddity, format string, args ...any) {
	if r.noticed[o]++; r.noticed[o] == 1 {
		r.warn.Warnf("line %d: %s", line, fmt.Sprintf(format, args...))
	}
}

// sumUp tells how often the things happened that were told only once.
func (r *Reader) sumUp() {
	if r.emptyRun > 0 {
		r.warn.Warnf("line %d: rows of empty cells at the end are left out; --blank-rows missing reads them as missing samples", r.emptyLine)
	}
	for o, what := range [oddities]string{comments: "comments were left out", badRows: "rows were bad"} {
		if what != "" && r.noticed[o] > 1 {
			r.warn.Warnf("in all, %d %s", r.noticed[o], what)
		}
	}
}

// readRow fills frame from a line, and reports whether the line held one.
func (r *Reader) readRow(frame []float64, l line) (bool, error) {
	r.line, r.cells = l.number, split(r.cells[:0], l.text, r.Layout.Delimiter)
	if filled(r.cells) == 0 {
		for i := range frame {
			frame[i] = math.NaN()
		}
		return r.keepsBlank(l), nil
	}
	if r.blankLine != 0 {
		r.noticeAt(r.blankLine, blankLines, "blank lines are left out; --blank-rows missing reads each as a missing sample")
		r.blankLine = 0
	}
	err := r.readCells(frame, l)
	switch text := bytes.TrimPrefix(l.text, []byte(byteOrderMark)); {
	case err == nil:
		return true, nil
	case r.headers[string(text)]:
		r.notice(repeatedHeaders, "the header is repeated, and kept only at the top")
	case isComment(text):
		r.notice(comments, "comments among the rows are left out")
	case r.options.BadRows == "skip" && isBadCell(err):
		r.notice(badRows, "bad rows are left out, starting with %.40q", text)
	default:
		return false, err
	}
	return false, nil
}

// keepsBlank decides whether a row with nothing in it is a frame of missing
// samples. With a time column it cannot be. Without one, rows of empty cells are
// held back until a row follows, since spreadsheets pad the end with them. A line
// that is empty is in doubt only if it is a whole cell.
func (r *Reader) keepsBlank(l line) bool {
	hasCells := len(r.cells) > 1 || bytes.Contains(l.text, []byte(`""`))
	switch {
	case r.options.BlankRows != "":
		return r.options.BlankRows == "missing" && (hasCells || !l.cut)
	case r.Layout.Time != 0:
		return false
	case len(r.cells) > 1:
		if r.emptyRun++; r.emptyRun == 1 {
			r.emptyLine = l.number
		}
		return false
	case !hasCells && r.width == 1 && r.blankLine == 0:
		r.blankLine = l.number // worth a warning only if more rows follow
	}
	return hasCells
}

// endEmptyRun returns the number of missing frames that go before the current row.
func (r *Reader) endEmptyRun() (frames int64) {
	if frames, r.emptyRun = r.emptyRun, 0; frames > 0 {
		r.noticeAt(r.emptyLine, emptyRows, "rows of empty cells are read as missing samples; --blank-rows skip leaves them out")
	}
	return frames
}

func (r *Reader) readCells(frame []float64, l line) error {
	lenient := r.options.BadRows == "missing" && !isComment(l.text) && !r.headers[string(l.text)]
	if len(r.cells) < r.width || len(r.cells) > r.width && filled(r.cells) > r.width {
		switch {
		case len(r.cells) < r.width && l.cut:
			r.notice(cutRow, "the input ends inside this row: its last cells are read as missing")
		case len(r.cells) < r.width && lenient:
			r.notice(badRows, "cells that are absent or bad are read as missing, starting with %.40q", l.text)
		default:
			return r.wrongWidth()
		}
		for len(r.cells) < r.width {
			r.cells = append(r.cells, nil)
		}
	}
	spoiled := false
	for i := range r.columns {
		c := &r.columns[i]
		var err error
		if i == 0 && r.Layout.Time != 0 {
			frame[i], err = r.readTime(c)
		} else {
			frame[i], err = r.readValue(c)
		}
		if err != nil {
			if !lenient || !isBadCell(err) {
				return r.place(c, err)
			}
			frame[i], spoiled = math.NaN(), true
		}
	}
	if spoiled {
		r.notice(badRows, "cells that are absent or bad are read as missing, starting with %.40q", l.text)
	}
	return nil
}

func (r *Reader) wrongWidth() error {
	advice := "--bad-rows missing reads the rest as missing samples, and --bad-rows skip leaves such rows out"
	if len(r.cells) > r.width {
		advice = "check --delimiter and --data-line, or leave such rows out with --bad-rows skip"
	}
	return badCell{fmt.Errorf("line %d, column %d: the row has %s and the table %d; %s",
		r.line, min(len(r.cells), r.width)+1, stream.Count(len(r.cells), "cell"), r.width, advice)}
}

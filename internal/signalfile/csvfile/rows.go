package csvfile

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/nutc/nutc/internal/plural"
)

// An oddity is something about rows that is told once, and counted after that.
type oddity int

const (
	blankLines oddity = iota
	badRows
	cutRow
	longRows
	ambiguousNumbers
	otherMarks
	badTimes
	otherDateOrder
	badText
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

// takeLine queues a line as a row, or sets it aside.
func (r *Reader) takeLine(l line) {
	r.splitLine(l)
	if r.checkText(l); filled(r.cells) == 0 {
		r.takeBlank(l)
		return
	}
	values, words := r.readCells(l)
	regular := words == 0 && len(r.cells) >= r.width && (len(r.cells) == r.width || filled(r.cells) <= r.width)
	isHeading := r.isHeading(l, values)
	if !isHeading && !regular && r.options.BadRows == "skip" && (words > 0 || !l.isCut()) {
		r.notice(badRows, "bad rows are left out, starting with %.40q", l.text)
		return
	}
	if isHeading || !regular && !r.isRow(values) {
		r.releaseEmpties(false)
		r.queue.setAside(l)
		return
	}
	if !regular {
		r.noticeShape(l)
	}
	if len(r.empties) > 0 {
		r.releaseEmpties(true)
		r.splitLine(l)
		r.readCells(l)
	}
	r.pushRow(l)
}

func (r *Reader) splitLine(l line) {
	r.line, r.cells = l.number, splitWhole(r.cells[:0], l.text, r.Layout.Delimiter)
}

// checkText warns of the one thing that a table cannot have back.
func (r *Reader) checkText(l line) {
	if charset := r.Layout.Charset; charset != "" && wideCharsets[charset] != nil && bytes.ContainsRune(l.text, utf8.RuneError) {
		r.noticeAt(l.number, badText, "what is not valid %s comes back as U+FFFD", charset)
	}
}

// isHeading reports whether a line is a comment, or starts as a line of the header does.
func (r *Reader) isHeading(l line, values int) bool {
	switch first := &r.sources[0]; {
	case first.cell == 0 && !first.Text && first.content <= sample:
		return false
	case first.Text && !first.blank: // a row may start with anything
		return values == 0 && (isComment(l.text) || r.headers[string(l.text)])
	}
	text := bytes.TrimPrefix(l.text, []byte(byteOrderMark))
	return isComment(text) || r.headers[string(text)] || r.headers[string(bare(r.cells[0]))]
}

// isRow judges a line that has words, or too few cells or too many.
func (r *Reader) isRow(values int) bool {
	if r.Layout.Time == 0 || r.options.BadRows == "missing" {
		return values > 0 || len(r.cells) == r.width
	}
	// A word in place of the time starts a summary, such as "Total,8".
	time := &r.sources[r.Layout.Time-1]
	if time.content != word || !bytes.ContainsAny(time.text, "0123456789") {
		return values > 0 && time.content != word
	}
	if values > 0 {
		r.notice(badTimes, "%.40q is not a time, so it is kept as text and its row has none", bare(time.text))
	}
	return values > 0
}

func (r *Reader) noticeShape(l line) {
	if l.isCut() && len(r.cells) < r.width && !r.ragged {
		r.notice(cutRow, "the input ends inside this row: its last cells are read as missing")
	}
	if n := filled(r.cells); n > max(r.width, r.named) && r.options.kindOf(bare(r.cells[n-1])) == numberCell {
		r.notice(longRows, "the row has %s and the table %d, so the rest is kept as text and not as samples", plural.Count(n, "cell"), r.width)
	}
}

// takeBlank decides whether a line with nothing in it is a frame of missing
// samples. With a time column it cannot be. Without one, rows of empty cells are
// held back until a row follows, since spreadsheets pad the end with them. A line
// that is empty is in doubt only if it is a whole cell.
func (r *Reader) takeBlank(l line) {
	hasCells := len(r.cells) > 1 || bytes.Contains(l.text, []byte(`""`))
	isRow := hasCells && r.Layout.Time == 0
	switch {
	case r.options.BlankRows != "":
		isRow = r.options.BlankRows == "missing" && len(r.cells) > 0 && (hasCells || !l.isCut())
	case isRow && len(r.cells) > 1:
		l.text = bytes.Clone(l.text)
		if r.empties = append(r.empties, l); len(r.empties)*max(r.width, len(l.text)) >= maxAside {
			r.releaseEmpties(true)
		}
		return
	case !hasCells && r.width == 1 && r.blankLine == 0:
		r.blankLine = l.number // worth a warning only if more rows follow
	}
	if isRow && len(r.empties) == 0 {
		r.readCells(l)
		r.pushRow(l)
		return
	}
	r.releaseEmpties(false)
	r.queue.setAside(l)
}

func (r *Reader) releaseEmpties(asRows bool) {
	for _, l := range r.empties {
		if !asRows {
			r.queue.setAside(l)
			continue
		}
		r.splitLine(l)
		r.readCells(l)
		r.pushRow(l)
	}
	r.empties = r.empties[:0]
}

// readCells fills the frame from the current cells. It counts the cells that
// give samples, and those that should and do not.
func (r *Reader) readCells(l line) (values, words int) {
	for i := range r.sources {
		c := &r.sources[i]
		if c.text, c.content = c.cellIn(r.cells, l.text), absent; c.Text {
			continue
		}
		v := math.NaN()
		if c.cell < len(r.cells) {
			v, c.content = c.read(&r.options)
		}
		switch r.frame[c.channel] = v; {
		case c.content <= sample, c.content == marker:
			values++
		case c.content >= word:
			words++
		}
	}
	return values, words
}

// pushRow queues the frame, with a note for whatever the layout does not spell as the line does.
func (r *Reader) pushRow(l line) {
	if r.blankLine != 0 {
		r.noticeAt(r.blankLine, blankLines, "blank lines are kept, but not as samples; CSVOptions.BlankRows missing reads each as a missing sample")
		r.blankLine = 0
	}
	q, present := &r.queue, r.sources
	for len(present) > 1 && present[len(present)-1].cell >= len(r.cells) {
		present = present[:len(present)-1]
	}
	if r.Series {
		q.annotate(keySeries, r.seriesName())
	}
	if q.annotateAside(); len(present) < len(r.sources) {
		q.annotate(keyWidth, strconv.Itoa(len(present)))
	}
	rest := l.text[endOf(r.cells[min(len(r.cells), r.width)-1], l.text):]
	if r.note = append(append(r.note[:0], rest...), l.end...); string(r.note) != r.tail {
		q.annotate(keyTail, string(r.note))
	}
	blank := !slices.ContainsFunc(r.frame, isPresent)
	for i := range present {
		c := &present[i]
		switch {
		case c.content == usual:
		case !c.Text:
			if note := r.noteOf(c, r.frame[c.channel], blank); note != "" {
				q.annotate(keyCell+i, note)
			}
		case len(c.text) > 0 && (!c.Series || bytes.Contains(c.text, []byte(seriesBreak))):
			q.annotate(keyCell+i, c.strings.of(c.text))
		}
	}
	q.push(r.frame)
}

// seriesName joins the cells that name the current row's series.
func (r *Reader) seriesName() string {
	var first *source
	r.note = r.note[:0]
	for i := range r.sources {
		c := &r.sources[i]
		switch {
		case !c.Series:
			continue
		case first == nil:
			first = c
		default:
			r.note = append(r.note, seriesBreak...)
		}
		if !bytes.Contains(c.text, []byte(seriesBreak)) {
			r.note = append(r.note, c.text...)
		}
	}
	return first.strings.of(r.note)
}

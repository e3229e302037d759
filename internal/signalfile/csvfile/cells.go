package csvfile

import (
	"bytes"
	"math"
)

// A source reads one column's cells.
type source struct {
	speller
	cell    int // its index in a row
	channel int
	name    string
	blank   bool // most of its cells in the head are empty
	hasGaps bool // some there are missing

	mark    byte // the decimal one, once a cell has shown it
	exact   bool
	extent  extent
	clocks  clockReader
	strings interner
	simple  bool // a cell's digits tell whether it is spelled as usual
	scanned scanned

	// The current row's cell.
	text    []byte
	content content
}

// A scanned is the last number that a source read.
type scanned struct {
	number
	how    fit
	digits []byte
}

// A content is what a cell was found to hold.
type content int

const (
	usual  content = iota // a sample that is known to be spelled as the column's are
	sample                // any other
	absent
	missing
	marker    // a number that stands for none, such as -9999
	word      // this and the rest are kept as text, with a missing sample
	ambiguous // a number with two readings, such as 1,234
	otherMark // a number without the column's decimal mark
)

// cellIn returns the column's part of a row that is split into cells.
func (c *source) cellIn(cells [][]byte, row []byte) []byte {
	switch {
	case c.cell >= len(cells):
		return nil
	case c.clocks.paired && c.cell+1 < len(cells):
		return row[endOf(cells[c.cell][:0], row):endOf(cells[c.cell+1], row)]
	}
	return cells[c.cell]
}

// read returns the sample in the current cell, or NaN.
func (c *source) read(o *Options) (float64, content) {
	if c.simple && len(c.text) > len(c.lead) && (c.lead == "" || c.text[0] == ' ') {
		if v, ok := c.readUsual(c.text[len(c.lead):]); ok && c.extent.holds(v) {
			return v, usual
		}
	}
	cell := c.clocks.join(c.text, c.layout.Delimiter)
	if o.isMissing(cell) {
		return math.NaN(), missing
	}
	if len(cell) == 0 || !isDigit(cell[len(cell)-1]) {
		if v, ok := special(cell); ok && math.IsNaN(v) {
			return v, missing
		} else if ok && !c.isTime() {
			c.scanned = scanned{}
			return v, sample
		}
	}
	if c.Clock != "" {
		return c.readClock(cell)
	}
	if content := c.scan(bytes.TrimSuffix(cell, []byte(c.Unit))); content != sample {
		return math.NaN(), content
	}
	if c.Origin != 0 {
		return c.readEpoch()
	}
	n := &c.scanned
	v, how := n.float(n.digits)
	switch n.how = how; {
	case math.IsInf(v, 0), !c.exact && c.WholeDigits == 0 && n.mark == 0 && n.isPadded(n.digits): // 00420 is a code
		return math.NaN(), word
	case !c.extent.admits(v):
		return math.NaN(), marker
	}
	return v, sample
}

// readUsual is the quick way with most cells: those that appendNumber is sure to give back.
func (c *source) readUsual(cell []byte) (float64, bool) {
	var n number
	if !n.scan(cell) || n.exponent != 0 || n.digits > safeDigits || n.decimals > safeDigits || cell[0] == '+' ||
		n.whole == 0 || n.isPadded(cell) || (n.mark != 0) != (n.decimals > 0) || n.mark != 0 && (n.mark != c.mark || n.mark != c.layout.decimalMark()) ||
		n.decimals < c.MinDecimals || n.decimals > c.MinDecimals && n.mantissa%10 == 0 {
		return 0, false
	}
	v, _ := n.float(cell)
	return v, c.Exponent == 0 || math.Abs(v) >= 1e-4
}

// scan reads a number however it is written, and learns the column's decimal mark from it.
func (c *source) scan(cell []byte) content {
	n := &c.scanned
	if n.digits = cell; n.scan(cell) && (n.mark == 0 || n.mark == c.mark) {
		return sample
	}
	plain, ungrouped, mark := readings(cell)
	switch {
	case plain == nil && ungrouped == nil:
		return word
	case plain != nil && ungrouped != nil:
		n.scan(plain)
		switch {
		case c.mark == mark:
			plain = ungrouped
		case c.mark == n.mark, c.layout.decimalMark() == n.mark:
			mark = n.mark
		default:
			return ambiguous
		}
	case plain == nil:
		plain = ungrouped
	}
	if mark != 0 && c.mark != 0 && mark != c.mark {
		return otherMark
	}
	if mark != 0 {
		c.mark = mark
	}
	n.digits = plain
	n.scan(plain)
	return sample
}

// noteOf returns the note that makes the writer spell v as the current cell, or
// "" if it does that anyway.
func (r *Reader) noteOf(c *source, v float64, blank bool) string {
	r.noticeCell(c)
	kind := byte(noteWord)
	switch {
	case c.content == sample && c.isTime():
		return r.timeNoteOf(c, v)
	case r.spells(c, v, "", blank):
		return ""
	case c.content == sample:
		r.note = appendPicture(append(r.note[:0], notePicture), c.text, c.scanned.decimals)
		if note := c.strings.of(r.note); r.spells(c, v, note, blank) {
			return note
		}
		kind = noteLiteral
	case c.content == missing, c.content != marker && r.options.BadRows == "missing":
		kind = noteMissing
	}
	r.note = append(append(r.note[:0], kind), c.text...)
	return c.strings.of(r.note)
}

// spells reports whether v and a note give back the current cell.
func (r *Reader) spells(c *source, v float64, note string, blank bool) (ok bool) {
	r.back, ok = c.appendCell(r.back[:0], v, note, blank)
	return ok && bytes.Equal(r.back, c.text)
}

func (r *Reader) noticeCell(c *source) {
	switch c.content {
	case ambiguous:
		_, ungrouped, _ := readings(bytes.TrimSuffix(bare(c.text), []byte(c.Unit)))
		r.notice(ambiguousNumbers, "in column %d, %.40q may have three decimals, or be %.40s, so such cells are kept as text and not as samples; "+
			"CSVOptions.Decimal point or CSVOptions.Decimal comma reads them", c.cell+1, bare(c.text), ungrouped)
	case otherMark:
		r.notice(otherMarks, "in column %d, %.40q does not have the decimal mark %q, so such cells are kept as text and not as samples", c.cell+1, bare(c.text), c.mark)
	}
}

package csvfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// A column reads one channel's cells.
type column struct {
	cell  int // its index in a row
	name  string
	mark  byte        // the decimal one, once a cell has shown it
	tally *styleTally // nil after the head
}

// A badCell is one that holds no value, which --bad-rows can pass over.
type badCell struct{ error }

// readNumber scans a cell into n, and returns the text that it scanned.
func (r *Reader) readNumber(c *column, cell []byte, n *number) ([]byte, error) {
	if n.scan(cell) && (n.mark == 0 || n.mark == c.mark) {
		return cell, nil
	}
	plain, ungrouped, mark := readings(cell)
	switch {
	case plain == nil && ungrouped == nil:
		return nil, badCell{fmt.Errorf("%.40q is not a number; --skip-column %s leaves the column out, "+
			"--missing %.40q reads it as a missing sample, and --bad-rows skip leaves such rows out", cell, c.flagValue(), cell)}
	case plain != nil && ungrouped != nil:
		n.scan(plain)
		switch {
		case c.mark == mark:
			plain = ungrouped
		case c.mark == n.mark, r.Layout.decimalMark() == n.mark:
			mark = n.mark
		default:
			return nil, fmt.Errorf("%q may have three decimals, or be %s; give --decimal point or --decimal comma", cell, ungrouped)
		}
	case plain == nil:
		plain = ungrouped
	}
	if mark != 0 && c.mark != 0 && mark != c.mark {
		return nil, badCell{fmt.Errorf("%.40q does not have the column's decimal mark, %q; check --decimal, or leave such rows out with --bad-rows skip", cell, c.mark)}
	}
	if mark != 0 {
		c.mark = mark
	}
	n.scan(plain)
	return plain, nil
}

// flagValue is how a user would give this column on the command line.
func (c *column) flagValue() string {
	if c.name == "" || len(c.name) > 40 || bytes.ContainsFunc([]byte(c.name), func(r rune) bool {
		return r != '_' && (r|0x20 < 'a' || r|0x20 > 'z') && (r < '0' || r > '9')
	}) {
		return strconv.Itoa(c.cell + 1)
	}
	return c.name
}

// readSpecial returns the value of a cell without digits, if it has one.
func (r *Reader) readSpecial(c *column, cell []byte) (float64, bool) {
	v, ok := math.NaN(), r.options.isMissing(cell)
	if !ok && (len(cell) == 0 || cell[len(cell)-1]-'0' > 9) {
		v, ok = special(cell)
	}
	if ok && c.tally != nil && math.IsNaN(v) && !r.sawMissing && isSafeMissing(string(cell)) {
		r.sawMissing, r.Layout.Missing = true, string(cell)
	}
	return v, ok
}

// readValue returns the sample in a column's cell of the current row.
func (r *Reader) readValue(c *column) (float64, error) {
	cell := bare(r.cells[c.cell])
	if v, ok := r.readSpecial(c, cell); ok {
		return v, nil
	}
	var n number
	text, err := r.readNumber(c, cell, &n)
	if err != nil {
		return 0, err
	}
	v, how := n.float(text)
	r.count(c, &n, how)
	if how == inexact {
		return v, r.inexact(cell, v)
	}
	return v, nil
}

func (r *Reader) count(c *column, n *number, how fit) {
	if c.tally != nil {
		c.tally.add(n, how, bytes.HasSuffix(r.cells[c.cell], []byte(`"`)))
	}
}

// inexact refuses a cell that would not come back as it is, unless that is allowed.
func (r *Reader) inexact(cell []byte, v float64) error {
	switch {
	case math.IsInf(v, 0):
		return badCell{fmt.Errorf("%.40q is beyond the range of a 64-bit float; --bad-rows missing reads it as a missing sample", cell)}
	case r.options.RoundNumbers:
		return nil
	}
	return fmt.Errorf("%.40q has more digits than a 64-bit float keeps; --round-numbers takes the nearest one", cell)
}

// readTime returns the time of the current row, less the layout's origin.
func (r *Reader) readTime(c *column) (float64, error) {
	l := &r.Layout
	if l.Clock == "" && l.Origin == 0 {
		return r.readValue(c)
	}
	cell := clockCellOf(r.joined[:0], r.cells, c.cell, r.paired)
	if v, ok := r.readSpecial(c, cell); ok && math.IsNaN(v) {
		return v, nil
	}
	read := r.readEpoch
	if l.Clock != "" {
		read = r.readClock
	}
	t, err := read(c, cell)
	if err != nil {
		return 0, err
	}
	v, exact := t.since(l.Origin)
	if !exact && !r.options.RoundNumbers {
		return 0, fmt.Errorf("%q is too far from the first time to keep all its digits; split the table, or give --round-numbers", cell)
	}
	return v, nil
}

func (r *Reader) readEpoch(c *column, cell []byte) (instant, error) {
	var n number
	if _, err := r.readNumber(c, cell, &n); err != nil {
		return instant{}, err
	}
	t, ok := n.instant()
	if !ok {
		return t, badCell{fmt.Errorf("%.40q is not a Unix time like those above it; --bad-rows skip leaves such rows out", cell)}
	}
	r.count(c, &n, shortest)
	return t, nil
}

func (r *Reader) readClock(c *column, cell []byte) (instant, error) {
	l := &r.Layout
	s, ok := l.Clock.parse(cell)
	if ok && !r.sawClock {
		if _, ok = zoneOffset(s.zone); ok || s.zone == nil {
			ok, r.sawClock, l.Zone = true, true, string(s.zone)
			if l.Clock.has("Dd") {
				l.Origin = s.whole
			}
		}
	}
	if ok && string(s.zone) != l.Zone {
		var offset int64
		if offset, ok = zoneOffset(s.zone); ok {
			first, _ := zoneOffset([]byte(l.Zone))
			s.whole += first - offset
			r.notice(zoneChanges, "the offset from UTC changes to %s: each instant is kept, but all come back in %s", s.zone, l.Zone)
		}
	}
	if !ok {
		advice := "--bad-rows skip leaves such rows out"
		if l.Clock.has("Mm") && l.Clock[0] != 'Y' {
			advice = "check --date-order, or leave such rows out with --bad-rows skip"
		}
		return instant{}, badCell{fmt.Errorf("%.40q is not a valid time in the form of the column's first; %s", cell, advice)}
	}
	if c.tally != nil && s.fraction.mark == ',' {
		l.ClockComma = true
	}
	r.count(c, &s.fraction, shortest)
	return s.instant, nil
}

// place adds to an error the line and column that it is about.
func (r *Reader) place(c *column, err error) error {
	name := ""
	if c.name != "" {
		name = fmt.Sprintf(" (%.40q)", c.name)
	}
	return fmt.Errorf("line %d, column %d%s: %w", r.line, c.cell+1, name, err)
}

func isBadCell(err error) bool {
	_, ok := errors.AsType[badCell](err)
	return ok
}

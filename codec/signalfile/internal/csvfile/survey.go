package csvfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
)

// A cellKind is what a cell looks like, before anything is known of its column.
type cellKind int

const (
	missingCell cellKind = iota
	numberCell
	clockCell
	textCell
	cellKinds
)

// A row is a line of the head, split into cells.
type row struct {
	line
	cells  [][]byte
	kinds  []cellKind
	values int // cells that are numbers or times
}

func (r *row) cell(i int) []byte {
	if i >= len(r.cells) {
		return nil
	}
	return bare(r.cells[i])
}

func (r *row) kind(i int) cellKind {
	if i >= len(r.kinds) {
		return missingCell
	}
	return r.kinds[i]
}

// value returns the number in a cell, before its column's decimal mark is known.
func (r *row) value(i int) (float64, bool) {
	cell, ungrouped, _ := readings(r.cell(i))
	if cell == nil {
		cell = ungrouped
	}
	var n number
	if r.kind(i) != numberCell || !n.scan(cell) {
		return 0, false
	}
	v, _ := n.float(cell)
	return v, true
}

// A survey is what the head of a table shows of its shape.
type survey struct {
	*Options
	delimiter byte
	rows      []row
	start     int        // the index of the first row of numbers
	body      []row      // the rows from there on that hold any
	kinds     []cellKind // of each column
	names     int        // the index of the row of names, or −1
	units     int        // likewise
	warnings  []string
}

var errNoNumbers = errors.New("the input has no rows of numbers, and is not WAV or FLAC either")

func surveyHead(head []line, o *Options) (*survey, error) {
	s := &survey{Options: o, names: -1, units: -1}
	s.delimiter = s.findDelimiter(head)
	if err := s.findRows(head); err != nil {
		return nil, err
	}
	if s.delimiter == ',' && o.Delimiter == "" && s.isOneColumn() {
		s.delimiter = noDelimiter
		if err := s.findRows(head); err != nil {
			return nil, err
		}
	}
	s.findNames()
	s.doubtFirstRow()
	return s, nil
}

func (s *survey) warnf(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

func (o *Options) isMissing(cell []byte) bool {
	return slices.ContainsFunc(o.Missing, func(m string) bool { return m == string(cell) })
}

func (o *Options) kindOf(cell []byte) cellKind {
	var n number
	if o.isMissing(cell) {
		return missingCell
	}
	if n.scan(cell) {
		return numberCell
	}
	if v, ok := special(cell); ok && math.IsNaN(v) {
		return missingCell
	} else if ok {
		return numberCell
	}
	if plain, ungrouped, _ := readings(cell); plain != nil || ungrouped != nil {
		return numberCell
	}
	if shapeOf(cell) != "" {
		return clockCell
	}
	return textCell
}

func (o *Options) splitRow(l line, delimiter byte) row {
	r := row{line: l, cells: split(nil, l.text, delimiter)}
	for _, cell := range r.cells {
		kind := o.kindOf(bare(cell))
		r.kinds = append(r.kinds, kind)
		if (kind == numberCell || kind == clockCell) && !isComment(l.text) {
			r.values++
		}
	}
	return r
}

// isComment knows # and %, but not a spreadsheet's #N/A or #DIV/0!.
func isComment(text []byte) bool {
	return len(text) > 0 && (text[0] == '%' || text[0] == '#' && !errorValue().Match(text))
}

var (
	errorValue    = expression(`^#(?:N/A|NV|[A-Z/0]+[!?])`)
	delimiterHint = expression(`^"?sep=([,;\t|])"?[,;\t]*$`) // Excel's
)

// findDelimiter judges by the last lines that have digits, which are past any title.
func (s *survey) findDelimiter(head []line) byte {
	if s.Delimiter != "" {
		return delimiters[s.Delimiter]
	}
	if hint := delimiterHint().FindSubmatch(head[0].text); hint != nil {
		return hint[1][0]
	}
	var sample []line
	for _, l := range slices.Backward(head) {
		if len(sample) < 32 && bytes.ContainsAny(l.text, "0123456789") && !isComment(l.text) {
			sample = append(sample, l)
		}
	}
	best, bestScore := byte(','), 0.0
	for _, delimiter := range []byte{'\t', ';', '|', ',', noDelimiter, ' '} {
		parted, score := 0, 0.0 // score sums the share of each line's cells that are not text
		for _, l := range sample {
			if r := s.splitRow(l, delimiter); r.values > 0 && (len(r.cells) > 1 || delimiter == noDelimiter) {
				if delimiter == noDelimiter && r.kinds[0] == numberCell && bytes.ContainsAny(bare(l.text), " ,") && l.text[0] != '"' {
					continue // 512 498 is two numbers, and isOneColumn judges 512,498
				}
				parted++
				score += 1 - float64(count(r.kinds, textCell))/float64(len(r.cells))
			}
		}
		// The first three are never part of a value, so they need not compete.
		if 2*parted > len(sample) && bytes.IndexByte([]byte("\t;|"), delimiter) >= 0 {
			return delimiter
		}
		if score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

func count[T comparable](values []T, wanted T) (n int) {
	for _, v := range values {
		if v == wanted {
			n++
		}
	}
	return n
}

// findRows finds the columns, and the row where their numbers start.
func (s *survey) findRows(head []line) error {
	s.rows, s.body = nil, nil
	for _, l := range head {
		r := s.splitRow(l, s.delimiter)
		if s.rows = append(s.rows, r); r.values > 0 && l.number >= s.DataLine {
			s.body = append(s.body, r)
		}
	}
	if len(s.body) == 0 {
		return errNoNumbers
	}
	s.findColumns(s.body[len(s.body)/2:])
	s.start = slices.IndexFunc(s.rows, func(r row) bool {
		return s.DataLine > 0 && r.number >= s.DataLine || s.DataLine == 0 && s.isData(r)
	})
	if s.start < 0 {
		return errNoNumbers
	}
	if s.DataLine == 0 {
		s.refineStart()
	}
	s.body = slices.DeleteFunc(s.body, func(r row) bool { return r.number < s.rows[s.start].number })
	if len(s.body) == 0 {
		return errNoNumbers
	}
	return nil
}

// findColumns takes the commonest width, and each column's commonest kind of cell.
func (s *survey) findColumns(rows []row) {
	width, widths := 0, map[int]int{}
	for _, r := range rows {
		if widths[len(r.cells)]++; widths[len(r.cells)] > widths[width] {
			width = len(r.cells)
		}
	}
	s.kinds = make([]cellKind, width)
	for i := range s.kinds {
		var seen [cellKinds]int
		for _, r := range rows {
			seen[r.kind(i)]++
		}
		seen[missingCell] = 0
		s.kinds[i] = cellKind(slices.Index(seen[:], slices.Max(seen[:])))
	}
}

// isData tells a row of numbers from a title or a header. A row that starts
// well counts even if it goes on badly, so that its fault is reported.
func (s *survey) isData(r row) bool {
	if r.values == 0 || filled(r.cells) > len(s.kinds) || len(r.cells) < len(s.kinds)-count(s.kinds, missingCell) {
		return false
	}
	faults, startsWell := 0, false
	for i, kind := range slices.Backward(s.kinds) {
		if kind == numberCell || kind == clockCell {
			if startsWell = r.kind(i) == kind; !startsWell && r.kind(i) != missingCell {
				faults++
			}
		}
	}
	return faults == 0 || startsWell && faults <= r.values
}

// refineStart passes a header that numbers the columns, as pandas writes one,
// and takes in the first rows if all their samples are missing.
func (s *survey) refineStart() {
	if first := s.rows[s.start]; s.start == 0 && len(s.rows) > 1 && isNumbering(first, s.rows[1]) {
		s.start++
		s.warnf("line 1 is taken as a header that numbers the columns; --data-line 1 reads it as samples")
		return
	}
	for s.start > 0 && s.isSpoiled(s.start-1) {
		s.start--
	}
	for i := s.start - 1; i >= 0 && s.rows[i].values == 0 && count(s.rows[i].kinds, textCell) == 0; i-- {
		if bytes.ContainsAny(s.rows[i].text, "aAlLeE0123456789") || filled(s.rows[i].cells) == 0 && i > 0 && len(s.rows[i].cells) > 1 {
			s.start = i
		}
	}
	for _, r := range s.rows[:s.start] {
		if count(r.kinds, numberCell) > 0 && r.values > 0 && count(r.kinds, textCell) == 0 {
			s.warnf("line %d does not match the rows below it, so it is kept as a title and not as samples; --data-line says where they start", r.number)
			return
		}
	}
}

// isSpoiled reports whether row i, just above the sound ones, is a row of
// numbers with a fault, and not a header with numbers in it. It is if it has
// numbers or error values, and the header is further up.
func (s *survey) isSpoiled(i int) bool {
	r := s.rows[i]
	if len(r.cells) != len(s.kinds) || isComment(r.text) || timeName().Match(r.cell(0)) || unitName().Match(r.cell(0)) {
		return false
	}
	if slices.ContainsFunc(r.cells, errorValue().Match) {
		return true
	}
	if r.values == 0 {
		return false
	}
	if slices.ContainsFunc(s.rows[max(0, i-3):i], func(above row) bool { return count(above.kinds, textCell) >= len(s.kinds) }) {
		return true
	}
	if 2*r.values >= len(r.cells) && bytes.ContainsAny(r.text, ".") {
		s.warnf("line %d has numbers but starts with %.40q, so it is taken as a header; --data-line %d reads it as samples", r.number, r.cell(0), r.number)
	}
	return false
}

func isNumbering(first, second row) bool {
	offset := 0
	if len(first.cell(0)) == 0 { // above the index
		offset = 1
	}
	for i := offset; i < len(first.cells); i++ {
		if string(first.cell(i)) != fmt.Sprint(i-offset) {
			return false
		}
	}
	return len(first.cells) > 1 && bytes.Contains(second.cell(len(first.cells)-1), []byte(".")) &&
		(offset == 1 || len(first.cells) > 2)
}

var notIntegers = expression(`^-0,|,0\d`)

// isOneColumn decides between two columns of integers and one with a decimal comma.
func (s *survey) isOneColumn() bool {
	if len(s.kinds) != 2 || decimalMarks[s.Decimal] == '.' {
		return false
	}
	telling := decimalMarks[s.Decimal] == ','
	for _, r := range s.body {
		if s.kindOf(r.text) != numberCell {
			return false
		}
		telling = telling || notIntegers().Match(r.text)
	}
	above := 0
	for _, r := range s.rows[:s.start] {
		if count(r.kinds, textCell) > 0 {
			above = len(r.cells)
		}
	}
	switch first := s.body[0]; {
	case above == 2:
		return false
	case telling:
		return true
	case above == 1:
		s.warnf("line %d, column 1: %q is taken as one number; --delimiter comma reads two", first.number, first.text)
		return true
	default:
		s.warnf("line %d, column 1: %q is taken as two numbers; --delimiter none reads one", first.number, first.text)
		return false
	}
}

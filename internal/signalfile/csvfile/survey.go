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
	start     int                 // the index of the first row of numbers
	body      []row               // the rows from there on that hold any
	kinds     []cellKind          // of each column
	widths    map[int]int         // how many of the later rows have each number of cells
	suffixes  []string            // the unit after each column's numbers
	skipped   []int               // the columns that are left out
	shift     int                 // 1 if the names start with the second column
	shapes    map[string]cellKind // of text, with each digit as a 1
	names     int                 // the index of the row of names, or −1
	units     int                 // likewise
	warnings  []string
}

var errNoNumbers = errors.New("the input has no rows of numbers, and is not WAV or FLAC either")

func surveyHead(head []line, o *Options) (*survey, error) {
	s := &survey{Options: o, names: -1, units: -1, shapes: map[string]cellKind{}}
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
	s.checkFirstRow()
	s.settleWidth()
	s.settleKinds()
	if count(s.kinds, textCell) == len(s.kinds) || s.isProse() {
		return nil, errNoNumbers
	}
	s.findRowNames()
	s.warnOfTitle()
	return s, nil
}

func (s *survey) warnf(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

func (o *Options) isMissing(cell []byte) bool {
	return slices.ContainsFunc(o.Missing, func(m string) bool { return m == string(cell) })
}

// kindOf leaves it to [survey.kindOf] to tell times from text.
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
	return textCell
}

// kindOf remembers the shapes of text, since a column has few and they are slow to judge.
func (s *survey) kindOf(cell []byte) cellKind {
	var n number
	if len(cell) > 0 && n.scan(cell) && !s.isMissing(cell) {
		return numberCell
	}
	shape := bytes.Clone(cell)
	for i, c := range shape {
		if isDigit(c) && i >= 2 { // the first two tell a century, or a leading zero
			shape[i] = '1'
		}
	}
	kind, known := s.shapes[string(shape)]
	if !known || len(s.Missing) > 0 {
		if kind = s.Options.kindOf(cell); kind == textCell && shapeOf(cell) != "" {
			kind = clockCell
		}
		s.shapes[string(shape)] = kind
	}
	return kind
}

func (s *survey) splitRow(l line, delimiter byte) row {
	r := row{line: l, cells: split(nil, l.text, delimiter)}
	for _, cell := range r.cells {
		kind := s.kindOf(bare(cell))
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

var errorValue = expression(`^#(?:N/A|NV|[A-Z/0]+[!?])`)

func count[T comparable](values []T, wanted T) (n int) {
	for _, v := range values {
		if v == wanted {
			n++
		}
	}
	return n
}

package csvfile

import (
	"bytes"
	"fmt"
	"slices"
)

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
	if s.start = s.findStart(); s.start < 0 {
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
	width := 0
	s.widths = map[int]int{}
	for _, r := range rows {
		if s.widths[len(r.cells)]++; s.widths[len(r.cells)] > s.widths[width] {
			width = len(r.cells)
		}
	}
	s.kinds = make([]cellKind, width)
	for i := range s.kinds {
		var seen [cellKinds]int
		for _, r := range rows {
			seen[r.kind(i)]++
		}
		if seen[missingCell] = 0; 4*seen[textCell] < len(rows) { // a rare word says nothing of where the rows start
			seen[textCell] = 0
		}
		s.kinds[i] = cellKind(slices.Index(seen[:], slices.Max(seen[:])))
	}
}

// findStart returns the index of the first row. A setting such as "Channels,2"
// can pass for one, so it looks for a row beyond doubt, and goes up from there.
func (s *survey) findStart() int {
	if s.DataLine > 0 {
		return slices.IndexFunc(s.rows, func(r row) bool { return r.number >= s.DataLine })
	}
	start := slices.IndexFunc(s.rows, s.isSound)
	if start < 0 {
		return slices.IndexFunc(s.rows, s.isData)
	}
	if names := s.namesBelow(start); names >= 0 {
		return names + 1 + slices.IndexFunc(s.rows[names+1:], s.isData)
	}
	for i := start - 1; i >= 0; i-- {
		if r := s.rows[i]; s.isData(r) {
			start = i
		} else if filled(r.cells) > 0 && !isComment(r.text) {
			break
		}
	}
	return start
}

// namesBelow returns the index of a row of names that follows what seemed the
// first row, or −1. Where rows start with text, any setting looks like one.
func (s *survey) namesBelow(start int) int {
	isNames := func(r row) bool {
		return len(s.kinds) > 1 && count(r.kinds, textCell) == len(s.kinds) && !isComment(r.text)
	}
	names := slices.IndexFunc(s.rows[:min(len(s.rows), start+32, max(0, len(s.rows)/2))], isNames)
	if names < start || s.kinds[0] != textCell || !slices.ContainsFunc(s.rows[names:], s.isData) {
		return -1
	}
	return names
}

// isSound reports whether a row has values, and nothing else, where the later rows have them.
func (s *survey) isSound(r row) bool {
	for i, kind := range s.kinds {
		if kind != textCell && r.kind(i) != kind && r.kind(i) != missingCell {
			return false
		}
	}
	return s.isData(r)
}

// isData tells a row of numbers from a title or a header. A row that starts
// well counts even if it goes on badly, so that its fault is reported.
func (s *survey) isData(r row) bool {
	fits := filled(r.cells) <= len(s.kinds) && len(r.cells) >= len(s.kinds)-count(s.kinds, missingCell)
	if r.values == 0 || !fits && s.widths[len(r.cells)] == 0 && r.values < len(s.kinds)-count(s.kinds, missingCell)-count(s.kinds, textCell) {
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
		s.warnf("line 1 is taken as a header that numbers the columns; CSVOptions.DataLine 1 reads it as samples")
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
			s.warnf("line %d does not match the rows below it, so it is kept as a title and not as samples; CSVOptions.DataLine %d reads it as a row", r.number, r.number)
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
		s.warnf("line %d has numbers but starts with %.40q, so it is taken as a header; CSVOptions.DataLine %d reads it as samples", r.number, r.cell(0), r.number)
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

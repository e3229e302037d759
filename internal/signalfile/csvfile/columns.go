package csvfile

import (
	"bytes"
	"cmp"
	"slices"
)

// settleWidth drops the nameless, empty columns that a delimiter at the end of
// each row makes, and adds those that only some rows have.
func (s *survey) settleWidth() {
	named := 0
	if s.names >= 0 && s.delimiter != ' ' && !isComment(s.rows[s.names].text) {
		names := s.rows[s.names]
		for named = filled(names.cells); named > 0 && bytes.Contains(names.cell(named-1), []byte("=")); {
			named-- // a setting
		}
	}
	usual, width := len(s.kinds), 0
	if named <= usual {
		width = named
	}
	valuesAt := map[int]int{} // by the width that they give a row
	for _, r := range s.body {
		n := filled(r.cells)
		if kind := r.kind(n - 1); kind == numberCell || kind == clockCell {
			valuesAt[n]++
		}
		if n > usual && n > named && valuesAt[n] < 2+len(s.body)/500 {
			n = min(n, usual)
		}
		width = max(width, n)
	}
	s.kinds = make([]cellKind, width)
}

func (s *survey) isRagged() bool {
	short := 0
	for _, r := range s.body {
		if len(r.cells) < len(s.kinds) {
			short++
		}
	}
	return short > 1
}

// settleKinds judges each column by all its cells. A column of numbers may have
// many words, such as "unavailable". But where codes such as 3F or 12B are
// common, the cells that look like numbers are codes too.
func (s *survey) settleKinds() {
	s.suffixes = make([]string, len(s.kinds))
	most, mostNumbers := 0, 0
	for i := range s.kinds {
		var seen [cellKinds]int
		codes := 0
		for _, r := range s.body {
			if seen[r.kind(i)]++; r.kind(i) == textCell && bytes.ContainsAny(r.cell(i), "0123456789") && !bytes.ContainsAny(r.cell(i), "<>#") {
				codes++
			}
		}
		numbers, words := seen[numberCell], seen[textCell]
		if numbers > mostNumbers {
			most, mostNumbers = i, numbers
		}
		switch {
		case seen[clockCell] > numbers && seen[clockCell] >= words:
			s.kinds[i] = clockCell
		case numbers > 0 && 4*numbers >= words && (codes <= 1 || 5*codes <= numbers):
			s.kinds[i] = numberCell
		case words+seen[clockCell] == 0:
			s.kinds[i] = missingCell
		default:
			if s.kinds[i], s.suffixes[i] = textCell, s.suffixOf(i, codes); s.suffixes[i] != "" {
				s.kinds[i] = numberCell
			}
		}
	}
	s.passOverMargin()
	if count(s.kinds, numberCell)+count(s.kinds, clockCell) == 0 && 2*mostNumbers >= len(s.body) {
		s.kinds[most] = numberCell
	}
}

var (
	unitSuffix     = expression(`^(?: ?%| ?°[CF]?| \pL[\pL/]{0,7})$`)
	numberWithUnit = expression(`^[-+]?\d+(?:[.,]\d+)?(\D.*)$`)
)

// suffixOf returns the unit that follows the number in nearly all of a column's
// words that have digits, as in 21.5 °C.
func (s *survey) suffixOf(i, codes int) (suffix string) {
	n := 0
	for k, r := range s.body {
		if match := numberWithUnit().FindSubmatch(r.cell(i)); match != nil {
			if suffix = cmp.Or(suffix, string(match[1])); suffix == string(match[1]) {
				n++
			}
		}
		if k > 100 && n == 0 {
			break
		}
	}
	if 10*n < 9*codes || n < 2 || !unitSuffix().MatchString(suffix) || !unitName().Match(bytes.TrimSpace([]byte(suffix))) {
		return ""
	}
	return suffix
}

// passOverMargin takes for text the empty columns to the left of the samples,
// and those where an oscilloscope lists its settings beside the first rows.
func (s *survey) passOverMargin() {
	if len(s.body) < fewestToJudge {
		return
	}
	names, inMargin := s.labels(s.names), true
	for i := range len(s.kinds) - 1 {
		last := len(s.body) - 1
		for last >= 0 && len(s.body[last].cell(i)) == 0 {
			last--
		}
		if s.kinds[0] == textCell && names[i] == "" && last < min(64, len(s.body)-2) || inMargin && last < 0 {
			s.kinds[i] = textCell
		}
		inMargin = inMargin && s.kinds[i] == textCell
	}
}

// findRowNames notices a header that lacks a name for the first column, because
// that has the rows' own names.
func (s *survey) findRowNames() {
	if s.start == 0 || len(s.kinds) < 2 || s.names >= 0 && s.names != s.start-1 || s.kinds[0] == clockCell || len(s.body) < 2 {
		return
	}
	header := s.rows[s.start-1]
	if len(header.cells) != len(s.kinds)-1 || count(header.kinds, textCell) != len(header.cells) || isComment(header.text) ||
		len(header.cells) == 1 && header.text[0] != '"' { // that may be a title
		return
	}
	var names []string
	for k, r := range s.body {
		v, isNumber := r.value(0)
		before, _ := s.body[max(0, k-1)].value(0)
		if isNumber && !bytes.HasPrefix(r.cells[0], []byte(`"`)) && (k == 0 && v != 1 && v != 0 || k > 0 && v != before+1) {
			return
		}
		names = append(names, string(r.cell(0)))
	}
	slices.Sort(names)
	if len(slices.Compact(names)) == len(s.body) && !isTimeLabel(string(header.cell(0)), s.kinds[1]) {
		s.names, s.shift = s.start-1, 1
	}
}

// isTimeLabel reports whether a name is that of a time or a counter, and the next column is not a time.
func isTimeLabel(name string, next cellKind) bool {
	return next != clockCell && (isTimeSymbol(name) || indexName().MatchString(name))
}

// isProse reports whether the rows are a few lines in a text.
func (s *survey) isProse() bool {
	lines := 0
	for _, r := range s.rows[s.start:] {
		if r.values == 0 && count(r.kinds, textCell) > 0 && !isComment(r.text) {
			lines++
		}
	}
	return lines > 8*len(s.body)
}

// column returns how cell i is to be read, and the next one too if canPair allows that.
func (s *survey) column(i int, canPair, isTheTime bool) Column {
	switch {
	case s.kinds[i] == clockCell || isTheTime && s.isCompactDate(i):
		c, changes := s.clockColumn(i, canPair, isTheTime)
		if c.Clock == "" || !changes && !isTheTime && c.cells() == 1 {
			return Column{Text: !isTheTime}
		}
		return c
	case isTheTime:
		return Column{Origin: s.epochOrigin(i), Style: Style{Unit: s.suffixes[i]}}
	}
	return Column{Text: s.kinds[i] == textCell || !s.RoundNumbers && s.hasLongCodes(i), Style: Style{Unit: s.suffixes[i]}}
}

// hasLongCodes reports whether many of a column's whole numbers are too long for a float64, as serial numbers are.
func (s *survey) hasLongCodes(i int) bool {
	long := 0
	for _, r := range s.body {
		var n number
		if cell := r.cell(i); len(cell) > safeDigits && n.scan(cell) && n.mark == 0 && n.exponent == 0 {
			if _, how := n.float(cell); how == inexact {
				long++
			}
		}
	}
	return 4*long > len(s.body) && len(s.kinds) > 1
}

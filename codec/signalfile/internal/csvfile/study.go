package csvfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nutc/nutc/codec"
)

// study works out the layout from the head, and reads the head's rows by it.
func (r *Reader) study(head []line) error {
	s, err := surveyHead(head, &r.options)
	if err != nil {
		return err
	}
	for _, message := range s.warnings {
		r.warn(message)
	}
	s.settleWidth()
	names := s.labels(s.names)
	kept, err := s.keptColumns(names)
	if err != nil {
		return err
	}
	r.width = len(s.kinds)
	r.learnDialect(s)
	r.keepPreamble(s, kept)
	if kept, err = r.placeTime(s, names, kept); err != nil {
		return err
	}
	if len(kept) > codec.MaxChannels {
		return fmt.Errorf("the table has %d columns, and the limit is %d: samples must run down the columns, one frame to a row", len(kept), codec.MaxChannels)
	}
	for _, i := range kept {
		r.columns = append(r.columns, column{cell: i, name: names[i], mark: s.markOf(i), tally: &styleTally{}})
	}
	if err := r.readHead(s.rows[s.start:]); err != nil {
		return err
	}
	if r.Layout.Time != 0 && (r.options.TimeUnit != "" || !indexName().MatchString(names[kept[0]])) {
		r.findRate(s, names[kept[0]]+" "+s.labels(s.units)[kept[0]])
	}
	return nil
}

// settleWidth drops the nameless, empty columns that a delimiter at the end of
// each row makes.
func (s *survey) settleWidth() {
	width := 0
	if s.names >= 0 && s.delimiter != ' ' && !isComment(s.rows[s.names].text) {
		if named := filled(s.rows[s.names].cells); named <= len(s.kinds) {
			width = named
		}
	}
	for _, r := range s.body {
		width = max(width, filled(r.cells))
	}
	s.kinds = s.kinds[:min(width, len(s.kinds))]
}

func (s *survey) keptColumns(names []string) ([]int, error) {
	skipped := make([]bool, len(names))
	for _, wanted := range s.SkipColumns {
		i, err := findColumn("--skip-column", wanted, names)
		if err != nil {
			return nil, err
		}
		skipped[i] = true
	}
	var kept []int
	for i := range names {
		if !skipped[i] {
			kept = append(kept, i)
		}
	}
	if len(kept) == 0 {
		return nil, errors.New("--skip-column leaves no columns")
	}
	return kept, nil
}

// markOf returns the decimal mark that column i shows beyond doubt, or 0.
func (s *survey) markOf(i int) byte {
	if s.Decimal != "" {
		return decimalMarks[s.Decimal]
	}
	for _, r := range s.body {
		if r.kind(i) == numberCell && bytes.ContainsAny(r.cell(i), ".,") {
			if plain, ungrouped, mark := readings(r.cell(i)); (plain == nil) != (ungrouped == nil) {
				return mark
			}
		}
	}
	return 0
}

func (r *Reader) learnDialect(s *survey) {
	l, first := &r.Layout, s.body[0]
	l.Delimiter, l.LineEnd = s.delimiter, cmp.Or(r.lines.ending, "\n")
	l.Spaced = len(first.cells) > 1 && bytes.HasPrefix(first.cells[1], []byte(" "))
	l.Trailing = len(first.cells) > r.width
	// These have decimal commas unless a cell shows otherwise.
	l.DecimalComma = s.delimiter == ';' || s.delimiter == noDelimiter && bytes.Contains(first.text, []byte(",")) && first.text[0] != '"'
	for i := range s.kinds {
		if mark := s.markOf(i); mark != 0 {
			l.DecimalComma = mark == ','
		}
	}
}

// keepPreamble keeps the lines above the numbers, less the cells of the columns
// that are left out.
func (r *Reader) keepPreamble(s *survey, kept []int) {
	l := &r.Layout
	l.NamesLine, r.headers = s.names+1, map[string]bool{}
	for i, row := range s.rows[:s.start] {
		text := row.text
		r.headers[string(text)] = true
		if len(kept) < r.width && s.names >= 0 && i >= s.names && len(row.cells) >= r.width {
			var cells [][]byte
			for _, k := range kept {
				cells = append(cells, row.cells[k])
			}
			text = bytes.Join(cells, []byte{s.delimiter})
		}
		l.Preamble = append(l.Preamble, string(text))
	}
	if s.names >= 0 && l.Charset == "" && !utf8.Valid(s.rows[s.names].text) {
		r.warn.Warnf("line %d is not UTF-8, so its names are shown as Windows-1252 and come back byte for byte; --charset gives another code page", s.rows[s.names].number)
	}
}

// placeTime moves the time column to the front of those that are kept, and
// works out how to read it.
func (r *Reader) placeTime(s *survey, names []string, kept []int) ([]int, error) {
	i, err := s.findTime(names, kept)
	if i < 0 || err != nil {
		return kept, err
	}
	l := &r.Layout
	l.Time = slices.Index(kept, i) + 1
	if s.kinds[i] == clockCell {
		if l.Clock, err = s.findPattern(i, slices.Contains(kept, i+1)); err != nil {
			return nil, err
		}
		r.paired = l.Clock.has("|")
	} else {
		l.Origin = s.epochOrigin(i)
	}
	rest := slices.DeleteFunc(kept, func(k int) bool { return k == i || r.paired && k == i+1 })
	return append([]int{i}, rest...), nil
}

// epochOrigin returns the whole part of the first time in a column of Unix
// times, and otherwise 0.
func (s *survey) epochOrigin(i int) (origin int64) {
	for _, r := range s.body {
		var n number
		if !n.scan(r.cell(i)) {
			continue
		}
		t, ok := n.instant()
		if !ok || n.exponent != 0 || origin == 0 && t.whole < 5e8 {
			return 0
		}
		origin = cmp.Or(origin, t.whole)
	}
	return origin
}

func (r *Reader) findRate(s *survey, labels string) {
	l := &r.Layout
	unit, resolution := 1.0, 0.0
	if l.Clock == "" {
		unit = s.timeUnit(strings.TrimSpace(labels), float64(l.Origin)+r.head[0])
	}
	if style := l.Columns[0]; !style.Scientific && style.Decimals < len(powersOfTen) {
		resolution = unit / powersOfTen[style.Decimals]
	}
	var times []float64
	for frame := range slices.Chunk(r.head, len(r.columns)) {
		times = append(times, frame[0]*unit)
	}
	r.Rate = rateOf(times, resolution)
}

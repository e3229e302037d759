package csvfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/nutc/nutc/codec"
)

const maxColumns = codec.MaxChannels

// study works out the layout from the head, and reads the head's rows by it.
func (r *Reader) study(h *head, like *Layout) error {
	s, err := surveyHead(h.read, &r.options)
	if err != nil {
		return err
	}
	if len(s.kinds) > maxColumns+len(s.SkipColumns) {
		return fmt.Errorf("the table has %d columns, and the limit is %d: samples must run down the columns, one frame to a row", len(s.kinds), maxColumns)
	}
	kept, err := s.keptColumns()
	if err != nil {
		return err
	}
	r.width, r.ragged = len(s.kinds), s.isRagged()
	r.learnDialect(s)
	r.keepPreamble(s, kept)
	if r.Adopted = like != nil && r.adopt(like, s, kept); !r.Adopted {
		if err := r.placeColumns(s, kept); err != nil {
			return err
		}
	}
	for _, message := range s.warnings {
		r.warn(message)
	}
	if err := r.learnColumns(s, !h.whole); err != nil {
		return err
	}
	r.queue.channels, r.tail = len(r.Layout.Channels()), r.Layout.tail()
	r.frame = make([]float64, r.queue.channels)
	for _, row := range s.rows[s.start:] {
		r.takeLine(row.line)
	}
	if r.queue.size() == 0 && r.options.BadRows == "skip" {
		return errors.New("CSVOptions.BadRows skip leaves no rows")
	} else if r.queue.size() == 0 {
		return errNoNumbers
	}
	if !r.Adopted {
		r.findRate(s)
	}
	return nil
}

func (s *survey) keptColumns() (kept []int, err error) {
	names := s.labels(s.names)
	for _, wanted := range s.SkipColumns {
		i, err := findColumn("CSVOptions.SkipColumns", wanted, names)
		if err != nil {
			return nil, err
		}
		s.skipped = append(s.skipped, i)
	}
	for i := range names {
		if !slices.Contains(s.skipped, i) {
			kept = append(kept, i)
		}
	}
	if !slices.ContainsFunc(kept, func(i int) bool { return s.kinds[i] != textCell }) || len(kept) > maxColumns {
		return nil, fmt.Errorf("CSVOptions.SkipColumns must leave 1 to %d columns, and one of numbers among them", maxColumns)
	}
	return kept, nil
}

// markOf returns the decimal mark that column i shows beyond doubt, or 0.
func (s *survey) markOf(i int) byte {
	if s.Decimal != "" {
		return decimalMarks[s.Decimal]
	}
	for _, r := range s.body {
		if s.kinds[i] == numberCell && bytes.ContainsAny(r.cell(i), ".,") {
			if plain, ungrouped, mark := readings(bytes.TrimSuffix(r.cell(i), []byte(s.suffixes[i]))); (plain == nil) != (ungrouped == nil) {
				return mark
			}
		}
	}
	return 0
}

// mostRows reports whether something is true of more than half of the rows.
func (s *survey) mostRows(is func(row) bool) bool {
	n := 0
	for _, r := range s.body {
		if is(r) {
			n++
		}
	}
	return 2*n > len(s.body)
}

func (r *Reader) learnDialect(s *survey) {
	l, first := r.Layout, s.body[0]
	l.Delimiter, l.LineEnd = s.delimiter, "\n"
	for _, end := range lineEndCodes {
		if s.mostRows(func(r row) bool { return r.end == end || r.isCut() && s.rows[0].end == end }) {
			l.LineEnd = end
		}
	}
	l.Spaced = s.mostRows(func(r row) bool {
		return len(r.cells) > 1 && !slices.ContainsFunc(r.cells[1:], func(cell []byte) bool { return len(cell) > 0 && cell[0] != ' ' }) && len(r.cells[1]) > 0
	})
	l.Trailing = s.delimiter != ' ' && s.mostRows(func(row row) bool { return len(row.cells) > r.width })
	// These have decimal commas unless a cell shows otherwise.
	l.DecimalComma = s.delimiter == ';' || s.delimiter == noDelimiter && bytes.Contains(first.text, []byte(",")) && first.text[0] != '"'
	for i := range s.kinds {
		if mark := s.markOf(i); mark != 0 {
			l.DecimalComma = mark == ','
		}
	}
}

// keepPreamble keeps the lines above the rows, less the cells of the columns
// that are left out.
func (r *Reader) keepPreamble(s *survey, kept []int) {
	l := r.Layout
	l.NamesLine, l.RowNames, r.headers = s.names+1, s.shift == 1 && kept[0] == 0, map[string]bool{}
	for i, row := range s.rows[:s.start] {
		r.checkText(row.line)
		text := row.text
		if r.headers[string(text)] = true; row.kind(0) == textCell {
			r.headers[string(row.cell(0))] = true
		}
		if len(kept) < r.width && s.names >= 0 && i >= s.names && len(row.cells) >= r.width-s.shift {
			var cells [][]byte
			for _, k := range kept {
				if k >= s.shift {
					cells = append(cells, row.cells[k-s.shift])
				}
			}
			if joined := bytes.Join(cells, []byte{s.delimiter}); isOneLine(joined) {
				text = joined
			}
		}
		l.Preamble, l.PreambleEnds = append(l.Preamble, string(text)), append(l.PreambleEnds, cmp.Or(row.end, l.LineEnd))
	}
	if count(l.PreambleEnds, l.LineEnd) == len(l.PreambleEnds) {
		l.PreambleEnds = nil
	}
	if s.names < 0 {
		return
	}
	if r.named = len(s.rows[s.names].cells); l.Charset == "" && !utf8.Valid(s.rows[s.names].text) {
		r.warn.Warnf("line %d is not UTF-8, so its names are shown as Windows-1252 and come back byte for byte; CSVOptions.Charset gives another code page", s.rows[s.names].number)
	}
}

// placeColumns finds the time, and gives the layout a column for each cell that
// is kept, or for each pair of a date and its time.
func (r *Reader) placeColumns(s *survey, kept []int) error {
	time, err := s.findTime(kept)
	if err != nil {
		return err
	}
	l := r.Layout
	var cells []int
	for k := 0; k < len(kept); k++ {
		i := kept[k]
		c := s.column(i, slices.Contains(kept, i+1), i == time)
		if cells = append(cells, i); i == time || c.cells() > 1 && i+1 == time {
			l.Time = len(cells)
		}
		l.Columns, k = append(l.Columns, c), k+c.cells()-1
	}
	if len(l.Channels()) == 0 {
		return errNoNumbers
	}
	r.makeSources(s, cells)
	return nil
}

// adopt takes on another layout, if that has the same columns.
func (r *Reader) adopt(like *Layout, s *survey, kept []int) bool {
	l, used := r.Layout, 0
	var cells []int
	for _, c := range like.Columns {
		if used+c.cells() > len(kept) || c.cells() > 1 && kept[used+1] != kept[used]+1 {
			return false
		}
		cells, used = append(cells, kept[used]), used+c.cells()
	}
	own := *l
	own.Columns, own.Time = like.Columns, like.Time
	if used != len(kept) || l.Delimiter != like.Delimiter || l.Charset != like.Charset || !slices.Equal(own.ColumnNames(), like.ColumnNames()) {
		return false
	}
	r.Layout, r.Series = like, slices.ContainsFunc(like.Columns, func(c Column) bool { return c.Series })
	r.makeSources(s, cells)
	return true
}

func (r *Reader) makeSources(s *survey, cells []int) {
	channels, names := r.Layout.channelOf(), s.labels(s.names)
	for i, cell := range cells {
		c := source{speller: r.Layout.speller(i), cell: cell, channel: channels[i], name: names[cell], mark: s.markOf(cell)}
		c.clocks.paired = c.cells() > 1
		c.blank = s.mostRows(func(r row) bool { return len(r.cell(cell)) == 0 })
		r.sources = append(r.sources, c)
	}
}

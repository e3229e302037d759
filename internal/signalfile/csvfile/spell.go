package csvfile

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strconv"
)

// A speller spells the cells of one column of samples. The writer writes what
// it gives, and the reader asks it whether a cell needs a note.
//
// A cell is all that lies between two delimiters. Where spaces are the
// delimiter, it starts with the spaces before it.
type speller struct {
	*Column
	layout *Layout
	lead   string // the space that the cell usually starts with

	// The last note of a time, and what it says.
	timeNote string
	detail   timeDetail
	shift    int64 // seconds by which its zone is ahead of the column's
}

func (l *Layout) speller(i int) speller {
	s := speller{Column: &l.Columns[i], layout: l}
	if i > 0 && (l.Spaced || l.Delimiter == ' ') {
		s.lead = " "
	}
	return s
}

// appendCell spells v by a note, which may be "", and reports whether it could.
// blank says that all the row's samples are missing.
func (s *speller) appendCell(dst []byte, v float64, note string, blank bool) ([]byte, bool) {
	if math.IsNaN(v) {
		return s.appendMissing(dst, note, blank), true
	}
	switch kind, text := cutNote(note); {
	case kind == noteLiteral && (s.isTime() || s.readsAs([]byte(text), v)):
		return append(dst, text...), true
	case s.isTime():
		return s.appendTime(dst, v, note)
	case kind == notePicture:
		if filled, fits := fillPicture(dst, text, v); fits {
			return filled, true
		}
	}
	start := len(dst) + len(s.lead)
	return s.finishNumber(s.appendNumber(append(dst, s.lead...), v), start), true
}

func cutNote(note string) (kind byte, text string) {
	if note == "" {
		return 0, ""
	}
	return note[0], note[1:]
}

func (s *speller) appendMissing(dst []byte, note string, blank bool) []byte {
	for _, note := range [...]string{note, s.Gap} {
		if kind, text := cutNote(note); kind == noteMissing || kind == noteWord {
			return append(dst, text...)
		}
	}
	missing := s.layout.Missing
	if missing == "" && (s.layout.Delimiter == ' ' || blank) {
		missing = "NaN" // nothing at all would be no cell, or a blank line
	}
	if dst = append(append(dst, s.lead...), missing...); s.cells() > 1 {
		dst = append(s.appendBreak(dst), missing...)
	}
	return dst
}

// appendBreak goes from a date's cell to its time's.
func (s *speller) appendBreak(dst []byte) []byte {
	if dst = append(dst, s.layout.Delimiter); s.layout.Spaced {
		dst = append(dst, ' ')
	}
	return dst
}

// readsAs reports whether v is one of the readings of a cell.
func (s *speller) readsAs(cell []byte, v float64) bool {
	cell = bytes.TrimSuffix(bare(cell), []byte(s.Unit))
	if value, ok := special(cell); ok {
		return value == v
	}
	plain, ungrouped, _ := readings(cell)
	return slices.ContainsFunc([][]byte{plain, ungrouped}, func(text []byte) bool {
		var n number
		if !n.scan(text) {
			return false
		}
		value, _ := n.float(text)
		return value == v
	})
}

// finishNumber gives the digits from start on their column's sign, mark, unit, quotes and width.
func (s *speller) finishNumber(dst []byte, start int) []byte {
	if !s.isBare() {
		dst = s.pad(dst, start)
	} else if !s.layout.DecimalComma {
		return dst
	}
	if point := bytes.IndexByte(dst[start:], '.'); point >= 0 {
		dst[start+point] = s.layout.decimalMark()
	}
	return s.align(s.quote(append(dst, s.Unit...), start), start)
}

// quote puts the cell from start on in quotes, if it had them or needs them.
func (s *speller) quote(dst []byte, start int) []byte {
	if s.Quoted || bytes.IndexByte(dst[start:], s.layout.Delimiter) >= 0 {
		return append(slices.Insert(dst, start, '"'), '"')
	}
	return dst
}

// The years 0000 to 9999, in Unix time.
const (
	firstSecond = -62167219200
	lastSecond  = 253402300799
)

// readTimeNote sets the detail and the shift.
func (s *speller) readTimeNote(note string) {
	if note == s.timeNote {
		return
	}
	if s.timeNote, s.detail = note, (timeDetail{}); note != "" && note[0] == noteTime {
		s.detail = parseTimeDetail(note[1:])
	}
	s.shift = zoneShift(s.Zone, s.detail.zone)
}

func (s *speller) appendTime(dst []byte, v float64, note string) ([]byte, bool) {
	s.readTimeNote(note)
	t, ok := after(s.Origin, v)
	t = t.plus(s.shift, s.detail.rest)
	clock, style := s.Clock, &s.Style
	if s.detail.clock != "" {
		clock, style = s.detail.clock, &Style{MinDecimals: s.detail.decimals}
	}
	if !ok || t.whole < 0 && !clock.isDated() || clock != "" && (t.whole > lastSecond || t.whole < firstSecond) {
		return dst, false
	}
	dst = append(dst, s.lead...)
	start := len(dst)
	if clock == "" {
		return s.finishNumber(appendFraction(strconv.AppendInt(dst, t.whole, 10), t.nanos, style), start), true
	}
	var buf [maxClockCell]byte
	text := clock.appendTime(buf[:0], t, style, cmp.Or(s.FractionMark, '.'), cmp.Or(s.detail.zone, s.Zone))
	first, second, paired := bytes.Cut(text, []byte{cellBreak})
	if dst = s.quote(append(dst, first...), start); paired {
		dst = s.appendBreak(dst)
		dst = s.quote(append(dst, second...), len(dst))
	}
	return s.align(dst, start), true
}

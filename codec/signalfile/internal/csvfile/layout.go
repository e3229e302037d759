package csvfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile/internal/record"
)

// A Layout is all that a table holds but its values.
type Layout struct {
	// Charset is that of the Preamble, or "" for UTF-8 or else Windows-1252.
	Charset string
	BOM     bool
	LineEnd string

	Delimiter    byte
	Spaced       bool // a space follows each delimiter
	Trailing     bool // a delimiter ends each row
	DecimalComma bool
	// Missing is the spelling of a missing sample.
	Missing string

	// Preamble is the lines above the numbers, as they were written.
	Preamble []string
	// NamesLine is the one of them that names the columns, from 1, or 0.
	NamesLine int
	// Columns has the style of each channel, the time's first.
	Columns []Style

	// Time is the time column's place in a row, from 1, or 0 if there is none.
	Time int
	// Origin is added to the time channel.
	Origin int64
	// Clock spells times that are not plain numbers. They count seconds, in Zone.
	Clock      pattern
	Zone       string
	ClockComma bool // before the fraction of a second
}

// NewLayout returns the plainest layout with these channels, of which the first
// may be the time.
func NewLayout(names []string, timed bool) *Layout {
	l := &Layout{LineEnd: "\n", Delimiter: ',', Columns: make([]Style, len(names))}
	for i := range l.Columns {
		l.Columns[i].Decimals = maxDecimals
	}
	if timed {
		l.Time = 1
	}
	l.setNames(names)
	return l
}

func (l *Layout) setNames(names []string) {
	cells := slices.Clone(names)
	for i, name := range cells {
		if strings.ContainsAny(name, ",\"\r\n") {
			cells[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
	}
	l.Preamble, l.NamesLine = []string{strings.Join(cells, ",")}, 1
}

// Plain returns the same table as any program reads it: UTF-8, commas, decimal
// points, ISO 8601 dates, empty cells for missing samples, and one header line.
func (l *Layout) Plain() *Layout {
	plain := &Layout{LineEnd: "\n", Delimiter: ',', Columns: slices.Clone(l.Columns), Time: l.Time, Origin: l.Origin, Clock: l.Clock, Zone: l.Zone}
	for i := range plain.Columns {
		plain.Columns[i].Quoted = false
	}
	if l.Clock.has("Dd") {
		plain.Clock = "Y-M-D"
		if l.Clock.has("Nn") {
			plain.Clock += "TH:N:S"
		}
		if l.Zone != "" {
			plain.Clock += "Z"
		}
	}
	names, inOrder := l.Names(), make([]string, len(l.Columns))
	for place := range inOrder {
		inOrder[place] = names[l.channelAt(place)]
	}
	plain.setNames(inOrder)
	return plain
}

// channelAt returns the channel that has a place in a row, counted from 0.
func (l *Layout) channelAt(place int) int {
	switch {
	case place+1 == l.Time:
		return 0
	case place < l.Time:
		return place + 1
	}
	return place
}

// Names returns a name for each channel. Those that the table does not name are
// time, ch1, ch2 and so on.
func (l *Layout) Names() []string {
	var cells []string
	if l.NamesLine != 0 {
		cells = headerCells(l.Preamble[l.NamesLine-1], l.Delimiter, l.Charset)
	}
	if l.Clock.has("|") && l.Time < len(cells) {
		cells = slices.Replace(cells, l.Time-1, l.Time+1, strings.TrimSpace(cells[l.Time-1]+" "+cells[l.Time]))
	}
	names := make([]string, len(l.Columns))
	for place := range names {
		switch channel := l.channelAt(place); {
		case place < len(cells) && cells[place] != "":
			names[channel] = cells[place]
		case place+1 == l.Time:
			names[channel] = "time"
		default:
			names[channel] = fmt.Sprint("ch", channel+1-min(l.Time, 1))
		}
	}
	return names
}

func (l *Layout) decimalMark() byte {
	if l.DecimalComma {
		return ','
	}
	return '.'
}

// The numbers of a marshalled layout's fields, which docs/csv.md describes.
const (
	fieldDialect record.Number = iota + 1
	fieldPreamble
	fieldNamesLine
	fieldColumn
	fieldTime
	fieldOrigin
	fieldClock
	fieldZone
	fieldMissing
	fieldCharset
)

var (
	delimiterCodes = []byte{',', ';', '\t', ' ', '|', noDelimiter}
	lineEndCodes   = []string{"\n", "\r\n", "\r"}
)

func (l *Layout) flags() []*bool {
	return []*bool{&l.DecimalComma, &l.BOM, &l.Spaced, &l.Trailing, &l.ClockComma}
}

func packFlags(flags []*bool) (bits uint64) {
	for i, set := range flags {
		if *set {
			bits |= 1 << i
		}
	}
	return bits
}

func unpackFlags(flags []*bool, bits uint64) {
	for i, set := range flags {
		*set = bits>>i&1 == 1
	}
}

// Marshal packs the layout into few bytes.
func (l *Layout) Marshal() []byte {
	var r record.Record
	delimiter, lineEnd := slices.Index(delimiterCodes, l.Delimiter), slices.Index(lineEndCodes, l.LineEnd)
	r.Uint(fieldDialect, packFlags(l.flags())<<5|uint64(lineEnd<<3|delimiter))
	for _, text := range l.Preamble {
		r.Bytes(fieldPreamble, []byte(text))
	}
	r.Uint(fieldNamesLine, uint64(l.NamesLine))
	for _, s := range l.Columns {
		lower, upper := s.Exponent == 'e', s.Exponent == 'E'
		flags := packFlags([]*bool{&lower, &upper, &s.Scientific, &s.Expanded, &s.AllOrNone, &s.Quoted})
		r.Text(fieldColumn, string(byte(s.Decimals))+strings.TrimRight(string([]byte{byte(s.Decimals - s.MinDecimals), byte(flags)}), "\x00"))
	}
	r.Uint(fieldTime, uint64(l.Time))
	r.Int(fieldOrigin, l.Origin)
	r.Text(fieldClock, string(l.Clock))
	r.Text(fieldZone, l.Zone)
	r.Text(fieldMissing, l.Missing)
	r.Text(fieldCharset, l.Charset)
	return r
}

// Unmarshal is the reverse of Marshal. It trusts nothing in data.
func Unmarshal(data []byte) (*Layout, error) {
	l := &Layout{LineEnd: "\n", Delimiter: ','}
	if err := record.Record(data).Each(l.setField); err != nil {
		return nil, err
	}
	_, knownZone := zoneOffset([]byte(l.Zone))
	_, knownCharset := charsetNamed(l.Charset)
	switch {
	case l.NamesLine > len(l.Preamble), l.Time > len(l.Columns), len(l.Columns) == 0,
		l.Delimiter == noDelimiter && len(l.Columns) > 1:
		return nil, errors.New("the table's layout contradicts itself")
	case l.Origin <= -1<<62, l.Origin >= 1<<62, l.Zone != "" && !knownZone, !isSafePattern(l.Clock):
		return nil, errors.New("the table's times have an unknown spelling")
	case !knownCharset, !isSafeMissing(l.Missing):
		return nil, errors.New("the table's text has an unknown spelling")
	}
	return l, nil
}

func (l *Layout) setField(f record.Field) error {
	valid := true
	switch f.Number {
	case fieldDialect:
		delimiter, lineEnd := int(f.Uint&7), int(f.Uint>>3&3)
		if valid = delimiter < len(delimiterCodes) && lineEnd < len(lineEndCodes); valid {
			l.Delimiter, l.LineEnd = delimiterCodes[delimiter], lineEndCodes[lineEnd]
		}
		unpackFlags(l.flags(), f.Uint>>5)
	case fieldPreamble:
		end, _ := lineEnd(append(slices.Clip(f.Bytes), '\n'))
		l.Preamble, valid = append(l.Preamble, string(f.Bytes)), end == len(f.Bytes) && len(l.Preamble) < headLines
	case fieldNamesLine:
		l.NamesLine, valid = int(f.Uint), f.Uint <= headLines
	case fieldColumn:
		var s Style
		s, valid = unpackStyle(f.Bytes)
		l.Columns, valid = append(l.Columns, s), valid && len(l.Columns) < codec.MaxChannels
	case fieldTime:
		l.Time, valid = int(f.Uint), f.Uint <= codec.MaxChannels
	case fieldOrigin:
		l.Origin = f.Int()
	case fieldClock:
		l.Clock = pattern(f.Bytes)
	case fieldZone:
		l.Zone = string(f.Bytes)
	case fieldMissing:
		l.Missing = string(f.Bytes)
	case fieldCharset:
		l.Charset = string(f.Bytes)
	}
	if !valid {
		return fmt.Errorf("field %d of the table's layout is out of range", f.Number)
	}
	return nil
}

func unpackStyle(data []byte) (Style, bool) {
	var packed [3]byte
	copy(packed[:], data)
	s := Style{Decimals: int(packed[0]), MinDecimals: int(packed[0]) - int(packed[1])}
	var lower, upper bool
	unpackFlags([]*bool{&lower, &upper, &s.Scientific, &s.Expanded, &s.AllOrNone, &s.Quoted}, uint64(packed[2]))
	if upper {
		s.Exponent = 'E'
	} else if lower || s.Scientific {
		s.Exponent = 'e'
	}
	return s, s.Decimals <= maxDecimals && s.MinDecimals >= 0 && s.MinDecimals <= s.Decimals
}

// isSafePattern reports whether p spells something that starts like a date or a time.
func isSafePattern(p pattern) bool {
	return p == "" || len(p) <= 32 && strings.Trim(string(p), patternLetters) == "" && p[:1].has("YyMmBbDdHhNn") && strings.Count(string(p), "|") <= 1
}

var safeMissing = expression(`^(?:[\pL\d#<?*][\pL\d#/<>?!*._]{0,15}|-[\d.]{1,15}|-{0,3}|[\x{2013}\x{2014}])$`)

// isSafeMissing reports whether text is sure to stay one cell, and no formula.
func isSafeMissing(text string) bool { return safeMissing().MatchString(text) }

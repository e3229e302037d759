package csvfile

import (
	"slices"
	"strings"

	"github.com/nutc/nutc/internal/signalfile/record"
)

// The numbers of a marshalled layout's fields, which docs/format/tables.md describes.
const (
	fieldDialect record.Number = iota + 1
	fieldPreamble
	fieldNamesLine
	fieldChannel
	fieldTime
	fieldOrigin
	fieldClock
	fieldZone
	fieldMissing
	fieldCharset
	fieldColumn
	fieldPreambleEnds
	fieldTimeUnit
)

// The fields of a fieldColumn, which has fieldOrigin, fieldClock and fieldZone too.
const (
	columnPlace record.Number = iota + 1
	columnFlags
	columnGap
	columnWidth
	columnWholeDigits
	columnExponentDigits record.Number = iota + 4
	columnUnit
	columnFractionMark
	columnMargin
)

var (
	delimiterCodes = []byte{',', ';', '\t', ' ', '|', noDelimiter}
	lineEndCodes   = []string{"\n", "\r\n", "\r"}
)

func (l *Layout) flags(clockComma *bool) []*bool {
	return []*bool{&l.DecimalComma, &l.BOM, &l.Spaced, &l.Trailing, clockComma, &l.RowNames}
}

func (c *Column) flags() []*bool { return []*bool{&c.Text, &c.Series, &c.Plus, &c.OrderGuessed} }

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

// Marshal packs the layout into few bytes. The first ten fields are enough to
// write a table that has only numbers and a time.
func (l *Layout) Marshal() []byte {
	var r record.Record
	var time Column
	if l.Time != 0 {
		time = l.Columns[l.Time-1]
	}
	clockComma := time.FractionMark == ','
	delimiter, lineEnd := slices.Index(delimiterCodes, l.Delimiter), slices.Index(lineEndCodes, l.LineEnd)
	r.Uint(fieldDialect, packFlags(l.flags(&clockComma))<<5|uint64(lineEnd<<3|delimiter))
	for _, text := range l.Preamble {
		r.Bytes(fieldPreamble, []byte(text))
	}
	r.Uint(fieldNamesLine, uint64(l.NamesLine))
	place := 0
	for _, i := range l.Channels() {
		if r.Text(fieldChannel, l.Columns[i].pack()); i < l.Time {
			place++
		}
	}
	r.Uint(fieldTime, uint64(place))
	time.marshalClock(&r)
	r.Text(fieldMissing, l.Missing)
	r.Text(fieldCharset, l.Charset)
	for i := range l.Columns {
		r.Text(fieldColumn, string(l.Columns[i].marshal(i, i+1 == l.Time)))
	}
	var ends []byte
	for _, end := range l.PreambleEnds {
		ends = append(ends, byte(slices.Index(lineEndCodes, end)))
	}
	r.Text(fieldPreambleEnds, string(ends))
	r.Text(fieldTimeUnit, l.TimeUnit)
	return r
}

func (c *Column) marshalClock(r *record.Record) {
	r.Int(fieldOrigin, c.Origin)
	r.Text(fieldClock, string(c.Clock))
	r.Text(fieldZone, c.Zone)
}

// marshal returns what the other fields do not say of column i, if anything.
func (c *Column) marshal(i int, isTheTime bool) (r record.Record) {
	r.Uint(columnFlags, packFlags(c.flags()))
	r.Text(columnGap, c.Gap)
	r.Uint(columnWidth, uint64(c.Width))
	r.Uint(columnWholeDigits, uint64(c.WholeDigits))
	r.Uint(columnExponentDigits, uint64(c.ExponentDigits))
	r.Text(columnUnit, c.Unit)
	r.Uint(columnMargin, uint64(c.Margin))
	if !isTheTime {
		c.marshalClock(&r)
	}
	if !isTheTime || c.FractionMark != ',' {
		r.Uint(columnFractionMark, uint64(c.FractionMark))
	}
	if len(r) > 0 {
		r.Uint(columnPlace, uint64(i))
	}
	return r
}

func (s *Style) pack() string {
	lower, upper := s.Exponent == 'e', s.Exponent == 'E'
	flags := packFlags([]*bool{&lower, &upper, &s.Scientific, &s.Expanded, &s.AllOrNone, &s.Quoted})
	return string(byte(s.Decimals)) + strings.TrimRight(string([]byte{byte(s.Decimals - s.MinDecimals), byte(flags)}), "\x00")
}

func (s *Style) unpack(data []byte) bool {
	var packed [3]byte
	copy(packed[:], data)
	s.Decimals, s.MinDecimals = int(packed[0]), int(packed[0])-int(packed[1])
	var lower, upper bool
	unpackFlags([]*bool{&lower, &upper, &s.Scientific, &s.Expanded, &s.AllOrNone, &s.Quoted}, uint64(packed[2]))
	if upper {
		s.Exponent = 'E'
	} else if lower || s.Scientific {
		s.Exponent = 'e'
	}
	return s.Decimals <= maxDecimals && s.MinDecimals >= 0
}

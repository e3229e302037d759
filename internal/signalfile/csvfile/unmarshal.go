package csvfile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/record"
)

// An unpacking is a layout whose fields are being read.
type unpacking struct {
	Layout
	channels   []Column // the time's first
	timePlace  int      // among the channels
	time       Column
	clockComma bool
	details    []record.Record // each fieldColumn
}

var errContradiction = errors.New("the table's layout contradicts itself")

// Unmarshal is the reverse of Marshal. It trusts nothing in data.
func Unmarshal(data []byte) (*Layout, error) {
	u := unpacking{Layout: Layout{LineEnd: "\n", Delimiter: ','}}
	if err := record.Record(data).Each(u.setField); err != nil {
		return nil, err
	}
	if err := u.placeColumns(); err != nil {
		return nil, err
	}
	return &u.Layout, u.validate()
}

func (u *unpacking) setField(f record.Field) error {
	valid := true
	switch f.Number {
	case fieldDialect:
		delimiter, lineEnd := int(f.Uint&7), int(f.Uint>>3&3)
		if valid = delimiter < len(delimiterCodes) && lineEnd < len(lineEndCodes); valid {
			u.Delimiter, u.LineEnd = delimiterCodes[delimiter], lineEndCodes[lineEnd]
		}
		unpackFlags(u.flags(&u.clockComma), f.Uint>>5)
	case fieldPreamble:
		u.Preamble, valid = append(u.Preamble, string(f.Bytes)), isOneLine(f.Bytes) && len(u.Preamble) < headLines
	case fieldNamesLine:
		u.NamesLine, valid = int(f.Uint), f.Uint <= headLines
	case fieldChannel:
		var c Column
		valid = c.unpack(f.Bytes) && len(u.channels) < codec.MaxChannels
		u.channels = append(u.channels, c)
	case fieldTime:
		u.timePlace, valid = int(f.Uint), f.Uint <= codec.MaxChannels
	case fieldOrigin, fieldClock, fieldZone:
		return u.time.setField(f)
	case fieldMissing:
		u.Missing = string(f.Bytes)
	case fieldCharset:
		u.Charset = string(f.Bytes)
	case fieldColumn:
		u.details, valid = append(u.details, f.Bytes), len(u.details) < maxColumns
	case fieldPreambleEnds:
		for _, code := range f.Bytes {
			if valid = valid && int(code) < len(lineEndCodes); valid {
				u.PreambleEnds = append(u.PreambleEnds, lineEndCodes[code])
			}
		}
	case fieldTimeUnit:
		u.TimeUnit, valid = string(f.Bytes), timeUnits[string(f.Bytes)] != 0
	}
	if !valid {
		return fmt.Errorf("field %d of the table's layout is out of range", f.Number)
	}
	return nil
}

func (c *Column) setField(f record.Field) error {
	small := int(min(f.Uint, maxWidth+1))
	switch f.Number {
	case columnFlags:
		unpackFlags(c.flags(), f.Uint)
	case columnGap:
		c.Gap = string(f.Bytes)
	case columnWidth:
		c.Width = small
	case columnMargin:
		c.Margin = small
	case columnWholeDigits:
		c.WholeDigits = small
	case columnExponentDigits:
		c.ExponentDigits = small
	case columnUnit:
		c.Unit = string(f.Bytes)
	case columnFractionMark:
		c.FractionMark = byte(f.Uint)
	case fieldOrigin:
		c.Origin = f.Int()
	case fieldClock:
		c.Clock = pattern(f.Bytes)
	case fieldZone:
		c.Zone = string(f.Bytes)
	}
	return nil
}

// placeColumns puts the time in its place among the channels, and the columns
// of text in theirs.
func (u *unpacking) placeColumns() error {
	if u.timePlace > len(u.channels) || len(u.channels) == 0 {
		return errContradiction
	}
	if u.Columns, u.Time = u.channels, u.timePlace; u.Time != 0 {
		if u.time.Style = u.channels[0].Style; u.clockComma {
			u.time.FractionMark = ','
		}
		u.Columns = slices.Insert(u.channels[1:], u.Time-1, u.time)
	}
	last := -1
	for _, detail := range u.details {
		var c Column
		place := 0
		err := detail.Each(func(f record.Field) error {
			if f.Number == columnPlace {
				place = int(min(f.Uint, maxColumns))
			}
			return c.setField(f)
		})
		switch {
		case err != nil:
			return err
		case place <= last, place > len(u.Columns), place == len(u.Columns) && !c.Text, c.Text && c.isTime():
			return errContradiction
		case c.Text:
			if u.Columns = slices.Insert(u.Columns, place, c); place < u.Time {
				u.Time++
			}
		default:
			_ = detail.Each(u.Columns[place].setField) // it was read once already
		}
		last = place
	}
	return nil
}

func (l *Layout) validate() error {
	_, knownCharset := charsetNamed(l.Charset)
	switch {
	case l.NamesLine > len(l.Preamble), len(l.Columns) > maxColumns, l.Delimiter == noDelimiter && len(l.Columns) > 1,
		l.PreambleEnds != nil && len(l.PreambleEnds) != len(l.Preamble):
		return errContradiction
	case !knownCharset, !isSafeMissing(l.Missing):
		return errors.New("the table's text has an unknown spelling")
	}
	for _, c := range l.Columns {
		_, knownZone := zoneOffset(c.Zone)
		switch {
		case c.Origin <= -1<<62, c.Origin >= 1<<62, !knownZone, !c.Clock.isSafe(), !slices.Contains([]byte{0, ',', ':'}, c.FractionMark):
			return errors.New("the table's times have an unknown spelling")
		case max(c.Width, c.Margin, c.WholeDigits, c.ExponentDigits) > maxWidth, len(c.Gap) > maxWidth, c.Unit != "" && !unitSuffix().MatchString(c.Unit):
			return errors.New("the table's numbers have an unknown spelling")
		}
	}
	return nil
}

var safeMissing = expression(`^(?:[\pL\d#<?*][\pL\d#/<>?!*._]{0,15}|-[\d.]{1,15}|-{0,3}|[\x{2013}\x{2014}])$`)

// isSafeMissing reports whether text is sure to stay one cell, and no formula.
func isSafeMissing(text string) bool { return text == "" || safeMissing().MatchString(text) }

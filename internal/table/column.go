// Package table sees a signal as named columns of numbers, text and times, where the
// codec sees only frames and their notes. The commands use it for flags that name a
// column or a time, and the wrappers for other languages to exchange whole tables.
package table

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/csvfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

// A ColumnType says what a column's cells hold, and so which of a [Row]'s methods apply.
type ColumnType string

// The types of column. The last four hold an [Instant] in each cell.
const (
	Numbers      ColumnType = "numbers"
	WholeNumbers ColumnType = "whole" // numbers that are written with no decimals
	Text         ColumnType = "text"

	Dates      ColumnType = "dates"   // seconds since 1970 on a clock with no zone
	ZonedDates ColumnType = "zoned"   // seconds since 1970 in UTC
	Elapsed    ColumnType = "elapsed" // seconds since midnight, or since some start
	Ticks      ColumnType = "ticks"   // times in any unit, with more digits than a float64 may hold
)

// A Column describes a column of a table.
type Column struct {
	Name string
	Type ColumnType
	// Time makes it the table's time. At most one column is.
	Time bool
	// Series says that its cells name the series of a long table.
	Series bool
	// Exact asks an encoder to keep a column of numbers exactly. All others always are.
	Exact bool
	// First is a date near those of a column of dates, which [NewFormat] counts them from.
	First Instant
}

// An Instant is a time, to nine decimals.
type Instant struct {
	// Whole and Billionths count the column's unit.
	Whole, Billionths int64
	// Offset is the seconds by which the clock of a zoned date is ahead of UTC.
	Offset int64
}

// NewFormat returns the format of a table that is made from values, by [Row.Store]. It can
// have no Elapsed or Ticks, and one column of Text may name the series.
func NewFormat(rate float64, columns []Column) (codec.Format, error) {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = strings.NewReplacer("\r", " ", "\n", " ").Replace(c.Name)
	}
	f, layout := codec.Format{Rate: rate, Encoding: codec.Table}, csvfile.NewLayout(names, false)
	for i, c := range columns {
		switch stored := &layout.Columns[i]; {
		case c.Time && (f.Timed || c.Type == Text), c.Series && (f.Series || c.Type != Text):
			return f, fmt.Errorf("column %q: a table has at most one time, which is not text, and one name of a series, which is", c.Name)
		case c.Type == Numbers:
		case c.Type == WholeNumbers:
			stored.Decimals = 0
		case c.Type == Text:
			*stored, f.Notes = csvfile.Column{Text: true, Series: c.Series}, true
		case c.Type == Dates, c.Type == ZonedDates:
			*stored, f.Notes = csvfile.DateColumn(c.First.Whole, c.First.Offset, c.Type == ZonedDates), true
		default:
			return f, fmt.Errorf("column %q cannot be made with the type %q", c.Name, c.Type)
		}
		if f.Series = f.Series || c.Series; c.Time {
			layout.Time, f.Timed = i+1, true
		}
	}
	for _, i := range layout.Channels() {
		f.Exact = append(f.Exact, columns[i].Exact || columns[i].Type == Dates || columns[i].Type == ZonedDates)
	}
	if f.Channels = len(f.Exact); f.Channels == 0 {
		return f, errors.New("a table needs a column that is not text")
	} else if len(columns) > codec.MaxChannels {
		return f, fmt.Errorf("a table has at most %d columns, not %d", codec.MaxChannels, len(columns))
	}
	f.Metadata = (&origin.Origin{Kind: origin.CSV, Table: layout}).Marshal()
	_, err := origin.Of(f)
	return f, err
}

// columnsOf is the reverse of NewFormat, for any layout.
func columnsOf(l *csvfile.Layout) []Column {
	columns := make([]Column, len(l.Columns))
	for i, name := range l.ColumnNames() {
		stored := &l.Columns[i]
		columns[i] = Column{Name: name, Type: typeOf(stored), Time: i+1 == l.Time, Series: stored.Series}
	}
	return columns
}

func typeOf(c *csvfile.Column) ColumnType {
	switch times, clock, dates := c.Timing(); {
	case c.Text:
		return Text
	case dates && c.Zone != "":
		return ZonedDates
	case dates:
		return Dates
	case clock:
		return Elapsed
	case times:
		return Ticks
	case c.Decimals == 0:
		return WholeNumbers
	default:
		return Numbers
	}
}

// TextColumns returns the names of a table's columns, other than the time, that
// do not hold numbers. They come back exactly under every target.
func TextColumns(f codec.Format) []string {
	if o, _ := origin.Of(f); o.Table != nil {
		return o.Table.TextColumns()
	}
	return nil
}

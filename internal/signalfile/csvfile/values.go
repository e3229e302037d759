package csvfile

import (
	"fmt"
	"math"
	"strings"

	"github.com/nutc/nutc/codec"
)

// Values gives the cells of a row that are not plain numbers as values, with no
// spelling, and makes the notes of such values.
type Values struct {
	w     Writer  // for its row of notes
	ahead []int64 // the seconds by which each column's zone is ahead of UTC
	blank bool    // that row is as it is with no notes
}

// NewValues returns an empty row of a table.
func NewValues(l *Layout) *Values {
	v := &Values{w: Writer{layout: l, channels: l.channelOf(), row: make([]string, keyCell+len(l.Columns))}}
	for i := range l.Columns {
		offset, _ := zoneOffset(l.Columns[i].Zone)
		v.w.spellers, v.ahead = append(v.w.spellers, l.speller(i)), append(v.ahead, offset)
	}
	return v
}

// Channel returns a column's channel, or −1 for one of text.
func (v *Values) Channel(column int) int { return v.w.channels[column] }

// Timing says whether a column holds times, whether those are spelled by a clock, and
// whether that shows dates.
func (c *Column) Timing() (times, clock, dates bool) {
	return c.isTime(), c.Clock != "", c.Clock.isDated()
}

// Load takes a frame's notes, and reports whether the frame is a row.
func (v *Values) Load(notes []codec.Note) bool {
	if !v.blank || len(notes) > 0 {
		v.w.gather(notes)
	}
	v.blank = len(notes) == 0
	return v.w.row[keyWidth] != noRow
}

// Text returns a cell of text as UTF-8. An empty cell is missing, unless it is quoted.
func (v *Values) Text(column int) (string, bool) {
	cell := strings.Trim(v.w.row[keyCell+column], " \t")
	if cell == "" {
		return "", false
	}
	if cell[0] == '"' {
		cell = string(unquoted([]byte(cell)))
	}
	return toUTF8(cell, v.w.layout.Charset), true
}

// Time returns what a sample of a column of times stands for. A date with a zone is
// in UTC, and its own clock is ahead of that by the offset.
func (v *Values) Time(column int, sample float64) (whole, nanos, offset int64, ok bool) {
	s := &v.w.spellers[column]
	s.readTimeNote(v.w.row[keyCell+column])
	t, ok := after(s.Origin, sample)
	t = t.plus(-v.ahead[column], s.detail.rest)
	return t.whole, t.nanos, v.ahead[column] + s.shift, ok
}

// DateColumn returns a column of dates in ISO 8601, whose samples count from a first
// one. If they have a zone, that is the offset.
func DateColumn(first, offset int64, zoned bool) Column {
	if !zoned {
		return Column{Origin: first, Clock: "Y-M-D H:N:S"}
	}
	zone, offset := zoneAt(offset)
	return Column{Origin: first + offset, Clock: "Y-M-D H:N:SZ", Zone: zone}
}

// zoneAt spells an offset. One that cannot be spelled gives way to UTC.
func zoneAt(offset int64) (string, int64) {
	const minute, hour = 60, 3600
	if offset%minute != 0 || offset < -14*hour || offset > 14*hour {
		offset = 0
	}
	sign, size := '+', offset
	if offset < 0 {
		sign, size = '-', -offset
	}
	return fmt.Sprintf("%c%02d:%02d", sign, size/hour, size%hour/minute), offset
}

// SetText sets a cell of text.
func (v *Values) SetText(column int, text string) error {
	l, key := v.w.layout, keyCell+column
	if l.Columns[column].Series {
		if key = keySeries; strings.Contains(text, seriesBreak) {
			return fmt.Errorf("the name of a series cannot have a zero byte, as %q has", text)
		}
	}
	if v.w.row[key] = l.quoted(text); v.w.row[key] == text && (text == "" || strings.Trim(text, " \t") != text) {
		v.w.row[key] = `"` + text + `"`
	}
	return nil
}

// SetDate sets a cell of a [DateColumn], and returns its sample.
func (v *Values) SetDate(column int, seconds, nanos, offset int64) (float64, error) {
	s, detail := &v.w.spellers[column], timeDetail{}
	if s.Zone != "" && offset != v.ahead[column] {
		detail.zone, offset = zoneAt(offset)
	}
	var sample float64
	sample, detail.rest, _ = instant{seconds + v.ahead[column], 0}.plus(0, nanos).since(s.Origin)
	if seconds < firstSecond-offset || seconds > lastSecond-offset {
		return math.NaN(), fmt.Errorf("a date must lie in the years 0 to 9999, and one is %d s from 1970", seconds)
	}
	if detail != (timeDetail{}) {
		v.w.row[keyCell+column] = string(detail.appendNote(nil))
	}
	return sample, nil
}

// AppendNotes appends the notes of the cells that were set, and empties the row.
func (v *Values) AppendNotes(notes []codec.Note, frame int) []codec.Note {
	for key, text := range v.w.row {
		if text != "" {
			notes, v.w.row[key] = append(notes, codec.Note{Frame: frame, Key: key, Text: text}), ""
		}
	}
	return notes
}

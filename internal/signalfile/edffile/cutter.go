package edffile

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A cutter makes an excerpt's times count from its own start.
type cutter struct {
	shift    time.Duration // in whole seconds, as a header's start is
	onset    time.Duration // of the first record
	surveyed bool
	pending  []string // annotations that have yet to find room
	room     int      // the bytes that a record has for them
	left     int
	warn     stream.Warner
}

func newCutter(h *Header, p *Part, onset time.Duration, warn stream.Warner) *cutter {
	c := &cutter{shift: max(0, onset.Truncate(time.Second)), onset: onset, warn: warn}
	switch {
	case !h.Annotated() && onset != c.shift:
		warn.Warnf("a plain %s header has no fractions of a second, so its start time is %s s early", h.Name(), formatSeconds(onset-c.shift))
	case !h.Annotated():
	case p.Survey == nil:
		c.room = h.texts[0].Count * h.Width
		warn.Warnf("the excerpt has the annotations that were stored in its records, whatever their times")
	default:
		c.surveyed, c.left = true, p.Survey.left
		sorted := slices.SortedStableFunc(slices.Values(p.Survey.annotations), func(a, b annotation) int { return cmp.Compare(a.onset, b.onset) })
		for _, a := range sorted {
			c.add(a)
		}
		c.makeRoom(h, p.records(h), p.Survey.end)
	}
	return c
}

func (c *cutter) add(a annotation) {
	a.onset -= c.shift
	c.pending = append(c.pending, a.String())
}

// makeRoom widens the records' first signal of annotations until all of them fit.
func (c *cutter) makeRoom(h *Header, records int64, end time.Duration) {
	last := (end - c.shift).Truncate(time.Second)
	if (h.Discontinuous() || h.duration%time.Second != 0 || c.onset != c.shift) && len(c.pending) > 0 {
		last++ // for the longest fraction
	}
	reserved := len(timeKeeping(last))
	for c.room = h.texts[0].Count * h.Width; c.room < maxText/2 && len(c.pending) > 0; c.room += (c.room/h.Width/4 + 1) * h.Width {
		rest := c.pending
		for record := int64(0); record < records && len(rest) > 0; record++ {
			rest = rest[fitting(rest, c.room-reserved):]
		}
		if len(rest) == 0 {
			return
		}
	}
}

// fitting returns how many of the first lists fit in so many bytes.
func fitting(lists []string, room int) int {
	for i, list := range lists {
		if room -= len(list); room < 0 {
			return i
		}
	}
	return len(lists)
}

// annotate replaces the texts of the record that has this onset. With no survey it
// keeps their annotations whatever their times, so that excerpts in a row lose none.
func (c *cutter) annotate(texts []string, onset time.Duration) {
	if len(texts) == 0 {
		return
	}
	for i := 0; i < len(texts) && !c.surveyed; i++ {
		lists, unreadable := parseAnnotations(texts[i])
		c.left += unreadable
		for _, a := range lists {
			if len(a.String())+len(timeKeeping(onset)) > c.room || len(c.pending) > maxSurveyed/c.room {
				c.left++
			} else {
				c.add(a)
			}
		}
	}
	clear(texts)
	texts[0] = timeKeeping(onset - c.shift)
	n := fitting(c.pending, c.room-len(texts[0]))
	texts[0], c.pending = texts[0]+strings.Join(c.pending[:n], ""), c.pending[n:]
}

func (c *cutter) close() {
	if n := c.left + len(c.pending); n > 0 {
		c.warn.Warnf("leaving out %s that could not be read or found no room", plural.Count(n, "annotation"))
	}
}

// moveStart makes a header's date and time later by the shift. The + forms have
// the date again, with its century, in the recording's description.
func (c *cutter) moveStart(header []byte) {
	if c.shift == 0 {
		return
	}
	const prefix, longForm = "Startdate ", "02-Jan-2006"
	var day, month, year, hour, minute, second int
	fields := strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return ' '
		}
		return r
	}, dateField.text(header)+" "+timeField.text(header))
	if _, err := fmt.Sscanf(fields, "%d %d %d %d %d %d", &day, &month, &year, &hour, &minute, &second); err != nil {
		c.warn.Warnf("the header's start cannot be read as a date and a time, so it is not moved on by the %s s that are left out", formatSeconds(c.shift))
		return
	}
	year = 1985 + (year+15)%100
	described := header[recordingField.at:][:recordingField.size]
	long, err := time.Parse(longForm, string(described[len(prefix):][:len(longForm)]))
	hasLong := err == nil && bytes.HasPrefix(described, []byte(prefix))

	start := time.Date(year, time.Month(month), day, hour, minute, second, 0, time.UTC)
	moved := start.Add(c.shift)
	timeField.set(header, moved.Format("15.04.05"))
	if days := moved.Truncate(24 * time.Hour).Sub(start.Truncate(24 * time.Hour)); days > 0 {
		dateField.set(header, moved.Format("02.01.06"))
		if hasLong {
			copy(described[len(prefix):], strings.ToUpper(long.Add(days).Format(longForm)))
		}
	}
}

package csvfile

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/nutc/nutc/codec"
)

// A Period chooses rows by their times.
type Period struct {
	start, length float64 // in the time channel's unit
	time          speller
	key           int  // of the time's notes
	byWallClock   bool // the start has no zone, so each row counts in its own
	inside        bool // the last row that had a time was
}

// Period returns the one that starts at a time and lasts some seconds. The time
// is spelled as the time column's are, or in any other way that a table may spell one.
func (l *Layout) Period(start string, seconds float64) (*Period, error) {
	if l.Time == 0 {
		return nil, errors.New("the table has no time column")
	}
	p := &Period{time: l.speller(l.Time - 1), key: keyCell + l.Time - 1}
	c, unit := p.time.Column, l.TimeUnit
	if unit == "" && c.Clock == "" {
		unit = unixUnit(float64(c.Origin))
	}
	perUnit := 1.0
	if unit != "" {
		perUnit = timeUnits[unit]
	}
	p.length = seconds / perUnit * (1 - 1e-12) // a row at the very end is outside, however the sum is rounded

	var n number
	s, shape, isTime := c.parseAnyTime([]byte(start))
	switch isNumber := c.Clock == "" && n.scan([]byte(start)); {
	case isNumber && c.Origin == 0:
		p.start, _ = n.float([]byte(start))
		return p, nil
	case isNumber:
		s.instant, isTime = n.instant()
	case !isTime:
	case c.OrderGuessed && shape != c.Clock:
		return nil, fmt.Errorf("the table does not show the order of its dates, so spell the time as it does, as in %q", p.example())
	case c.Clock != "":
		s.instant, isTime = c.onClock(s, shape)
		p.byWallClock = s.zone == nil
	default:
		if s.instant, isTime = c.inUnit(s, shape, unit); !isTime {
			return nil, errors.New("the table's times are plain numbers, and not dates")
		}
	}
	if !isTime {
		return nil, fmt.Errorf("%q is not a time like the table's, such as %q", start, p.example())
	}
	p.start, _, _ = s.since(c.Origin)
	return p, nil
}

func (p *Period) example() string {
	text, _ := p.time.appendTime(nil, 0, "")
	return strings.NewReplacer(`"`, "", string(p.time.layout.Delimiter), " ").Replace(strings.TrimSpace(string(text)))
}

func (c *Column) parseAnyTime(text []byte) (s stamp, p pattern, ok bool) {
	own := pattern(strings.ReplaceAll(string(c.Clock), string(cellBreak), " "))
	if s, ok = own.parse(text); ok && own != "" {
		return s, c.Clock, true
	}
	if p = shapeOf(text); p.has("1") && (c.Clock == "" || c.Clock[0] == 'Y') { // nothing shows its order
		return s, p, false
	}
	p = p.ordered(c.Clock.order())
	s, ok = p.parse(text)
	_, knownZone := zoneOffset(string(s.zone))
	return s, p, ok && knownZone && p != ""
}

// onClock returns a stamp as the column's clock shows it. A time of day alone is on the first day.
func (c *Column) onClock(s stamp, p pattern) (instant, bool) {
	const day = 86400
	t := s.plus(-zoneShift(c.Zone, string(s.zone)), 0)
	if c.Clock.isDated() && !p.isDated() {
		return t.plus(c.Origin-(c.Origin%day+day)%day, 0), true
	}
	return t, p.isDated() == c.Clock.isDated() && p.has("Yy") == c.Clock.has("Yy")
}

// dayOf1970 is the number of 1 January 1970 in the counts of days: a spreadsheet's, and astronomers'.
var dayOf1970 = map[string]float64{"d": 25569, "mjd": 40587, "jd": 2440587.5}

// inUnit returns a date as a number in a column of Unix times or of days.
func (c *Column) inUnit(s stamp, p pattern, unit string) (instant, bool) {
	t := s.plus(-zoneShift("", string(s.zone)), 0)
	if first, counted := dayOf1970[unit]; counted && c.Origin == 0 {
		scale := math.Pow10(min(c.Decimals, 9)) // days are rounded, so a row may be just before its time
		days := math.Round((first+float64(t.whole)/86400)*scale) / scale
		t, ok := after(0, days)
		return t, ok && p.has("Yy")
	}
	if c.Origin == 0 || !p.has("Yy") || timeUnits[unit] > 1 || timeUnits[unit] == 0 || t.whole > 4e9 || t.whole < 0 {
		return t, false
	}
	scale := int64(math.Round(1 / timeUnits[unit]))
	return instant{t.whole * scale, 0}.plus(0, t.nanos*scale), true
}

// Has reports whether the next row is in the period, given its time and its
// notes. A row with no time goes with the one above it.
func (p *Period) Has(time float64, notes []codec.Note) bool {
	if math.IsNaN(time) {
		return p.inside
	}
	for _, note := range notes {
		if p.byWallClock && note.Key == p.key {
			p.time.readTimeNote(note.Text)
			time += float64(p.time.shift)
		}
	}
	p.inside = time >= p.start && time-p.start < p.length
	return p.inside
}

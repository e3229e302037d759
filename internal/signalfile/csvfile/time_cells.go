package csvfile

import "math"

// A clockReader is what a source needs to read times.
type clockReader struct {
	paired bool    // a date and its time take two cells
	other  pattern // the last spelling seen that is not the column's
	joined []byte
	usual  []byte // a cell that the column spells, if its pattern has only fields of a fixed width
	// The last zone seen that is not the column's.
	zone  string
	shift int64

	// The current cell.
	cell   []byte
	stamp  stamp
	detail timeDetail
	read   pattern // which one it was read by
}

// join returns a cell without its quotes, or a pair of them with a cellBreak between.
func (k *clockReader) join(text []byte, delimiter byte) []byte {
	if !k.paired {
		return bare(text)
	}
	var room [4][]byte
	k.joined = clockCellOf(k.joined[:0], split(room[:0], text, delimiter), 0, true)
	return k.joined
}

// clockCellOf appends a row's date and time, which may take two cells.
func clockCellOf(dst []byte, cells [][]byte, i int, paired bool) []byte {
	if i >= len(cells) {
		return dst
	}
	if dst = append(dst, bare(cells[i])...); !paired || i+1 == len(cells) || len(bare(cells[i]))+len(bare(cells[i+1])) == 0 {
		return dst
	}
	return append(append(dst, cellBreak), bare(cells[i+1])...)
}

// readEpoch returns the number that was scanned, less the column's origin.
func (c *source) readEpoch() (float64, content) {
	t, ok := c.scanned.instant()
	if !ok {
		return math.NaN(), word
	}
	c.clocks.detail, c.scanned.how = timeDetail{}, shortest
	return c.sinceOrigin(t)
}

func (c *source) sinceOrigin(t instant) (float64, content) {
	v, rest, ok := t.since(c.Origin)
	if c.clocks.detail.rest = rest; !ok {
		return math.NaN(), word
	}
	return v, sample
}

// readClock returns the seconds from the column's origin to a date or a time.
func (c *source) readClock(cell []byte) (float64, content) {
	k := &c.clocks
	k.cell, k.detail = cell, timeDetail{}
	if !k.parse(c.Clock) && (k.other == "" || !k.parse(k.other)) && !c.reshape() {
		return math.NaN(), word
	}
	t := k.stamp.instant
	if zone := k.stamp.zone; zone != nil && string(zone) != c.Zone {
		if string(zone) != k.zone {
			if _, ok := zoneOffset(string(zone)); !ok {
				return math.NaN(), word
			}
			k.zone, k.shift = string(zone), zoneShift(c.Zone, string(zone))
		}
		k.detail.zone, t.whole = k.zone, t.whole-k.shift
	}
	v, content := c.sinceOrigin(t)
	if content == sample && c.isLikeUsual() {
		return v, usual
	}
	return v, content
}

// isLikeUsual is the quick way with most times: those that differ only in their
// digits from one that is known to come back.
func (c *source) isLikeUsual() bool {
	k := &c.clocks
	if fraction := &k.stamp.fraction; len(c.text) != len(k.usual) || k.read != c.Clock || k.detail != (timeDetail{}) || k.stamp.carries ||
		fraction.decimals > c.MinDecimals && fraction.mantissa%10 == 0 {
		return false
	}
	for i, b := range c.text {
		if b != k.usual[i] && (!isDigit(b) || !isDigit(k.usual[i])) {
			return false
		}
	}
	return true
}

func (k *clockReader) parse(p pattern) (ok bool) {
	k.read = p
	k.stamp, ok = p.parse(k.cell)
	return ok
}

// reshape finds the spelling of a cell that does not have the column's, and reads it by that.
func (c *source) reshape() bool {
	k := &c.clocks
	shape := shapeOf(k.cell)
	if shape == "" || shape.isDated() != c.Clock.isDated() || shape.has("Yy3") != c.Clock.has("Yy") || shape.has("|") != k.paired {
		return false
	}
	orders := []string{c.Clock.order()}
	if c.OrderGuessed {
		orders = append(orders, "dmy", "mdy")
	}
	for _, order := range orders {
		if k.parse(shape.ordered(order)) {
			k.other = k.read.without(k.stamp.unpadded)
			return true
		}
	}
	return false
}

// timeNoteOf is noteOf for a time. It tries the notes that recur before the one that cannot.
func (r *Reader) timeNoteOf(c *source, v float64) string {
	k := &c.clocks
	if c.OrderGuessed && k.read.order() != c.Clock.order() {
		r.notice(otherDateOrder, "%.40q shows that the dates above it were read in the wrong order. They come back as they were, "+
			"but the sample rate and a choice of rows by date need CSVOptions.DateOrder %s", bare(c.text), k.read.order())
	}
	detail, note := k.detail, ""
	if detail != (timeDetail{}) {
		r.note = detail.appendNote(r.note[:0])
		note = c.strings.of(r.note)
	}
	if r.spells(c, v, note, false) {
		if note == "" && len(c.text) != len(k.usual) && c.Clock.isDated() && !c.Clock.has("mdehnsBbUWwPpJ") {
			k.usual = append(k.usual[:0], c.text...)
		}
		return note
	}
	by := func(p pattern) bool {
		detail.clock, detail.decimals = p, k.stamp.fraction.decimals
		r.note = detail.appendNote(r.note[:0])
		note = c.strings.of(r.note)
		return p != "" && r.spells(c, v, note, false)
	}
	if c.Clock != "" && (by(k.other) || by(c.Clock) || c.reshape() && by(k.other)) {
		return note
	}
	return string(noteLiteral) + string(c.text)
}

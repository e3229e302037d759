package csvfile

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// isCompactDate reports whether a column of whole numbers holds dates, such as 202403140930.
func (s *survey) isCompactDate(i int) bool {
	cell := s.body[0].cell(i)
	if s.TimeUnit != "" || !timeName().MatchString(s.labels(s.names)[i]) && len(cell) < len("202403140930") {
		return false
	}
	shape := shapeOf(cell)
	return strings.HasPrefix(string(shape), "YMD") && s.tryPattern(shape, i).fits == len(s.body)
}

// A trial is what came of reading a column by a pattern.
type trial struct {
	pattern
	fits        int
	first       stamp
	least, most int64
}

// tryPattern counts the rows that p reads, and drops from it the leading zeros
// that they do not have.
func (s *survey) tryPattern(p pattern, i int) trial {
	t := trial{least: math.MaxInt64, most: math.MinInt64}
	var unpadded letterSet
	for _, r := range s.body {
		stamp, ok := p.parse(clockCellOf(nil, r.cells, i, p.has("|")))
		if ok && t.fits == 0 {
			_, ok = zoneOffset(string(stamp.zone))
			t.first = stamp
		}
		if ok {
			t.fits, t.least, t.most = t.fits+1, min(t.least, stamp.whole), max(t.most, stamp.whole)
			unpadded |= stamp.unpadded
		}
	}
	if both := setOf('M') | setOf('D'); unpadded&both != 0 && p.has("/") { // as spreadsheets in the United States write
		unpadded |= both
	}
	t.pattern = p.without(unpadded)
	return t
}

// clockShape returns the shape of the dates and times in column i, and in the
// next column if one of the two has only dates and the other their times.
func (s *survey) clockShape(i int, canPair bool) (pattern, row) {
	// Of the first few, the longest is the most likely to be whole: a spreadsheet leaves out 00:00.
	var first row
	found := 0
	for _, r := range s.body {
		if r.kind(i) == clockCell || s.kinds[i] == numberCell {
			if len(r.cell(i)) > len(first.cell(i))+3 || found == 0 {
				first = r
			}
			if found++; found == 4 {
				break
			}
		}
	}
	shape := shapeOf(first.cell(i))
	if shape.has("|") {
		return "", first
	}
	if pair := shapeOf(clockCellOf(nil, first.cells, i, true)); canPair && pair.has("|") && pair.has("H") && pair.isDated() && shape.isDated() != shape.has("H") {
		return pair, first
	}
	return shape, first
}

// clockColumn returns the spelling and the origin of a column of dates or times,
// and whether they change at all.
func (s *survey) clockColumn(i int, canPair, isTheTime bool) (c Column, changes bool) {
	shape, first := s.clockShape(i, canPair)
	orders := []string{"dmy", "mdy"}
	switch {
	case shape == "":
		return c, false
	case s.DateOrder != "":
		orders = []string{s.DateOrder}
	case !shape.has("1"), strings.Contains(string(shape), "1.") && shape.has("Y"): // nobody writes the month first with dots
		orders = orders[:1]
	case shape.has("3"):
		orders = append(orders, "ymd")
	}
	if shape.has("Pp") && len(orders) > 1 { // AM and PM go with the month first
		orders[0], orders[1] = orders[1], orders[0]
	}
	var trials []trial
	for _, order := range orders {
		trials = append(trials, s.tryPattern(shape.ordered(order), i))
	}
	// Of the orders that fit best, the one that makes the rows closest in time is the likeliest.
	slices.SortStableFunc(trials, func(a, b trial) int { return cmp.Or(b.fits-a.fits, cmp.Compare(a.most-a.least, b.most-b.least)) })
	best := trials[0]
	if best.fits == 0 || best.pattern == "" {
		if isTheTime {
			s.warnf("line %d, column %d: %.40q is no valid time in the order %s, so the times are kept as text", first.number, i+1, first.cell(i), strings.Join(orders, " or "))
		}
		return c, false
	}
	c = Column{Clock: best.pattern, Zone: string(best.first.zone)}
	if c.Clock.isDated() {
		c.Origin = best.first.whole
	}
	if c.OrderGuessed = len(trials) > 1 && trials[1].fits == best.fits && !s.isUsualOrder(best, trials[1:]); c.OrderGuessed && isTheTime {
		s.warnf("line %d, column %d: in %q, nothing says which is the day and which the month. It is read as %s, and comes back as it was; "+
			"CSVOptions.DateOrder %s or CSVOptions.DateOrder %s settles it", first.number, i+1, first.cell(i), best.order(), best.order(), trials[1].order())
	}
	return c, best.least < best.most || s.changesOf(i) > 0
}

// isUsualOrder reports whether the only other order that fits is 24/01/13, which is rare but with hyphens.
func (s *survey) isUsualOrder(best trial, others []trial) bool {
	return !best.has("-") && !slices.ContainsFunc(others, func(t trial) bool { return t.fits == best.fits && t.order() != "ymd" })
}

// changesOf counts the rows whose cell i differs from the one above.
func (s *survey) changesOf(i int) (n int) {
	for k := 1; k < len(s.body); k++ {
		if string(s.body[k].cell(i)) != string(s.body[k-1].cell(i)) {
			n++
		}
	}
	return n
}

// epochOrigin returns the whole part of the first time in a column of Unix
// times, and otherwise 0.
func (s *survey) epochOrigin(i int) (origin int64) {
	for _, r := range s.body {
		var n number
		if !n.scan(r.cell(i)) {
			continue
		}
		t, ok := n.instant()
		if !ok || n.exponent != 0 || origin == 0 && t.whole < 5e8 {
			return 0
		}
		origin = cmp.Or(origin, t.whole)
	}
	return origin
}

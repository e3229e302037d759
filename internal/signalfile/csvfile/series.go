package csvfile

import (
	"math"
	"slices"
)

// A long table has a row for each reading, and one or more columns that say
// which sensor it is from. They are found by trying them: such a column makes
// the samples easier to predict, and tells apart rows that have the same time.

var seriesName = expression(`(?i)^_{0,2}(?:(?:entity|sensor|device|station|metric|measurement|field|tag|channel|series|signal|variable|parameter|` +
	`topic|node|mote|host|site|probe|meter|logger|statistic|item)[ _.]?(?:id|name|no|code)?|name|key)_{0,2}$`)

// A grouping gives each row of the head the number of its group.
type grouping struct {
	of     []int
	groups int
}

// split returns the grouping that also tells apart rows whose cells in a column differ.
func (g grouping) split(rows []row, cell int) grouping {
	type key struct {
		group int
		label string
	}
	numbers, of := map[key]int{}, make([]int, len(rows))
	for i, r := range rows {
		k := key{g.of[i], string(r.cell(cell))}
		if _, known := numbers[k]; !known {
			numbers[k] = len(numbers)
		}
		of[i] = numbers[k]
	}
	return grouping{of, len(numbers)}
}

// bits estimates what a column costs, if each sample is predicted by the last of its group.
func (g grouping) bits(values []float64, resolution float64) (bits float64) {
	last, above := slices.Repeat([]float64{math.NaN()}, g.groups), 0.0
	for i, v := range values {
		if math.IsNaN(last[g.of[i]]) {
			last[g.of[i]] = above
		}
		if step := math.Abs(v-last[g.of[i]]) / resolution; step < math.MaxFloat64 {
			_, size := math.Frexp(1 + step)
			bits, last[g.of[i]], above = bits+float64(size), v, v
		}
	}
	return bits
}

// stalls counts the rows whose time is not after the last of their group.
func (g grouping) stalls(times []float64) (n int) {
	last := slices.Repeat([]float64{math.Inf(-1)}, g.groups)
	for i, t := range times {
		if t <= last[g.of[i]] {
			n++
		}
		last[g.of[i]] = t
	}
	return n
}

// A seriesSearch weighs groupings of the head's rows.
type seriesSearch struct {
	rows        []row
	times       []float64
	measured    [][]float64
	resolutions []float64
	endless     bool // more rows follow the head
}

func (s *seriesSearch) bits(g grouping) (bits float64) {
	for i, values := range s.measured {
		bits += g.bits(values, s.resolutions[i])
	}
	return bits
}

// improves reports whether finer, which a column has split from g, is the better grouping.
func (s *seriesSearch) improves(g, finer grouping, isText, isNamed bool) bool {
	rows := len(s.rows)
	switch {
	case finer.groups == g.groups: // a table that is sorted by sensor shows only the first here
		return isNamed && isText && s.endless
	case isNamed && s.endless && rows < fewestToJudge:
		return true
	case 2*finer.groups > rows:
		return false
	}
	gain := (s.bits(g) - s.bits(finer)) / float64(rows*len(s.measured))
	separates := 2*finer.stalls(s.times) < g.stalls(s.times)
	return isNamed && gain > -0.05 || separates && gain > -0.5 || isText && rows >= fewestToJudge && gain > 1
}

// findSeries marks the columns that name each row's sensor.
func (r *Reader) findSeries(s *survey, values [][]float64, endless bool) {
	const mostMeasured, mostTried = 8, 32
	search := seriesSearch{rows: s.body, endless: endless}
	var candidates []*source
	for i := range r.sources {
		switch c := &r.sources[i]; {
		case i+1 == r.Layout.Time:
			search.times = values[i]
		case c.blank && c.exact:
		case c.Text || c.Decimals == 0 && !c.isTime() && (c.exact || seriesName().MatchString(c.name)):
			candidates = append(candidates, c)
		case !c.exact && len(search.measured) < mostMeasured:
			search.measured, search.resolutions = append(search.measured, values[i]), append(search.resolutions, math.Pow10(-c.Decimals))
		}
	}
	if len(search.measured) == 0 {
		return
	}
	g := grouping{make([]int, len(s.body)), 1}
	for _, wantsNamed := range []bool{true, false} {
		for _, c := range candidates[:min(len(candidates), mostTried)] {
			if isNamed := seriesName().MatchString(c.name); isNamed == wantsNamed {
				if finer := g.split(s.body, c.cell); search.improves(g, finer, c.Text, isNamed) {
					g, c.Series, c.exact, r.Series = finer, true, true, true
				}
			}
		}
	}
	for _, cell := range s.skipped {
		if finer := g.split(s.body, cell); finer.groups > g.groups && search.improves(g, finer, s.kinds[cell] == textCell, false) {
			r.warn.Warnf("column %d tells the sensors apart, so their rows are mixed without it; leave out CSVOptions.SkipColumns to keep it", cell+1)
			return
		}
	}
}

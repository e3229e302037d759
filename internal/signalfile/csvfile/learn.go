package csvfile

import (
	"bytes"
	"math"
	"slices"
)

// learnColumns reads each column of the head once, for its style and its role.
func (r *Reader) learnColumns(s *survey, endless bool) error {
	rows := make([][][]byte, len(s.body))
	for k, row := range s.body {
		rows[k] = splitWhole(nil, row.text, s.delimiter)
	}
	values := make([][]float64, len(r.sources))
	for i := range r.sources {
		if c := &r.sources[i]; !c.Text {
			values[i] = r.learnStyle(c, s.body, rows)
		}
	}
	if err := r.chooseExact(s, values); err != nil {
		return err
	}
	if !r.Adopted {
		r.findSeries(s, values, endless)
	}
	exact := make([]bool, len(r.Layout.Channels()))
	for i := range r.sources {
		c := &r.sources[i]
		if c.Text {
			continue
		}
		// A marker does no harm where every value is kept, and is missing only beside measurements.
		if exact[c.channel] = c.exact && i+1 != r.Layout.Time; c.exact && c.extent.low <= c.extent.high {
			c.extent = everything
		}
		if !r.Adopted {
			r.learnGap(c, s.body, rows)
		}
		c.simple = c.isBare() && !c.isTime() && !c.Scientific && !c.Expanded && len(r.options.Missing) == 0
	}
	if slices.Contains(exact, true) {
		r.Exact = exact
	}
	return nil
}

// learnStyle returns the column's sample in each row.
func (r *Reader) learnStyle(c *source, body []row, rows [][][]byte) []float64 {
	var tally styleTally
	values := make([]float64, len(rows))
	c.exact, c.extent = true, everything // so that no number is refused
	for k, cells := range rows {
		c.text = c.cellIn(cells, body[k].text)
		var content content
		values[k], content = c.read(&r.options)
		cell := bytes.TrimPrefix(c.text, []byte(c.lead))
		switch fraction := &c.clocks.stamp.fraction; {
		case content != sample || math.IsInf(values[k], 0):
		case c.Clock != "":
			if tally.add(fraction, shortest, nil, cell); fraction.mark != 0 && fraction.mark != '.' && !r.Adopted {
				c.FractionMark = fraction.mark
			}
		case !looksLikeMarker(values[k]) || c.Origin != 0:
			tally.add(&c.scanned.number, c.scanned.how, c.scanned.digits, cell)
		}
	}
	if c.extent = extentOf(values); r.Adopted {
		return values
	}
	unit := c.Unit
	if c.Style = tally.style(); c.isTime() {
		c.Style = tally.timeStyle()
	}
	c.Unit = unit
	return values
}

// learnGap finds the column's commonest spelling of a missing sample.
func (r *Reader) learnGap(c *source, body []row, rows [][][]byte) {
	seen, commonest, extent := map[string]int{}, "", c.extent
	for k, cells := range rows {
		if c.text = c.cellIn(cells, body[k].text); c.cell >= len(cells) || len(c.text) >= maxWidth || c.isTime() && body[k].kind(c.cell) != missingCell {
			continue
		}
		note := string(noteWord)
		if _, content := c.read(&r.options); content == missing {
			note = string(noteMissing)
		} else if content != marker {
			continue
		}
		note += string(c.text)
		if seen[note]++; seen[note] > seen[commonest] {
			commonest = note
		}
	}
	if c.extent = extent; commonest == "" {
		return
	}
	kind, text := cutNote(commonest)
	isFirst := !slices.ContainsFunc(r.sources, func(other source) bool { return other.hasGaps })
	if spelling := string(bare([]byte(text))); isFirst && isSafeMissing(spelling) {
		r.Layout.Missing = spelling
	}
	if c.hasGaps = true; kind == noteWord || string(c.appendMissing(nil, "", false)) != text {
		c.Gap = commonest
	}
}

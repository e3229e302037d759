package csvfile

import (
	"bytes"
	"math"
	"slices"
)

// fewestToCompare is the number of rows that it takes to show a column's range.
const fewestToCompare = 4

// checkFirstRow deals with a first row of numbers that may be the columns'
// labels, such as wavelengths or years. It is taken for them unless the columns
// have names already, or there is only one and so little to go by.
func (s *survey) checkFirstRow() {
	if s.DataLine != 0 || len(s.body) <= fewestToCompare || s.body[0].number != s.rows[s.start].number {
		return
	}
	first, next := s.body[0], s.rows[s.start+1].number
	if s.names >= 0 && first.values == 1 || !s.looksLikeLabels(first, s.body[1:]) {
		return
	}
	if s.names >= 0 || first.values == 1 {
		s.warnf("line %d, %.40q, is unlike the rows below it, but is read as samples; CSVOptions.DataLine %d keeps it as a header, and CSVOptions.DataLine %d confirms that it is samples",
			first.number, first.text, next, first.number)
		return
	}
	s.warnf("line %d, %.40q, is unlike the rows below it, so it is taken as the columns' names; CSVOptions.DataLine %d reads it as samples, and CSVOptions.DataLine %d confirms that it is names",
		first.number, first.text, first.number, next)
	s.names, s.start, s.body = s.start, s.start+1, s.body[1:]
}

// looksLikeLabels reports whether a row's numbers differ from each other, unlike
// those of a logger that starts with 0,0,0, and do not belong with the rows below.
func (s *survey) looksLikeLabels(first row, below []row) bool {
	margin := 2 + 100/float64(len(below)) // in ranges; a few rows understate one
	if first.values == 1 {
		margin *= 20
	}
	var labels []float64
	var far []bool
	respelled := true // whole numbers, over nothing but fractions
	for i := range s.kinds {
		if first.kind(i) == missingCell {
			continue
		}
		label, ok := first.value(i)
		if !ok {
			return false
		}
		low, high, whole := columnRange(below, i)
		spread := high - low
		if spread == 0 {
			spread = max(1, math.Abs(high))
		}
		labels = append(labels, label)
		far = append(far, low <= high && max(low-label, label-high) > float64(margin*spread))
		respelled = respelled && !whole && !bytes.ContainsAny(first.cell(i), ".,")
	}
	switch {
	case len(slices.Compact(slices.Sorted(slices.Values(labels)))) < len(labels):
		return false
	case len(labels) < 2:
		return len(labels) == 1 && len(s.kinds) <= 2 && far[0] && labels[0] != 0
	case len(labels) > 3 && slices.IsSorted(labels[1:]): // the corner, above the times, may hold anything
		far = far[1:]
	}
	return !slices.Contains(far, false) || respelled && isEvenlySpaced(labels)
}

// columnRange returns the least and the greatest number in column i, and whether
// any is written without a decimal mark.
func columnRange(rows []row, i int) (low, high float64, whole bool) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, r := range rows {
		if v, ok := r.value(i); ok {
			low, high, whole = min(low, v), max(high, v), whole || !bytes.ContainsAny(r.cell(i), ".,")
		}
	}
	return low, high, whole
}

func isEvenlySpaced(values []float64) bool {
	for i := 2; i < len(values); i++ {
		if values[i]-values[i-1] != values[1]-values[0] {
			return false
		}
	}
	return len(values) > 2
}

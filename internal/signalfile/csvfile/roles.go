package csvfile

import (
	"math"
	"slices"
	"strings"
)

// fewestToJudge is the number of rows that it takes to tell a column's role by its values.
const fewestToJudge = 16

// codeWords are in the names of columns of whole numbers that measure nothing.
var codeWords = strings.Fields(`
	status state code flag flags qc qa qf quality mode error err alarm fault valid event marker mark trigger label class
	type id uid serial seq sequence record index idx row counter version zip
	year yr yyyy yy month mo mon day dd doy jday julian week weekday hour hr hh hhmm minute date`)

// isExact reports whether a column, which has these values in the head, is
// plainly no measurement: a counter, a clock, a part of a date, or a code.
func (c *source) isExact(values []float64) bool {
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool {
		return math.IsNaN(v) || looksLikeMarker(v) && !c.extent.holds(v) && c.extent.low < c.extent.high
	})
	if c.isTime() || c.WholeDigits > 0 || len(values) == 0 {
		return true // what comes later to an empty column is likely a mark
	}
	whole := !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
	steps := stepsOf(values)
	rises := 10*len(slices.DeleteFunc(slices.Clone(steps), func(step float64) bool { return step >= 0 })) <= len(steps)
	switch {
	case whole && (indexName().MatchString(c.name) || slices.ContainsFunc(words(c.name), func(w string) bool { return slices.Contains(codeWords, w) })):
		return true
	case rises && (timeName().MatchString(c.name) || isTimeSymbol(c.name) && c.name[0] != 'T' || unixUnit(values[0]) != ""):
		return true
	case whole && c.Decimals <= 1 && c.blank: // marks among empty cells
		return true
	case len(values) < fewestToJudge:
		return whole && len(steps) > 0 && count(steps, 1) == len(steps)
	}
	return isCounter(steps, math.Pow10(-c.Decimals)) || whole && c.Decimals <= 1 && isCode(values, steps)
}

func stepsOf(values []float64) (steps []float64) {
	for i := 1; i < len(values); i++ {
		steps = append(steps, values[i]-values[i-1])
	}
	return steps
}

// isCounter reports whether nearly all steps are the same rise, but for the rounding of a last digit.
func isCounter(steps []float64, resolution float64) bool {
	usual := slices.Sorted(slices.Values(steps))[len(steps)/2]
	slack := resolution / 2
	if usual > 8*resolution {
		slack += resolution
	}
	same := 0
	for _, step := range steps {
		if math.Abs(step-usual) <= slack {
			same++
		}
	}
	return usual > 0 && 100*same >= 85*len(steps)
}

// isCode tells a few labels from the noise of a quiet converter, which moves
// among neighbouring values in most rows.
func isCode(values, steps []float64) bool {
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	gaps := stepsOf(distinct)
	switch {
	case len(distinct) <= 2:
		return true
	case len(distinct) > 32 || 4*len(distinct) > len(values):
		return false
	}
	holds := 4*count(steps, 0) >= 3*len(steps)
	return holds || len(distinct) <= 8 && distinct[0] >= 0 && distinct[0] <= 1 || len(distinct) <= 16 && slices.Max(gaps) > 4*slices.Min(gaps)
}

// chooseExact applies the ExactColumns option, or else isExact.
func (r *Reader) chooseExact(s *survey, values [][]float64) error {
	names := s.labels(s.names)
	var chosen []int
	for _, wanted := range r.options.ExactColumns {
		i, err := findColumn("CSVOptions.ExactColumns", wanted, names)
		if err != nil && wanted != "none" {
			return err
		} else if err == nil {
			chosen = append(chosen, i)
		}
	}
	guesses := !slices.Contains(r.options.ExactColumns, "none")
	for i := range r.sources {
		c := &r.sources[i]
		c.exact = c.Text || i+1 == r.Layout.Time || c.isTime() || c.Series || slices.Contains(chosen, c.cell) || guesses && c.isExact(values[i])
	}
	return nil
}

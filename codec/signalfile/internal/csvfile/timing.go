package csvfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// timeUnits are in seconds.
var timeUnits = map[string]float64{
	"ns": 1e-9, "nsec": 1e-9, "nanos": 1e-9, "nanoseconds": 1e-9,
	"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "usec": 1e-6, "micros": 1e-6, "microseconds": 1e-6,
	"ms": 1e-3, "msec": 1e-3, "millis": 1e-3, "milliseconds": 1e-3,
	"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1,
	"min": 60, "minutes": 60, "h": 3600, "hr": 3600, "hours": 3600, "d": 86400, "days": 86400,
}

var (
	timeName  = expression(`(?i)time|epoch|elapsed|date|zeit|temps|tiempo|tempo\b|tijd|czas|время|時間|时间|時刻`)
	indexName = expression(`(?i)^(?:#|n|i|id|no\.?|nr\.?|idx|index|row|(?:sample|frame|record|seq|sequence)s?[ _]?(?:#|no\.?|nr|num|number|index)?)$`)
	wordBreak = expression(`(\p{Ll})(\p{Lu})`)
)

func words(label string) []string {
	label = strings.ToLower(wordBreak().ReplaceAllString(label, "$1 $2"))
	return strings.FieldsFunc(label, func(r rune) bool { return !unicode.IsLetter(r) })
}

// findTime returns the index of the time column among those that are kept, or
// −1. Dates and times of day come first, then a name that says time, and last a
// first column that does nothing but rise.
func (s *survey) findTime(names []string, kept []int) (int, error) {
	switch s.TimeColumn {
	case "none":
		return -1, nil
	case "":
	default:
		i, err := findColumn("--time-column", s.TimeColumn, names)
		if err == nil && !slices.Contains(kept, i) {
			err = fmt.Errorf("column %d is both the time column and left out", i+1)
		}
		return i, err
	}
	if k := slices.IndexFunc(kept, func(i int) bool { return s.kinds[i] == clockCell }); k >= 0 {
		return kept[k], nil
	}
	best, strongest := -1, noSign
	for _, i := range kept {
		if sign := s.signOfTime(i, names[i], i == kept[0]); sign > strongest && len(kept) > 1 {
			best, strongest = i, sign
		}
	}
	return best, nil
}

// A sign is a reason to take a column of numbers for the time, from weak to strong.
type sign int

const (
	noSign sign = iota
	rises
	hasSymbol
	hasName
)

func (s *survey) signOfTime(i int, name string, isFirst bool) sign {
	named, symbol := timeName().MatchString(name), isTimeSymbol(name)
	if s.kinds[i] != numberCell || !named && !symbol && !isFirst {
		return noSign
	}
	up, level, down := s.trend(i)
	switch {
	case named && (up > 0 || isFirst) && 5*min(up, down) <= up+level+down: // clocks jump back, but response_time wanders
		return hasName
	case symbol && down == 0 && (up > level || isFirst && name[0] != 'T'): // T may be a temperature
		return hasSymbol
	case isFirst && level+down == 0 && (up >= 15 || up >= 2 && name == "" || up >= 1 && indexName().MatchString(name)):
		return rises
	}
	return noSign
}

// isTimeSymbol knows names such as t, t_ms, ts and millis.
func isTimeSymbol(name string) bool {
	switch w := words(name); {
	case len(w) == 0 || len(w) > 2:
		return false
	case w[0] == "t" || w[0] == "ts":
		return true
	default:
		return len(w) == 1 && len(w[0]) > 1 && w[0] != "min" && timeUnits[w[0]] != 0
	}
}

// trend counts the steps of a column of numbers.
func (s *survey) trend(i int) (up, level, down int) {
	last := math.NaN()
	for _, r := range s.body {
		v, ok := r.value(i)
		if !ok {
			continue
		}
		switch {
		case v > last:
			up++
		case v == last:
			level++
		case v < last:
			down++
		}
		last = v
	}
	return up, level, down
}

// clockCellOf returns a row's date and time, which may take two cells.
func clockCellOf(buf []byte, cells [][]byte, i int, paired bool) []byte {
	if i >= len(cells) {
		return nil
	}
	if !paired || i+1 == len(cells) || len(bare(cells[i]))+len(bare(cells[i+1])) == 0 {
		return bare(cells[i])
	}
	return append(append(append(buf[:0], bare(cells[i])...), cellBreak), bare(cells[i+1])...)
}

// findPattern returns the spelling of the dates and times in column i, and in
// the next column if this one has only dates and that one their times.
func (s *survey) findPattern(i int, canPair bool) (pattern, error) {
	first := s.body[max(0, slices.IndexFunc(s.body, func(r row) bool { return r.kind(i) == clockCell }))]
	paired := canPair && !shapeOf(first.cell(i)).has("N") && shapeOf(clockCellOf(nil, first.cells, i, true)).has("|")
	shape := shapeOf(clockCellOf(nil, first.cells, i, paired))
	orders := []string{"dmy", "mdy"}
	switch {
	case s.DateOrder != "":
		orders = []string{s.DateOrder}
	case !shape.has("1"), strings.HasPrefix(string(shape), "1.2.Y"): // nobody writes the month first with dots
		orders = orders[:1]
	case strings.HasPrefix(string(shape), "1-2-3"):
		orders = append(orders, "ymd")
	}
	var best []pattern
	most := 0
	for _, order := range orders {
		p, fits := s.tryPattern(shape.ordered(order), i)
		if fits > most {
			best, most = nil, fits
		}
		if fits == most {
			best = append(best, p)
		}
	}
	if len(best) > 1 && most > 0 {
		return "", fmt.Errorf("line %d, column %d: in %q, nothing says which is the day and which the month; give --date-order %s",
			first.number, i+1, first.cell(i), strings.Join(orders, " or "))
	}
	return best[0], nil
}

// tryPattern counts the rows that p reads, and drops from it the leading zeros
// that they do not have.
func (s *survey) tryPattern(p pattern, i int) (pattern, int) {
	fits, unpadded := 0, ""
	for _, r := range s.body {
		if stamp, ok := p.parse(clockCellOf(nil, r.cells, i, p.has("|"))); ok {
			fits++
			unpadded += stamp.unpadded
		}
	}
	if strings.ContainsAny(unpadded, "MD") && p.has("/") { // as spreadsheets in the United States write
		unpadded += "MD"
	}
	return pattern(strings.Map(func(letter rune) rune {
		if strings.ContainsRune(unpadded, letter) {
			return unicode.ToLower(letter)
		}
		return letter
	}, string(p))), fits
}

// timeUnit returns the seconds in one unit of a numeric time column, going by
// its labels, or else by the size that a Unix time has in each unit.
func (s *survey) timeUnit(labels string, first float64) float64 {
	if s.TimeUnit != "" {
		return timeUnits[s.TimeUnit]
	}
	for _, word := range slices.Backward(words(labels)) {
		if unit := timeUnits[word]; unit != 0 {
			return unit
		}
	}
	if slices.Contains(words(labels), "date") && first > 20000 && first < 60000 { // a spreadsheet's days since 1900
		return timeUnits["d"]
	}
	for _, unit := range []float64{1e-9, 1e-6, 1e-3} {
		if seconds := first * unit; seconds > 5e8 && seconds < 5e9 {
			return unit
		}
	}
	return 1
}

// rateOf returns the usual number of rows per second, or 0 if the times do not
// show one. They are written to the given resolution, in seconds like them.
func rateOf(times []float64, resolution float64) float64 {
	var steps []float64
	for i := 1; i < len(times); i++ {
		if step := math.Abs(times[i] - times[i-1]); step < math.MaxFloat64 {
			steps = append(steps, step)
		}
	}
	if len(steps) == 0 {
		return 0
	}
	slices.Sort(steps)
	// Gaps are left out. A clock coarser than the rows moves by its resolution.
	longest := max(1.75*steps[(len(steps)-1)/2], float64(1.25*resolution)+steps[(len(steps)-1)/2])
	if steps[0] == steps[(len(steps)-1)/2] && steps[0] > 0 {
		longest = 1.75 * steps[0]
	}
	span, n := 0.0, 0
	for ; n < len(steps) && (steps[n] <= longest || span == 0); n++ {
		span += steps[n]
	}
	rate := float64(n) / span
	if !(rate < 1e18 && rate > 1e-18) {
		return 0
	}
	return simplest(rate, max(1e-9, min(0.005, max(resolution, steps[n-1]-steps[0])/span)))
}

// simplest returns the rate within a relative tolerance that takes the fewest
// digits to write, itself or as a period.
func simplest(rate, tolerance float64) float64 {
	for digits := 1; ; digits++ {
		for _, candidate := range []float64{significant(rate, digits), 1 / significant(1/rate, digits)} {
			if math.Abs(candidate-rate) <= tolerance*rate {
				if whole := math.Round(candidate); math.Abs(candidate-whole) < 1e-12*whole {
					return whole
				}
				return candidate
			}
		}
	}
}

func significant(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // it is well formed
	return rounded
}

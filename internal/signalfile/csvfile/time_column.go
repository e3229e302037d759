package csvfile

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// timeUnits are in seconds.
var timeUnits = map[string]float64{
	"ns": 1e-9, "nsec": 1e-9, "nanos": 1e-9, "nanoseconds": 1e-9,
	"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "usec": 1e-6, "micros": 1e-6, "microseconds": 1e-6,
	"ms": 1e-3, "msec": 1e-3, "millis": 1e-3, "milliseconds": 1e-3,
	"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1,
	"min": 60, "minutes": 60, "h": 3600, "hr": 3600, "hours": 3600, "d": 86400, "days": 86400, "jd": 86400, "mjd": 86400,
}

var (
	timeName  = expression(`(?i)time|epoch|elapsed|date|datum|fecha|zeit|temps|tiempo|tempo\b|tijd|czas|время|時間|时间|時刻`)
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
func (s *survey) findTime(kept []int) (int, error) {
	names := s.labels(s.names)
	switch s.TimeColumn {
	case "none":
		return -1, nil
	case "":
	default:
		i, err := findColumn("CSVOptions.TimeColumn", s.TimeColumn, names)
		switch {
		case err != nil:
		case !slices.Contains(kept, i):
			err = fmt.Errorf("column %d is both the time column and left out", i+1)
		case s.kinds[i] == textCell:
			err = fmt.Errorf("CSVOptions.TimeColumn: column %d has text such as %.40q, and no known spelling of time; without that option it is kept as text", i+1, s.body[0].cell(i))
		}
		return i, err
	}
	first := kept[slices.IndexFunc(kept, func(i int) bool { return s.kinds[i] != textCell })]
	best, strongest := -1, noSign
	for _, i := range kept {
		if sign := s.signOfTime(i, names[i], i == first); sign > strongest && len(kept) > 1 {
			best, strongest = i, sign
		}
	}
	if clock, moves := s.busiestClock(kept); moves || clock >= 0 && strongest < hasSymbol {
		return clock, nil
	}
	return best, nil
}

// busiestClock returns the first column of dates or times that changes about
// as often as any, or −1. A query's start and stop, which never do, are passed over.
func (s *survey) busiestClock(kept []int) (clock int, moves bool) {
	clock, most := -1, 0
	for _, i := range kept {
		if s.kinds[i] != clockCell {
			continue
		}
		changes := s.changesOf(i)
		if shape, _ := s.clockShape(i, slices.Contains(kept, i+1)); shape.has("|") {
			changes = max(changes, s.changesOf(i+1))
		}
		if clock < 0 || changes > 2*most {
			clock, most = i, changes
		}
	}
	return clock, most > 0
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
	start, _ := s.body[0].value(i)
	up, level, down := s.trend(i)
	switch {
	case named && (up > 0 || isFirst) && 5*min(up, down) <= up+level+down: // clocks jump back, but response_time wanders
		return hasName
	case symbol && down == 0 && (up > level || isFirst && name[0] != 'T'): // T may be a temperature
		return hasSymbol
	case isFirst && name == "" && unixUnit(start) != "" && down == 0 && up > 0: // as a long table's times repeat
		return rises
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

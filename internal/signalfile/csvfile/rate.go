package csvfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// findRate takes the rate from the times of the head. If there are none, or they
// only count the rows, the header may state it.
func (r *Reader) findRate(s *survey) {
	l := r.Layout
	if l.Time == 0 {
		r.Rate = cmp.Or(s.calendarRate(), s.statedRate())
		return
	}
	c := &r.sources[l.Time-1]
	var times []float64
	for frame := range slices.Chunk(r.queue.samples, r.queue.channels) {
		times = append(times, frame[0])
	}
	resolution := 0.0
	if !c.Scientific && c.Decimals < len(powersOfTen) {
		resolution = 1 / powersOfTen[c.Decimals]
	}
	if c.Clock == "" {
		unit := s.TimeUnit
		if unit == "" && !indexName().MatchString(c.name) {
			unit = namedUnit(c.name + " " + s.labels(s.units)[c.cell] + " " + c.Unit)
		}
		if counts := c.Decimals == 0 && rateOf(times, resolution) == 1 && c.Origin == 0; unit == "" && (counts || indexName().MatchString(c.name)) {
			if r.Rate = s.statedRate(); r.Rate != 0 || indexName().MatchString(c.name) {
				return
			}
		}
		first := float64(c.Origin) + times[0]
		if unit = cmp.Or(unit, unixUnit(first)); unit == "" {
			unit = r.serialUnit(c, first, 1/rateOf(times, resolution))
		}
		if timeUnits[unit] != 1 {
			l.TimeUnit = unit
		}
	}
	for i := range times {
		times[i] *= l.secondsPerUnit()
	}
	r.Rate = rateOf(times, resolution*l.secondsPerUnit())
}

// calendarParts are the seconds in each part of a date that may have a column to itself.
var calendarParts = map[string]float64{
	"day": 86400, "dd": 86400, "dy": 86400, "doy": 86400, "jday": 86400, "hour": 3600, "hh": 3600, "hr": 3600,
	"minute": 60, "min": 60, "mn": 60, "mm": 60, "second": 1, "sec": 1, "ss": 1,
}

// calendarRate returns the rate of a table whose dates are spread over columns,
// or 0. Years and months do not count: where they change, there is only a gap.
func (s *survey) calendarRate() float64 {
	times, finest := make([]float64, len(s.body)), math.Inf(1)
	for i, name := range s.labels(s.names) {
		unit := calendarParts[strings.ToLower(name)]
		if unit == 0 || unit >= finest || unit < 3600 && finest > 3600 { // before the hour, mm is the month
			continue
		}
		for k, r := range s.body {
			v, _ := r.value(i)
			times[k] += float64(v * unit)
		}
		finest = unit
	}
	if finest > 86400 {
		return 0
	}
	return rateOf(times, finest)
}

func (l *Layout) secondsPerUnit() float64 { return cmp.Or(timeUnits[l.TimeUnit], 1) }

// namedUnit returns the last unit of time among the words of some labels, or "".
func namedUnit(labels string) string {
	for _, word := range slices.Backward(words(labels)) {
		if timeUnits[word] != 0 {
			return word
		}
	}
	return ""
}

// unixUnit returns the unit in which a number is a Unix time from 1985 to 2128, or "".
func unixUnit(v float64) string {
	for _, unit := range []string{"ns", "us", "ms", "s"} {
		if seconds := v * timeUnits[unit]; seconds > 5e8 && seconds < 5e9 {
			return unit
		}
	}
	return ""
}

// usualPeriods are the seconds between rows that loggers offer.
var usualPeriods = []float64{1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 10800, 14400, 21600, 28800, 43200, 86400}

// serialUnit tells a spreadsheet's days since 1900 from seconds since midnight,
// which are of the same size.
func (r *Reader) serialUnit(c *source, first, step float64) string {
	switch {
	case !(first > 20000 && first < 60000):
		return "s"
	case slices.Contains(words(c.name), "date"):
		return "d"
	case first < 32874, c.Decimals == 0 && !timeName().MatchString(c.name): // before 1990, or a counter
		return "s"
	case slices.ContainsFunc(usualPeriods, func(period float64) bool { return math.Abs(step*86400-period) < period/50 }):
		r.warn.Warnf("column %q is taken as a spreadsheet's days since 1900; CSVOptions.TimeUnit d confirms that, and CSVOptions.TimeUnit s reads seconds", c.name)
		return "d"
	}
	r.warn.Warnf("column %q is taken as seconds; CSVOptions.TimeUnit s confirms that, and CSVOptions.TimeUnit d reads a spreadsheet's days since 1900", c.name)
	return "s"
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
	// Where most rows share their time, as a long table's do, the others show the step.
	coarseness := 0.0
	if moving := steps[count(steps, 0):]; steps[(len(steps)-1)/2] == 0 && len(moving) > 0 {
		longest, coarseness = max(longest, 1.75*moving[(len(moving)-1)/2]), min(0.05, 1/float64(len(moving)))
	}
	span, n := 0.0, 0
	for ; n < len(steps) && (steps[n] <= longest || span == 0); n++ {
		span += steps[n]
	}
	rate := float64(n) / span
	if !(rate < 1e18 && rate > 1e-18) {
		return 0
	}
	return simplest(rate, max(1e-9, coarseness, min(0.005, max(resolution, steps[n-1]-steps[0])/span)))
}

// simplest returns the rate within a relative tolerance that takes the fewest
// digits to write, itself or as a period. A usual period comes first.
func simplest(rate, tolerance float64) float64 {
	for _, period := range usualPeriods {
		if math.Abs(1/period-rate) <= tolerance*rate {
			return 1 / period
		}
	}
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

package csvfile

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nutc/nutc/internal/plural"
)

// unitName matches what stands in a row of units: anything in brackets, or a
// usual symbol with any prefix and any divisor.
var unitName = expression(`(?i)^(?:[\[(].*[\])]|(?:[numµμkcdh]?(?:s|v|a|w|g|m|n|t|k|l|pa|hz|bar|ohm|wh|db|rad)|°.?|deg.*|%.*|sec.*|min|h|volts?|amps?|` +
	`yr|mo|dy|hr|mn|ft|ampere|rpm|ppm|ppb|psi|lux|lx|bpm|mmhg|counts?|adu|lsb|units?|ts|rn|c|f|utc|.*:mm.*|.*yy.*)(?:/.+)?)$`)

// findNames looks in the last lines above the numbers for the names of the
// columns, and below those for their units.
func (s *survey) findNames() {
	var near []int // nearest first
	for i := s.start - 1; i >= 0 && len(near) < 3; i-- {
		if r := s.rows[i]; filled(r.cells) > 0 && !delimiterHint().Match(r.text) {
			near = append(near, i)
		}
	}
	for k := len(near) - 1; k > 0; k-- {
		above := near[k]
		isSetting := s.rows[above].values > 0 && string(s.rows[above].cell(1)) != "1" // Rate,250 but not time,1,2
		if s.canName(above) && !isSetting && s.isUnits(near[k-1]) {
			s.names, s.units = above, near[k-1]
			if k > 1 && s.hasFault(near[0]) { // other rows below the units are usual in a header
				s.warnOfStray(near[0])
			}
			return
		}
	}
	if k := slices.IndexFunc(near, s.canName); k >= 0 {
		s.names = near[k]
		s.lookPastStatusRows()
	} else if len(near) > 0 {
		if r := s.rows[near[0]]; r.values == filled(r.cells) && len(r.cells) == len(s.kinds) && s.DataLine != 0 {
			s.names = near[0] // numbers as names, below a title
		}
	}
}

// warnOfTitle warns of a line that would be the names if it had as many cells as the rows.
func (s *survey) warnOfTitle() {
	if s.start == 0 || s.delimiter == ' ' || s.shift == 1 {
		return
	}
	r := s.rows[s.start-1]
	if s.names < 0 && !isComment(r.text) && count(r.kinds, textCell) > 1 && r.values == 0 {
		s.warnf("line %d has %s and the rows have %d, so it is kept as a title and not as their names", r.number, plural.Count(len(r.cells), "cell"), len(s.kinds))
	}
}

// faultWord matches what a logger writes in place of a reading. In lower case,
// these are as likely to be names.
var faultWord = expression(`^(?:ERR|ERROR|FAIL|FAILED|FAULT|INVALID|OVF|OVERFLOW|TIMEOUT)$`)

// lookPastStatusRows moves the names up, if the row that was taken for them is
// less like names than one above it. A logger that is starting writes such rows.
func (s *survey) lookPastStatusRows() {
	nearest := s.names
	if s.namesTime(nearest) {
		return
	}
	for i := nearest - 1; i >= 0 && s.rows[i].values == 0 && !isComment(s.rows[i].text) && s.canName(i); i-- {
		if s.namesTime(i) {
			s.names = i
			break
		}
		if s.hasFault(s.names) && !s.hasFault(i) {
			s.names = i
		}
	}
	if s.names == nearest {
		return
	}
	stray := s.names + 1
	if stray < nearest && s.isUnits(stray) {
		s.units, stray = stray, stray+1
	}
	s.warnOfStray(stray)
}

func (s *survey) warnOfStray(row int) {
	if r := s.rows[row]; s.DataLine == 0 {
		s.warnf("line %d, %.40q, is below the names but is not a row of numbers, so it is kept with the header; CSVOptions.DataLine %d reads it as a row",
			r.number, r.text, r.number)
	}
}

func (s *survey) hasFault(row int) bool {
	return slices.ContainsFunc(s.labels(row), faultWord().MatchString)
}

// namesTime reports whether a row has the name of a time above a column that
// runs like one. A title that mentions time, such as "Time series", does not count.
func (s *survey) namesTime(row int) bool {
	isOther := func(word string) bool {
		return !timeName().MatchString(word) && timeUnits[word] == 0 && word != "stamp"
	}
	for i, name := range s.labels(row) {
		if faultWord().MatchString(name) || !isTimeSymbol(name) && slices.ContainsFunc(words(name), isOther) {
			continue
		}
		if s.kinds[i] == clockCell && timeName().MatchString(name) || s.signOfTime(i, name, i == 0) >= hasSymbol {
			return true
		}
	}
	return false
}

// canName reports whether a row has a cell for each column, most of them filled.
func (s *survey) canName(i int) bool {
	cells := headerCells(string(s.rows[i].text), s.delimiter, s.Charset)
	named, used := len(cells)-count(cells, ""), len(s.kinds)-count(s.kinds, missingCell)
	return len(cells) >= used && (2*named > used || cells[0] == "" && named > 0) &&
		(len(cells) <= len(s.kinds) || s.delimiter != ' ') &&
		(count(s.rows[i].kinds, textCell) > 0 || s.start == 1 && len(s.rows[i].cells) == len(s.kinds))
}

func (s *survey) isUnits(i int) bool {
	known, other := 0, 0
	for _, cell := range s.labels(i) {
		if unitName().MatchString(cell) {
			known++
		} else if cell != "" && cell != "-" {
			other++
		}
	}
	return known >= other && s.rows[i].values <= known+1
}

// headerCells returns the text in each cell of a line above the numbers.
func headerCells(text string, delimiter byte, charset string) []string {
	if strings.HasPrefix(text, "# ") || strings.HasPrefix(text, "% ") || len(text) > 1 && text[0] == '#' && text[1] >= 'A' {
		text = text[1:]
	}
	var cells []string
	for _, cell := range split(nil, []byte(text), delimiter) {
		cells = append(cells, toUTF8(string(bytes.ReplaceAll(bare(cell), []byte(`""`), []byte(`"`))), charset))
	}
	if len(cells) == 0 {
		return []string{""}
	}
	return cells
}

// labels returns a cell for each column from a row of names or units.
func (s *survey) labels(row int) []string {
	labels := make([]string, len(s.kinds))
	if row >= 0 {
		copy(labels[s.shift:], headerCells(string(s.rows[row].text), s.delimiter, s.Charset))
	}
	return labels
}

// findColumn returns the index of the column that an option gives by name or number.
func findColumn(option, wanted string, names []string) (int, error) {
	if i := slices.Index(names, wanted); i >= 0 {
		return i, nil
	}
	if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) }); i >= 0 {
		return i, nil
	}
	if n, err := strconv.Atoi(wanted); err == nil && n >= 1 && n <= len(names) {
		return n - 1, nil
	}
	known := fmt.Sprintf("1 to %d", len(names))
	if count(names, "") < len(names) {
		known += fmt.Sprintf(", or %.40q", names[:min(len(names), 16)])
	}
	return 0, fmt.Errorf("%s: there is no column %q; the columns are %s", option, wanted, known)
}

package csvfile

import (
	"strconv"
	"strings"
)

// Instruments that write no times state their rate or their period among their
// settings: "Sample Rate = 250 Hz", "Delta_X<tab>0.001", or Increment with the
// figure in the cell below.
const (
	rateWords   = `(?:sampl\w*|scan|acquisition|data)[ _]?(?:rate|freq\w*)|\bfs\b|\bsrate\b|^\W*rate\b`
	periodWords = `(?:sampl\w*|log\w*|scan)[ _]?(?:interval|period)|increment|delta[ _]?[xt]\b|\bdt\b|\bt_?inc\b|time[ _]?step|^\W*interval\b`
	settingName = `(?i)(?:(` + rateWords + `)|` + periodWords + `)[ _]*(?:[(\[]([^)\]]{1,12})[)\]])?`
)

var (
	setting      = expression(settingName + `(.*)`)
	settingValue = expression(`^[\s:=,;|"]*\+?(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)[ \t,;]?([\pL/]*)(:?)`)
	rateUnit     = expression(`^([kKMG]?)(?i:hz|sa?/s|sps|samples/s\w*)$`)
)

// statedRate returns the rows per second that the header states, or 0.
func (s *survey) statedRate() float64 {
	for i, r := range s.rows[:s.start] {
		text := toUTF8(string(r.text), s.Charset)
		if rate := s.rateIn(text); rate != 0 {
			return rate
		}
		for k := 0; i+1 < s.start && k < len(r.cells); k++ {
			if rate := s.rateIn(string(r.cell(k)) + "=" + string(s.rows[i+1].cell(k))); rate != 0 {
				return rate
			}
		}
	}
	return 0
}

func (s *survey) rateIn(text string) float64 {
	name := setting().FindStringSubmatch(text)
	if name == nil {
		return 0
	}
	value := settingValue().FindStringSubmatch(name[3])
	if value == nil || value[3] != "" { // 00:10:00 is no number
		return 0
	}
	figure, unit := value[1], value[2]
	if s.delimiter == ',' {
		figure, _, _ = strings.Cut(figure, ",")
	}
	if name[2] != "" {
		unit = name[2]
	}
	v, _ := strconv.ParseFloat(strings.Replace(figure, ",", ".", 1), 64) // a failure gives 0 or infinity
	switch prefix := rateUnit().FindStringSubmatch(unit); {
	case prefix != nil:
		v *= map[string]float64{"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}[prefix[1]]
	case timeUnits[strings.ToLower(unit)] != 0:
		v = 1 / (v * timeUnits[strings.ToLower(unit)])
	case unit != "":
		return 0
	case name[1] == "":
		v = 1 / v
	}
	if !(v > 1e-18 && v < 1e18) {
		return 0
	}
	return simplest(v, 1e-9)
}

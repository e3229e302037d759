package csvfile

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A pattern is the spelling of a date, a time of day, or both:
//
//	Y y   year, in four digits or two     H h   hour, with or without a leading 0
//	M m   month, with or without one      N n   minute, likewise
//	B b   month's name, whole or short    S     second, and any fraction
//	D d   day, with or without one        P p   AM or PM, am or pm
//	Z     offset from UTC, or a zone      |     the next cell
//
// Anything else stands for itself, except that T and a space read each other.
type pattern string

const (
	patternLetters = "YyMmBbDdHhNnSPpZ|T -/.,:"
	cellBreak      = '|'
)

func (p pattern) has(letters string) bool { return strings.ContainsAny(string(p), letters) }

// A stamp is a cell that was read by a pattern.
type stamp struct {
	instant         // seconds since 1970, or since midnight, as the wall clock shows them
	fraction number // of the second
	zone     []byte
	unpadded string // the letters whose fields had one digit
}

const zoneForms = `(?:Z|UTC|GMT|(?:UTC|GMT)?([-+])(\d\d):?(\d\d)?)$`

var zoneName = expression(`^` + zoneForms)

// zoneOffset returns the seconds by which a zone is ahead of UTC.
func zoneOffset(zone []byte) (int64, bool) {
	match := zoneName().FindSubmatch(zone)
	if match == nil {
		return 0, false
	}
	hours, _ := digitsAt(match[2], 2)
	minutes, _ := digitsAt(match[3], 2)
	if string(match[1]) == "-" {
		hours, minutes = -hours, -minutes
	}
	return int64(hours*60+minutes) * 60, true
}

// digitsAt reads up to limit digits from the start of text, and counts them.
func digitsAt(text []byte, limit int) (value, size int) {
	for ; size < min(limit, len(text)) && text[size]-'0' <= 9; size++ {
		value = 10*value + int(text[size]-'0')
	}
	return value, size
}

// parse reads a whole cell.
func (p pattern) parse(cell []byte) (s stamp, ok bool) {
	year, month, date, hour, minute, second := 1970, 1, 1, 0, 0, 0
	for i := range len(p) {
		var size int
		switch letter := p[i]; letter {
		case 'Y':
			if year, size = digitsAt(cell, 4); size != 4 {
				return s, false
			}
		case 'y':
			year, size = digitsAt(cell, 2)
			year = 1969 + (year+31)%100 // as POSIX has it
		case 'M', 'm':
			month, size = s.field(cell, 2, "M")
		case 'B', 'b':
			month, size = monthAt(cell)
		case 'D', 'd':
			date, size = s.field(cell, 2, "D")
		case 'H', 'h':
			if i == 0 { // time elapsed may run past 99 hours
				hour, size = s.field(cell, 5, "H")
			} else {
				hour, size = s.field(cell, 2, "H")
			}
		case 'N', 'n':
			minute, size = s.field(cell, 2, "N")
		case 'S':
			if second, size = digitsAt(cell, 2); size == 2 {
				size += s.readFraction(cell[2:])
			}
		case 'P', 'p':
			if len(cell) >= 2 && cell[1]|0x20 == 'm' && hour >= 1 && hour <= 12 {
				if half := strings.IndexByte("ap", cell[0]|0x20); half >= 0 {
					hour, size = hour%12+12*half, 2
				}
			}
		case 'Z':
			s.zone, size = cell, len(cell)
		default:
			if len(cell) > 0 && (cell[0] == letter || letter == ' ' && cell[0] == 'T' || letter == 'T' && cell[0] == ' ') {
				size = 1
			}
		}
		if size == 0 {
			return s, false
		}
		cell = cell[size:]
	}
	midnight := time.Date(year, time.Month(month), date, 0, 0, 0, 0, time.UTC)
	s.whole = midnight.Unix() + int64(hour*60+minute)*60 + int64(second)
	return s, len(cell) == 0 && month >= 1 && month <= 12 && midnight.Day() == date &&
		(hour < 24 || !p.has("Dd")) && (minute < 60 || !p.has("Hh")) && second < 60
}

func (s *stamp) field(text []byte, limit int, letter string) (value, size int) {
	if value, size = digitsAt(text, limit); size == 1 {
		s.unpadded += letter
	}
	return value, size
}

func (s *stamp) readFraction(text []byte) (size int) {
	if len(text) == 0 || text[0] != '.' && text[0] != ',' {
		return 0
	}
	value, decimals := digitsAt(text[1:], 9)
	if decimals == 0 {
		return 0
	}
	s.nanos = int64(value) * int64(powersOfTen[9-decimals])
	s.fraction = number{decimals: decimals, power: -decimals, mark: text[0]}
	return 1 + decimals
}

func monthAt(text []byte) (month, size int) {
	for m := time.January; m <= time.December; m++ {
		for _, name := range []string{m.String(), m.String()[:3]} {
			if len(text) >= len(name) && bytes.EqualFold(text[:len(name)], []byte(name)) {
				return int(m), len(name)
			}
		}
	}
	return 0, 0
}

// appendTime is the reverse of parse. The fraction follows a mark, in style s.
func (p pattern) appendTime(dst []byte, t instant, s *Style, mark byte, zone string) []byte {
	clock := time.Unix(t.whole, 0).UTC()
	year, month, date := clock.Date()
	hour, minute, second := clock.Clock()
	half := hour / 12
	switch {
	case p.has("Pp"):
		hour = (hour+11)%12 + 1
	case !p.has("DdHh"):
		minute = int(t.whole / 60)
	case !p.has("Dd"):
		hour = int(t.whole / 3600)
	}
	for i := range len(p) {
		switch letter := p[i]; letter {
		case 'Y':
			dst = appendField(appendField(dst, year/100, letter), year%100, letter)
		case 'y':
			dst = appendField(dst, year%100, 'Y')
		case 'M', 'm':
			dst = appendField(dst, int(month), letter)
		case 'B':
			dst = append(dst, month.String()...)
		case 'b':
			dst = append(dst, month.String()[:3]...)
		case 'D', 'd':
			dst = appendField(dst, date, letter)
		case 'H', 'h':
			dst = appendField(dst, hour, letter)
		case 'N', 'n':
			dst = appendField(dst, minute, letter)
		case 'S':
			dst = appendField(dst, second, letter)
			point := len(dst)
			if dst = appendFraction(dst, t.nanos, s); len(dst) > point {
				dst[point] = mark
			}
		case 'P', 'p':
			dst = append(dst, "AP"[half]|letter&0x20, 'M'|letter&0x20)
		case 'Z':
			dst = append(dst, zone...)
		default:
			dst = append(dst, letter)
		}
	}
	return dst
}

// appendField pads to two digits if the pattern's letter is a capital.
func appendField(dst []byte, value int, letter byte) []byte {
	if letter < 'a' && value >= 0 && value < 10 {
		dst = append(dst, '0')
	}
	return strconv.AppendInt(dst, int64(value), 10)
}

// The shapes of a date and of a time of day, with their patterns as regexp
// templates. 1 and 2 are a day and a month, and 3 a year or a day, in an order
// that the cell does not show.
var (
	dateShapes = []shape{
		{expression(`^\d{4}([-/.])\d\d?[-/.]\d\d?`), "Y${1}M${1}D"},
		{expression(`^\d\d?([-/.])\d\d?[-/.]\d{4}`), "1${1}2${1}Y"},
		{expression(`^\d\d?([-/.])\d\d?[-/.]\d\d`), "1${1}2${1}3"},
		{expression(`^\d\d?([-/ ]?)[A-Za-z]{3}[-/ ]?\d{4}`), "D${1}b${1}Y"},
		{expression(`^\d\d?([-/ ])[A-Za-z]{3}[-/ ]\d\d`), "D${1}b${1}y"},
		{expression(`^\d\d? [A-Za-z]{4,9} \d{4}`), "D B Y"},
		{expression(`^[A-Za-z]{3} \d\d?(,?) \d{4}`), "b D${1} Y"},
		{expression(`^[A-Za-z]{4,9} \d\d?(,?) \d{4}`), "B D${1} Y"},
		{expression(`^\d{8}T\d{6}(?:[.,]\d+)?`), "YMDTHNS"},
	}
	timeShapes = []shape{
		{expression(`^([T |]|, )?\d+:\d\d:\d\d(?:[.,]\d+)?`), "${1}H:N:S"},
		{expression(`^\d\d?:\d\d[.,]\d+`), "N:S"},
		{expression(`^([T |]|, )?\d\d?:\d\d`), "${1}H:N"},
	}
	halfShapes = []shape{{expression(`^( ?)[AP]M`), "${1}P"}, {expression(`^( ?)[ap]m`), "${1}p"}}
	zoneShapes = []shape{{expression(`^( ?)` + zoneForms), "${1}Z"}}
)

type shape struct {
	match    func() *regexp.Regexp
	template string
}

// shapeOf returns the pattern of a cell, with the order of its date left open,
// or "" if it is no date or time.
func shapeOf(cell []byte) pattern {
	if len(cell) > 64 {
		return ""
	}
	var p []byte
	for _, shapes := range [][]shape{dateShapes, timeShapes, halfShapes, zoneShapes} {
		for _, s := range shapes {
			if at := s.match().FindSubmatchIndex(cell); at != nil {
				p, cell = s.match().Expand(p, []byte(s.template), cell, at), cell[at[1]:]
				break
			}
		}
	}
	if len(cell) > 0 || !pattern(p).has("D1N") {
		return ""
	}
	return pattern(p)
}

// ordered settles the order of a shape's date as dmy, mdy or ymd.
func (p pattern) ordered(order string) pattern {
	letters := map[string]string{"dmy": "DMy", "mdy": "MDy", "ymd": "yMD"}[order]
	return pattern(strings.NewReplacer("1", letters[:1], "2", letters[1:2], "3", letters[2:]).Replace(string(p)))
}

package csvfile

import (
	"bytes"
	"strconv"
	"strings"
	"time"
)

// A pattern is the spelling of a date, a time of day, or both:
//
//	Y y     year, in four digits or two         H h   hour, with or without a leading 0
//	M m     month, with or without one          N n   minute, likewise
//	B b U   its name: March, Mar, MAR           S s   second, likewise, and any fraction
//	D d e   day, after a 0, nothing or a space  P p   AM or PM, am or pm
//	J       day of the year                     Z     offset from UTC, or a zone
//	W w     Thursday, Thu                       E     days elapsed: 3 days
//	|       the next cell
//
// Anything else stands for itself, except that T and a space read each other.
type pattern string

const (
	cellBreak    = '|'
	maxClockCell = 128
)

var safePattern = expression(`^[\[(]?[YyMmBbUDdeWwEHhNn][YyMmBbUDdeJWwEHhNnSsPpZ|T \-/.,:_\[\]()年月日時时分秒\x{202f}]{0,40}$`)

// isSafe reports whether p spells nothing, or something that starts like a date or a time.
func (p pattern) isSafe() bool {
	return p == "" || safePattern().MatchString(string(p)) && strings.Count(string(p), "|") <= 1
}

func (p pattern) has(letters string) bool { return strings.ContainsAny(string(p), letters) }

// isDated reports whether the times count from 1970, and not from midnight.
func (p pattern) isDated() bool { return p.has("MmBbUJ1") }

// A stamp is a cell that was read by a pattern.
type stamp struct {
	instant         // seconds since 1970, or since midnight, as the wall clock shows them
	fraction number // of the second
	zone     []byte
	carries  bool      // 24:00 or a leap second, which is spelled again as the next day or minute
	unpadded letterSet // the letters whose fields had one digit
}

// A letterSet holds letters regardless of their case.
type letterSet uint32

func setOf(letter byte) letterSet { return 1 << (letter & 31) }

// digitsAt reads up to limit digits from the start of text, and counts them.
func digitsAt(text []byte, limit int) (value, size int) {
	for ; size < min(limit, len(text)) && isDigit(text[size]); size++ {
		value = 10*value + int(text[size]-'0')
	}
	return value, size
}

// parse reads a whole cell.
func (p pattern) parse(cell []byte) (s stamp, ok bool) {
	// A date with no year gets a leap year.
	year, month, date, ordinal, hour, minute, second, days := 1972, 1, 1, 1, 0, 0, 0, 0
	dated, hasHour := false, false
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
			month, size = s.field(cell, 2, letter)
			dated = true
		case 'B', 'b', 'U':
			month, size = nameAt(cell, 12, func(i int) string { return time.Month(i).String() })
			dated = true
		case 'W', 'w':
			_, size = nameAt(cell, 7, func(i int) string { return time.Weekday(i - 1).String() })
		case 'D', 'd':
			date, size = s.field(cell, 2, letter)
		case 'e':
			cell = bytes.TrimPrefix(cell, []byte(" "))
			date, size = digitsAt(cell, 2)
		case 'J':
			ordinal, size = digitsAt(cell, 3)
			dated = true
		case 'E':
			if days, size = digitsAt(cell, 5); !bytes.HasPrefix(cell[size:], []byte(" days")) {
				return s, false
			}
			size += len(" days")
		case 'H', 'h':
			if hasHour = true; i == 0 { // time elapsed may run past 99 hours
				hour, size = s.field(cell, 5, letter)
			} else {
				hour, size = s.field(cell, 2, letter)
			}
		case 'N', 'n':
			minute, size = s.field(cell, 2, letter)
		case 'S', 's':
			if second, size = s.field(cell, 2, letter); size > 0 {
				size += s.readFraction(cell[size:])
			}
		case 'P', 'p':
			if len(cell) >= 2 && cell[1]|0x20 == 'm' && hour <= 12 {
				if half := strings.IndexByte("ap", cell[0]|0x20); half >= 0 {
					hour, size = hour%12+12*half, 2
				}
			}
		case 'Z':
			if size = len(cell); i+1 < len(p) {
				size = max(0, bytes.IndexByte(cell, p[i+1]))
			}
			s.zone = cell[:size]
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
	s.whole = (int64(days*24+hour)*60+int64(minute))*60 + int64(second)
	ok = len(cell) == 0 && (minute < 60 || !hasHour) && second <= 60 // there are leap seconds
	if s.carries = hour >= 24 || second == 60; !dated {
		return s, ok
	}
	midnight := time.Date(year, time.Month(month), date+ordinal-1, 0, 0, 0, 0, time.UTC)
	ok = ok && month >= 1 && month <= 12 && date >= 1 && s.whole <= 86400 && // some loggers end the day with 24:00
		ordinal >= 1 && ordinal <= 366 && (date <= 28 || midnight.Day() == date)
	s.whole += midnight.Unix()
	return s, ok
}

func (s *stamp) field(text []byte, limit int, letter byte) (value, size int) {
	if value, size = digitsAt(text, limit); size == 1 {
		s.unpadded |= setOf(letter)
	}
	return value, size
}

// readFraction reads nine decimals, and passes over any more.
func (s *stamp) readFraction(text []byte) (size int) {
	if len(text) == 0 || text[0] != '.' && text[0] != ',' && text[0] != ':' {
		return 0
	}
	value, decimals := digitsAt(text[1:], 9)
	if decimals == 0 {
		return 0
	}
	s.nanos = int64(value) * int64(powersOfTen[9-decimals])
	s.fraction = number{mantissa: uint64(value), decimals: decimals, power: -decimals, mark: text[0]}
	_, more := digitsAt(text[1+decimals:], 9)
	return 1 + decimals + more
}

// nameAt finds which of the names, from 1 to n, the text starts with, whole or as three letters.
func nameAt(text []byte, n int, nameOf func(int) string) (index, size int) {
	for i := 1; i <= n; i++ {
		for _, name := range [...]string{nameOf(i), nameOf(i)[:3]} {
			if len(text) >= len(name) && bytes.EqualFold(text[:len(name)], []byte(name)) {
				return i, len(name)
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
	case strings.IndexByte(string(p), 'P') >= 0, strings.IndexByte(string(p), 'p') >= 0:
		hour = (hour+11)%12 + 1
	case p[0] == 'Y', p.isDated(), p.has("E"):
	case p.has("Hh"):
		hour = int(t.whole / 3600)
	default:
		minute = int(t.whole / 60)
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
		case 'U':
			dst = append(dst, strings.ToUpper(month.String()[:3])...)
		case 'W':
			dst = append(dst, clock.Weekday().String()...)
		case 'w':
			dst = append(dst, clock.Weekday().String()[:3]...)
		case 'D', 'd':
			dst = appendField(dst, date, letter)
		case 'e':
			dst = clock.AppendFormat(dst, "_2")
		case 'J':
			dst = clock.AppendFormat(dst, "002")
		case 'E':
			dst = append(strconv.AppendInt(dst, t.whole/86400, 10), " days"...)
		case 'H', 'h':
			dst = appendField(dst, hour, letter)
		case 'N', 'n':
			dst = appendField(dst, minute, letter)
		case 'S', 's':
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
	if value >= 0 && value < 100 && (letter < 'a' || value >= 10) {
		return append(dst, '0'+byte(value/10), '0'+byte(value%10))
	}
	return strconv.AppendInt(dst, int64(value), 10)
}

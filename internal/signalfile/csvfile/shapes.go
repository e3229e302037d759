package csvfile

import (
	"bytes"
	"regexp"
	"strings"
)

// A shape is one way to write a part of a time. Its pattern is a regexp
// template, in which 1 and 2 are a day and a month, and 3 a year or a day, in an
// order that the cell does not show.
type shape struct {
	match    func() *regexp.Regexp
	template string
	needs    string // a letter of which the pattern must have so far
}

const (
	month     = `(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`
	longMonth = `(?i:january|february|march|april|june|july|august|september|october|november|december)`
	fraction  = `(?:[.,]\d+|:\d{3}(?:\d{3})?)?`
	anyDay    = "DdeJ1"
)

// A time is made of these parts, each at most once and in any order, with separators between them.
var timeParts = [][]shape{
	{ // the date
		{match: expression(`^\d{4}([-/.:_])\d\d?[-/.:_]\d\d?`), template: "Y${1}M${1}D"},
		{match: expression(`^\d\d?([-/.]|\. )\d\d?(?:[-/.]|\. )\d{4}`), template: "1${1}2${1}Y"},
		{match: expression(`^\d{4}年\d\d?月\d\d?日`), template: "Y年M月D日"},
		{match: expression(`^\d{4}([-/ ]?)` + month + `[-/ ]?\d\d?`), template: "Y${1}b${1}D"},
		{match: expression(`^\d\d?(\.? )` + longMonth + ` \d{4}`), template: "D${1}B Y"},
		{match: expression(`^\d\d?([-/. ]?)` + month + `[-/. ]?\d{4}`), template: "D${1}b${1}Y"},
		{match: expression(`^\d\d?([-/. ]?)` + month + `[-/. ]?\d\d`), template: "D${1}b${1}y"},
		{match: expression(`^` + longMonth + ` \d\d?`), template: "B D"},
		{match: expression(`^` + month + `  \d`), template: "b e"},
		{match: expression(`^` + month + `([-/ ])\d\d?`), template: "b${1}D"},
		{match: expression(`^(?:19|20)\d\d(?:0[1-9]|1[012])[0-3]\d`), template: "YMD"},
		{match: expression(`^(?:19|20)\d\d([-/.:])[0-3]\d\d\b`), template: "Y${1}J"},
		{match: expression(`^(?:19|20)\d\d-[0-3]\d\dT`), template: "Y-JT"},
		{match: expression(`^(?:19|20)\d\d-(?:0[1-9]|1[012])$`), template: "Y-M"},
		{match: expression(`^\d\d?([-/.])\d\d?[-/.]\d\d`), template: "1${1}2${1}3"},
		{match: expression(`^\d+ days`), template: "E"},
	},
	{ // the time of day
		{match: expression(`^\d+:\d\d?:\d\d?` + fraction), template: "H:N:S"},
		{match: expression(`^\d\d?:\d\d[.,]\d+`), template: "N:S"},
		{match: expression(`^\d\d?:\d\d`), template: "H:N"},
		{match: expression(`^\d\d?([時时])\d\d?分\d\d?秒`), template: "H${1}N分S秒"},
		{match: expression(`^\d\d?([-._])\d\d[-._]\d\d` + fraction), template: "H${1}N${1}S", needs: anyDay},
		{match: expression(`^\d\d?\.\d\d$`), template: "H.N", needs: anyDay},
		{match: expression(`^\d{6}` + fraction), template: "HNS", needs: "Y"},
		{match: expression(`^\d{4}`), template: "HN", needs: "Y"},
		{match: expression(`^\d\d$`), template: "H", needs: "Y"},
	},
	{{match: expression(`^\d{4}`), template: "Y", needs: "Bb"}},
	{{match: expression(`^[AP]M\b`), template: "P", needs: "H"}, {match: expression(`^[ap]m\b`), template: "p", needs: "H"}},
	{{match: expression(`^` + zoneForms), template: "Z", needs: "H"}},
	{
		{match: expression(`^(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day`), template: "W"},
		{match: expression(`^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b`), template: "w"},
	},
}

var (
	separator  = expression(`^(?:, | - |[T |_:,\-/\[\]()\x{202f}])`)
	upperMonth = expression(`JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC`)
)

// shapeOf returns the pattern of a cell, with the order of its date left open,
// or "" if it is no date or time.
func shapeOf(cell []byte) pattern {
	if len(cell) > 80 || !bytes.ContainsAny(cell, "0123456789") {
		return ""
	}
	var p []byte
	used, separators := make([]bool, len(timeParts)), 0
	for rest := cell; len(rest) > 0; {
		if longer, size := appendPart(p, rest, used); size > 0 {
			p, rest, separators = longer, rest[size:], 0
			continue
		}
		between := separator().Find(rest)
		if separators++; between == nil || separators > 2 {
			return ""
		}
		p, rest = append(p, between...), rest[len(between):]
	}
	shape := pattern(p)
	if upperMonth().Match(cell) {
		shape = pattern(strings.Replace(string(shape), "b", "U", 1))
	}
	if !shape.has("Yy3N") || !shape.ordered("dmy").isSafe() || strings.Trim(string(shape[len(shape)-1:]), "T |_:,-/[(") == "" {
		return ""
	}
	return shape
}

// appendPart appends the pattern of the part that text starts with, and returns its size in text.
func appendPart(p, text []byte, used []bool) ([]byte, int) {
	for part, shapes := range timeParts {
		for _, s := range shapes {
			if used[part] || s.needs != "" && !pattern(p).has(s.needs) {
				continue
			}
			if at := s.match().FindSubmatchIndex(text); at != nil {
				used[part] = true
				return s.match().Expand(p, []byte(s.template), text, at), at[1]
			}
		}
	}
	return p, 0
}

// ordered settles the order of a shape's date as dmy, mdy or ymd. It returns "" if
// the year is to come first, and plainly comes last.
func (p pattern) ordered(order string) pattern {
	if order == "ymd" && p.has("1") && !p.has("3") {
		return ""
	}
	letters := map[string]string{"dmy": "DMy", "mdy": "MDy", "ymd": "yMD"}[order]
	return pattern(strings.NewReplacer("1", letters[:1], "2", letters[1:2], "3", letters[2:]).Replace(string(p)))
}

// order is the reverse of ordered.
func (p pattern) order() string {
	switch first := strings.IndexAny(string(p), "YyMmDd"); {
	case first >= 0 && p[first] == 'y':
		return "ymd"
	case first >= 0 && p[first]|0x20 == 'm':
		return "mdy"
	}
	return "dmy"
}

// without drops the leading zeros of some fields.
func (p pattern) without(unpadded letterSet) pattern {
	letters := []byte(p)
	for i, letter := range letters {
		if strings.IndexByte("MDHNS", letter) >= 0 && unpadded&setOf(letter) != 0 {
			letters[i] |= 0x20
		}
	}
	return pattern(letters)
}

package csvfile

import (
	"fmt"
	"slices"
	"strings"
)

// A zone is an offset from UTC, which a name may follow, or an abbreviation alone.
const zoneForms = `(?:(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?(?: [A-Z]{2,5}| \([A-Za-z ]{1,40}\)|\[[A-Za-z_/]{1,40}\])?|Z|[A-Z]{2,4}T|UTC|UT|ME[S]?Z|MSK)`

var zoneName = expression(`^` + zoneForms + `$`)

// zoneMinutes has the abbreviations of zones that change with the season, since
// only a change of offset bears on the order of the rows. Where one has several
// meanings, the zone that keeps summer time is given.
var zoneMinutes = map[string]int64{
	"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "BST": 60, "WET": 0, "WEST": 60,
	"CET": 60, "CEST": 120, "MET": 60, "MEST": 120, "MEZ": 60, "MESZ": 120, "EET": 120, "EEST": 180,
	"NST": -210, "NDT": -150, "AST": -240, "ADT": -180, "EST": -300, "EDT": -240, "CST": -360, "CDT": -300,
	"MST": -420, "MDT": -360, "PST": -480, "PDT": -420, "AKST": -540, "AKDT": -480, "CLT": -240, "CLST": -180,
	"ACST": 570, "ACDT": 630, "AEST": 600, "AEDT": 660, "NZST": 720, "NZDT": 780,
}

// zoneOffset returns the seconds by which a zone is ahead of UTC, and whether
// it has the form of one. No zone, and an unknown abbreviation, count as UTC.
func zoneOffset(zone string) (int64, bool) {
	if minutes, known := zoneMinutes[zone]; known || zone == "" {
		return 60 * minutes, true
	}
	match := zoneName().FindSubmatch([]byte(zone))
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

// zoneShift returns the seconds by which another zone, if it is given, is ahead of a column's.
func zoneShift(column, other string) int64 {
	if other == "" {
		return 0
	}
	own, _ := zoneOffset(column)
	offset, _ := zoneOffset(other)
	return offset - own
}

// plainZone returns a zone as an offset, unless it is an abbreviation that is
// not known or has several meanings.
func plainZone(zone string) string {
	if isClear := zoneMinutes[zone] != 0 && !slices.Contains([]string{"AST", "BST", "CST", "CDT", "PST"}, zone); !isClear && !strings.ContainsAny(zone, " [") {
		return zone
	}
	seconds, _ := zoneOffset(zone)
	sign := '+'
	if seconds < 0 {
		sign, seconds = '-', -seconds
	}
	return fmt.Sprintf("%c%02d:%02d", sign, seconds/3600, seconds/60%60)
}

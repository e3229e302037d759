package csvfile

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Options settle what a table leaves open. The public CSVOptions, which has the
// same fields, describes them. Messages call them by that type.
type Options struct {
	Delimiter    string
	Decimal      string
	Charset      string
	DataLine     int
	TimeColumn   string
	TimeUnit     string
	DateOrder    string
	SkipColumns  []string
	ExactColumns []string
	Missing      []string
	BlankRows    string
	BadRows      string
	RoundNumbers bool
}

var delimiters = map[string]byte{
	"comma": ',', ",": ',', "semicolon": ';', ";": ';', "tab": '\t', "\t": '\t', `\t`: '\t',
	"space": ' ', " ": ' ', "pipe": '|', "|": '|', "none": noDelimiter,
}

// noDelimiter leaves each line one cell.
const noDelimiter = '\n'

var decimalMarks = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}

// Validate reports options that are wrong whatever the table.
func (o *Options) Validate() error {
	for _, option := range []struct {
		name, value, choices string
		known                bool
	}{
		{"CSVOptions.Delimiter", o.Delimiter, "comma, semicolon, tab, space, pipe, none", delimiters[o.Delimiter] != 0},
		{"CSVOptions.Decimal", o.Decimal, "point, comma", decimalMarks[o.Decimal] != 0},
		{"CSVOptions.TimeUnit", o.TimeUnit, "ns, us, ms, s, min, h, d", timeUnits[o.TimeUnit] != 0},
		{"CSVOptions.DateOrder", o.DateOrder, "dmy, mdy, ymd", false},
		{"CSVOptions.BlankRows", o.BlankRows, "skip, missing", false},
		{"CSVOptions.BadRows", o.BadRows, "skip, missing", false},
	} {
		if option.value != "" && !option.known && !slices.Contains(strings.Split(option.choices, ", "), option.value) {
			return fmt.Errorf("%s must be one of %s, not %q", option.name, option.choices, option.value)
		}
	}
	if o.DataLine < 0 || o.DataLine > maxPreambleLines {
		return fmt.Errorf("CSVOptions.DataLine must be 1 to %d, not %d", maxPreambleLines, o.DataLine)
	}
	if _, ok := charsetNamed(o.Charset); !ok {
		return fmt.Errorf("CSVOptions.Charset %q is not known: use a name such as utf-8, utf-16le, windows-1252 or shift_jis", o.Charset)
	}
	return nil
}

// Given names the options that are set.
func (o *Options) Given() (names []string) {
	for field, value := range reflect.ValueOf(*o).Fields() {
		if !value.IsZero() && (value.Kind() != reflect.Slice || value.Len() > 0) {
			names = append(names, "CSVOptions."+field.Name)
		}
	}
	slices.Sort(names)
	return names
}

// expression compiles a regular expression when it is first used, so that a
// program that reads no table does not pay for it as it starts.
func expression(source string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(source) })
}

// Package csvfile reads and writes tables of measurements as loggers and
// spreadsheets save them.
//
// CSV says nothing about itself, so a [Reader] studies the first rows for the
// delimiter, the header, the time column and the spelling of numbers. Where
// they allow two readings it says so, and names the option that settles it. The
// result is a [Layout], from which a [Writer] spells the table the same way.
//
// Lines are split here because encoding/csv needs to be told the delimiter,
// knows neither bare CR nor runs of spaces, and cannot say whether a row has
// arrived without waiting for it.
package csvfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Options settle what a table leaves open. In each, the zero value means that
// the reader works it out. Messages call them by their command-line flags.
type Options struct {
	// Delimiter is comma, semicolon, tab, space, pipe or the character itself,
	// or none for a single column.
	Delimiter string
	// Decimal is point or comma.
	Decimal string
	// Charset is a name such as windows-1250, shift_jis or utf-16le.
	Charset string
	// DataLine is the line of the first row of numbers, counted from 1.
	DataLine int
	// TimeColumn is a column's name or number, or none.
	TimeColumn string
	// TimeUnit is the unit of a numeric time column: ns, us, ms, s, min, h or d.
	TimeUnit string
	// DateOrder is dmy, mdy or ymd.
	DateOrder string
	// SkipColumns are the names or numbers of columns to leave out.
	SkipColumns []string
	// Missing are further spellings of a missing sample, such as -9999.
	Missing []string
	// BlankRows is skip or missing.
	BlankRows string
	// BadRows is skip, or missing to read bad cells as missing samples. By
	// default a bad row is an error.
	BadRows string
	// RoundNumbers accepts numbers with more digits than a float64 keeps.
	RoundNumbers bool
}

var delimiters = map[string]byte{
	"comma": ',', ",": ',', "semicolon": ';', ";": ';', "tab": '\t', "\t": '\t', `\t`: '\t',
	"space": ' ', " ": ' ', "pipe": '|', "|": '|', "none": noDelimiter,
}

// noDelimiter never occurs in a line, and so leaves it one cell.
const noDelimiter = '\n'

var decimalMarks = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}

// Validate reports options that are wrong whatever the table.
func (o *Options) Validate() error {
	for _, option := range []struct {
		flag, value, choices string
		known                bool
	}{
		{"--delimiter", o.Delimiter, "comma, semicolon, tab, space, pipe, none", delimiters[o.Delimiter] != 0},
		{"--decimal", o.Decimal, "point, comma", decimalMarks[o.Decimal] != 0},
		{"--time-unit", o.TimeUnit, "ns, us, ms, s, min, h, d", timeUnits[o.TimeUnit] != 0},
		{"--date-order", o.DateOrder, "dmy, mdy, ymd", false},
		{"--blank-rows", o.BlankRows, "skip, missing", false},
		{"--bad-rows", o.BadRows, "skip, missing", false},
	} {
		if option.value != "" && !option.known && !slices.Contains(strings.Split(option.choices, ", "), option.value) {
			return fmt.Errorf("%s must be one of %s, not %q", option.flag, option.choices, option.value)
		}
	}
	if o.DataLine < 0 || o.DataLine > maxPreambleLines {
		return fmt.Errorf("--data-line must be 1 to %d, not %d", maxPreambleLines, o.DataLine)
	}
	if _, ok := charsetNamed(o.Charset); !ok {
		return fmt.Errorf("--charset %q is not known: use a name such as utf-8, utf-16le, windows-1252 or shift_jis", o.Charset)
	}
	return nil
}

// Flags lists the command-line flags of the options that are set.
func (o *Options) Flags() (flags []string) {
	for flag, set := range map[string]bool{
		"--delimiter": o.Delimiter != "", "--decimal": o.Decimal != "", "--charset": o.Charset != "", "--data-line": o.DataLine != 0,
		"--time-column": o.TimeColumn != "", "--time-unit": o.TimeUnit != "", "--date-order": o.DateOrder != "",
		"--skip-column": len(o.SkipColumns) > 0, "--missing": len(o.Missing) > 0,
		"--blank-rows": o.BlankRows != "", "--bad-rows": o.BadRows != "", "--round-numbers": o.RoundNumbers,
	} {
		if set {
			flags = append(flags, flag)
		}
	}
	slices.Sort(flags)
	return flags
}

// expression compiles a regular expression when it is first used, so that a
// program that reads no table does not pay for it as it starts.
func expression(source string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(source) })
}

package cli

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/optionname"
)

// InputFlags say what an input file does not say for itself. Every command that
// reads a signal embeds them.
type InputFlags struct {
	Raw          string  `group:"Input" placeholder:"FORMAT" help:"Read bare samples: s16le, s24le, s32le, u8, f32le, f64le, mulaw, alaw, s16be and so on."`
	Rate         float64 `group:"Input" placeholder:"HZ" help:"Sample rate of raw samples, or of a CSV file with no time column."`
	Channels     int     `group:"Input" placeholder:"N" help:"Channels of raw samples (default 1)."`
	IgnoreLength bool    `group:"Input" help:"Read a WAV file to its end, whatever length its header states."`
	NoTags       bool    `group:"Input" help:"Leave out tags, pictures and markers."`

	Delimiter    string   `group:"CSV input" placeholder:"NAME" help:"comma, semicolon, tab, space, pipe or none."`
	Decimal      string   `group:"CSV input" placeholder:"MARK" help:"point or comma."`
	Charset      string   `group:"CSV input" placeholder:"NAME" help:"Code page of the text, such as windows-1250 or shift_jis."`
	DataLine     int      `group:"CSV input" placeholder:"N" help:"Line of the first row of numbers."`
	TimeColumn   string   `group:"CSV input" placeholder:"COLUMN" help:"Name or number of the time column, or none."`
	TimeUnit     string   `group:"CSV input" placeholder:"UNIT" help:"Unit of a numeric time column: ns, us, ms, s, min, h or d."`
	DateOrder    string   `group:"CSV input" placeholder:"ORDER" help:"dmy, mdy or ymd."`
	SkipColumn   []string `group:"CSV input" placeholder:"COLUMN" help:"Leave out columns, by name or number."`
	Exact        []string `group:"CSV input" placeholder:"COLUMN" help:"Keep these columns, or channels of EDF, exact under every target. Counters and codes are kept so anyway, unless the list includes the word none."`
	Missing      []string `group:"CSV input" placeholder:"TEXT" sep:"none" help:"Another spelling of a missing sample, as in --missing=-9999. Can be repeated."`
	BlankRows    string   `group:"CSV input" placeholder:"HOW" help:"missing reads them as missing samples, and skip as none."`
	BadRows      string   `group:"CSV input" placeholder:"HOW" help:"skip leaves out rows with words among the numbers, or too few or too many cells. By default they are kept."`
	RoundNumbers bool     `group:"CSV input" help:"Read whole numbers that are too long for a 64-bit float as samples, not as text."`
}

// ReadOptions returns the flags as options. Warnings go to warn, which may be
// nil. An error from the options' Validate is wrong usage.
func (f *InputFlags) ReadOptions(warn func(message string)) signalfile.ReadOptions {
	return signalfile.ReadOptions{
		Raw: f.Raw, Rate: f.Rate, Channels: f.Channels, IgnoreLength: f.IgnoreLength, NoTags: f.NoTags, Warn: warn,
		CSV: signalfile.CSVOptions{
			Delimiter: f.Delimiter, Decimal: f.Decimal, Charset: f.Charset, DataLine: f.DataLine,
			TimeColumn: f.TimeColumn, TimeUnit: f.TimeUnit, DateOrder: f.DateOrder, SkipColumns: f.SkipColumn, ExactColumns: f.Exact,
			Missing: f.Missing, BlankRows: f.BlankRows, BadRows: f.BadRows, RoundNumbers: f.RoundNumbers,
		},
	}
}

// warnIfDecoded warns of the flags that a .nutc stream has no use for, if the
// signal is one. For other inputs, the reader does that.
func (f *InputFlags) warnIfDecoded(s *Signal) {
	if _, decoded := s.Source.(*codec.Decoder); !decoded {
		return
	}
	var unused []string
	for field, value := range reflect.ValueOf(*f).Fields() {
		if (field.Tag.Get("group") == "CSV input" || field.Name == "IgnoreLength") && !value.IsZero() {
			unused = append(unused, optionname.Flag(field.Name))
		}
	}
	if unused != nil {
		Warn(fmt.Sprintf("%s: ignoring %s, since a .nutc stream describes itself", Label(s.path), strings.Join(unused, ", ")))
	}
}

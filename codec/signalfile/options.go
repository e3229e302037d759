package signalfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/edffile"
	"github.com/nutc/nutc/internal/signalfile/pcm"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// ReadOptions supply what a file does not say. The zero value reads any file
// that speaks for itself.
type ReadOptions struct {
	// Path is the input's name, if it has one. Its extension tells the kinds that
	// have no header, such as .g726, .sln16 or .ulaw.
	Path string
	// Raw says that the input is bare samples: s8, u8, mulaw, alaw, or one of s16,
	// u16, s24, u24, s32, u32, f32 and f64 followed by le or be.
	Raw string
	// Rate is the frames per second of raw samples or CSV.
	Rate float64
	// Channels is the number of channels of raw samples. 0 means 1.
	Channels int
	// IgnoreLength reads a WAV file to its end, whatever its header says.
	IgnoreLength bool
	// NoTags leaves out tags, pictures and markers.
	NoTags bool
	// CSV settles what a table leaves open.
	CSV CSVOptions
	// Continues is the format of a table that this one carries on, as when a
	// sender resumes a stream. If the two have the same columns, the reader takes
	// that format for its own, and leaves out the second header.
	Continues *codec.Format
	// Kind is [G726] or [G726LE] for bare codes that the Path does not tell. All
	// other kinds are known by their content, or from Raw.
	Kind Kind
	// G726 says how codes are decoded.
	G726 G726Options
	// Warn, if set, is told of damage and of anything that is left out.
	Warn func(message string)
}

// Validate reports options that are wrong whatever the input. [NewReader] calls it.
func (o *ReadOptions) Validate() error {
	raw := cmp.Or(o.Raw, endingOf(o.Path).layout)
	switch {
	case !(o.Rate >= 0) || math.IsInf(o.Rate, 0):
		return fmt.Errorf("ReadOptions.Rate must be above 0, not %g", o.Rate)
	case o.Channels < 0 || o.Channels > codec.MaxChannels:
		return fmt.Errorf("ReadOptions.Channels must be 1 to %d, not %d", codec.MaxChannels, o.Channels)
	case raw == "" && o.Channels != 0:
		return errors.New("ReadOptions.Channels describes raw samples, so it needs ReadOptions.Raw")
	case o.Kind != "" && o.Kind != G726 && o.Kind != G726LE:
		return fmt.Errorf("ReadOptions.Kind is for bare codes, so it is %s or %s, not %q", G726, G726LE, o.Kind)
	case o.Raw == "":
		return cmp.Or(o.CSV.internal().Validate(), o.G726.validate())
	}
	if _, err := pcm.Parse(o.Raw); err != nil {
		return fmt.Errorf("ReadOptions.Raw: %w", err)
	}
	if o.Rate == 0 && endingOf(o.Path).rate == 0 {
		return errNoRate
	}
	return nil
}

var errNoRate = errors.New("raw samples do not state their sample rate: give it with ReadOptions.Rate")

// warnOfUnused warns of the options that are for other kinds of input than the
// given one. They are no error, since one command may read several kinds.
func (o *ReadOptions) warnOfUnused(kind Kind) {
	warn := stream.Warner(o.Warn)
	table := o.CSV
	if kind == EDF || kind == BDF {
		table.ExactColumns = nil
	}
	if given := table.internal().Given(); kind != CSV && len(given) > 0 {
		warn.Warnf("ignoring %s, since this input is not CSV", strings.Join(given, ", "))
	}
	if kind != WAV && o.IgnoreLength {
		warn.Warnf("ignoring ReadOptions.IgnoreLength, since this input is not WAV")
	}
	if kind != Raw && o.Channels != 0 {
		warn.Warnf("ignoring ReadOptions.Channels, since this input is not raw samples")
	}
}

// WriteOptions adjust a [Writer]. The zero value is fine.
type WriteOptions struct {
	// Path is the output's name, if it has one. Its extension can choose more
	// than the kind: tabs for .tsv, or a raw layout as in .f32le.
	Path string
	// Frames is the signal's length, if it is known and above 0. It gives a
	// header that goes down a pipe its true sizes.
	Frames int64
	// Excerpt says that only a part of the signal is written, so that markers
	// outside it are left out. A Start above 0 implies it.
	Excerpt bool
	// Start is the number of frames that came before the first one written.
	// Markers and clocks are moved to match.
	Start int64
	// Channels, unless it is nil, lists the channels of an EDF or BDF recording to
	// write, from 0. A file of another kind holds channels of one rate only.
	Channels []int
	// Raw is the layout of raw output, as in [ReadOptions]. By default it is the
	// one that went in, or else the narrowest that holds the samples.
	Raw string
	// PlainCSV writes a table as UTF-8 with commas, decimal points and one header
	// line, and not the way that it went in.
	PlainCSV bool
	// KeepFormulas writes a table's text as it was, even if a spreadsheet would run
	// it as a formula. By default such text gets an apostrophe in front, and a warning.
	KeepFormulas bool
	// WholeBytes labels 12-bit samples as 16-bit, 20-bit as 24-bit and so on,
	// for programs that read nothing else, such as sox.
	WholeBytes bool
	// G726 says how codes are made.
	G726 G726Options
	// Warn, if set, is told of whatever the output cannot hold as it was.
	Warn func(message string)

	survey *edffile.Survey // from Select
}

// Validate reports options that are wrong whatever the signal. [NewWriter] calls it.
func (o *WriteOptions) Validate() (err error) {
	if o.Start < 0 || o.Start > 1<<60 {
		return fmt.Errorf("an excerpt cannot start at frame %d", o.Start)
	}
	if o.Raw != "" {
		_, err = pcm.Parse(o.Raw)
	}
	return cmp.Or(err, o.G726.validate())
}

func (o *WriteOptions) bits(valid int) int {
	if o.WholeBytes {
		return (valid + 7) / 8 * 8
	}
	return valid
}

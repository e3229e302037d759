package signalfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile/internal/csvfile"
	"github.com/nutc/nutc/codec/signalfile/internal/flacfile"
	"github.com/nutc/nutc/codec/signalfile/internal/pcm"
	"github.com/nutc/nutc/codec/signalfile/internal/stream"
	"github.com/nutc/nutc/codec/signalfile/internal/wavfile"
)

// ReadOptions supply what a file does not say. The zero value reads any file
// that speaks for itself.
type ReadOptions struct {
	// Raw says that the input is bare samples, in one of [pcm.Names].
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
	// Warn, if set, is told of damage and of anything that is left out.
	Warn func(message string)
}

// CSVOptions settle what a table leaves open.
type CSVOptions = csvfile.Options

// Validate reports options that are wrong whatever the input.
func (o *ReadOptions) Validate() error {
	switch {
	case !(o.Rate >= 0) || math.IsInf(o.Rate, 0):
		return fmt.Errorf("--rate must be above 0, not %g", o.Rate)
	case o.Channels < 0 || o.Channels > codec.MaxChannels:
		return fmt.Errorf("--channels must be 1 to %d, not %d", codec.MaxChannels, o.Channels)
	case o.Raw == "" && o.Channels != 0:
		return errors.New("--channels describes raw samples, so it needs --raw")
	case o.Raw == "":
		return o.CSV.Validate()
	}
	if _, err := pcm.Parse(o.Raw); err != nil {
		return fmt.Errorf("--raw: %w", err)
	}
	if o.Rate == 0 {
		return errors.New("raw samples do not state their sample rate: give it with --rate")
	}
	return nil
}

// WarnOfUnused warns of the options that are for other kinds of input than the
// given one. They are no error, since one command may read several kinds.
func (o *ReadOptions) WarnOfUnused(kind Kind) {
	warn := stream.Warner(o.Warn)
	if flags := o.CSV.Flags(); kind != CSV && len(flags) > 0 {
		warn.Warnf("ignoring %s, since this input is not CSV", strings.Join(flags, ", "))
	}
	if kind != WAV && o.IgnoreLength {
		warn.Warnf("ignoring --ignore-length, since this input is not WAV")
	}
}

// A Reader reads the samples of a signal file.
type Reader struct {
	format  codec.Format
	origin  origin
	frames  int64
	in      *stream.Input
	samples interface{ Read([]float64) (int, error) }
	err     error
}

// NewReader recognises r by its content and reads its header. It seeks if r can.
func NewReader(r io.Reader, o ReadOptions) (*Reader, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	in, err := stream.NewInput(r)
	if err != nil {
		return nil, err
	}
	kind := Raw
	if o.Raw == "" {
		if kind, err = sniff(in, o.Warn); err != nil {
			return nil, err
		}
	}
	reader := &Reader{origin: origin{kind: kind}, frames: -1, in: in}
	switch kind {
	case Raw:
		err = reader.openRaw(o)
	case WAV:
		err = reader.openWAV(o)
	case FLAC:
		err = reader.openFLAC(o)
	case CSV:
		err = reader.openCSV(o)
	}
	if err != nil {
		return nil, err
	}
	if o.Rate != 0 && o.Rate != reader.format.Rate {
		return nil, fmt.Errorf("the file's sample rate is %g Hz, and --rate does not resample: leave it out", reader.format.Rate)
	}
	o.WarnOfUnused(kind)
	reader.format.Metadata = reader.origin.marshal()
	return reader, nil
}

func (r *Reader) openRaw(o ReadOptions) error {
	layout, err := pcm.Parse(o.Raw)
	if err != nil {
		return err
	}
	channels := max(1, o.Channels)
	r.format = codec.Format{Rate: o.Rate, Channels: channels, Encoding: layout.Encoding, Bits: layout.Bits}
	r.origin.raw = o.Raw
	if size := r.in.Remaining(); size >= 0 {
		r.frames = size / int64(channels*layout.Width)
	}
	r.samples = pcm.RawReader{Reader: pcm.NewReader(r.in, layout, channels, -1, o.Warn)}
	return nil
}

func (r *Reader) openWAV(o ReadOptions) error {
	w, err := wavfile.NewReader(r.in, wavfile.Options{IgnoreLength: o.IgnoreLength, NoTags: o.NoTags, Warn: o.Warn})
	if err != nil {
		return err
	}
	r.format = codec.Format{Rate: float64(w.Rate), Channels: w.Channels, Encoding: w.Layout.Encoding, Bits: w.Layout.Bits}
	r.origin = origin{kind: WAV, extensible: w.Extensible, mask: w.Mask, ambisonic: w.Ambisonic, chunks: w.Chunks}
	r.frames, r.samples = w.Frames, w
	return nil
}

func (r *Reader) openFLAC(o ReadOptions) error {
	f, err := flacfile.NewReader(r.in, o.NoTags, o.Warn)
	if err != nil {
		return err
	}
	r.format = codec.Format{Rate: float64(f.Rate), Channels: f.Channels, Encoding: codec.Integer, Bits: f.Bits}
	r.origin = origin{kind: FLAC, comments: f.Comments, blocks: f.Blocks}
	if f.Channels > 2 || f.Mask != flacfile.DefaultMask(f.Channels) {
		r.origin.extensible, r.origin.mask = true, f.Mask
	}
	r.frames, r.samples = f.Frames, f
	return nil
}

// Format describes the signal. Its Metadata lets a [Writer] restore the file.
func (r *Reader) Format() codec.Format { return r.format }

// Kind returns the kind of file that is being read.
func (r *Reader) Kind() Kind { return r.origin.kind }

// Frames returns the signal's length, or −1 if only reading it will tell. A
// pipe that is cut short delivers fewer, with a warning.
func (r *Reader) Frames() int64 { return r.frames }

// Names returns a name for each channel, as [Names] does.
func (r *Reader) Names() []string { return Names(r.format) }

// Read reads whole frames into dst and returns the number of samples, or 0 and
// io.EOF at the end. From a file it fills dst. From a pipe it waits for one
// frame, and returns those that have arrived.
func (r *Reader) Read(dst []float64) (int, error) {
	dst = dst[:len(dst)-len(dst)%r.format.Channels]
	if len(dst) == 0 && r.err == nil {
		return 0, io.ErrShortBuffer
	}
	total := 0
	for r.err == nil && total < len(dst) && (total == 0 || r.in.IsFile()) {
		var n int
		n, r.err = r.samples.Read(dst[total:])
		total += n
	}
	if total > 0 {
		return total, nil
	}
	return 0, r.err
}

// ReadAll reads the rest of the signal into memory.
func (r *Reader) ReadAll() ([]float64, error) {
	var all []float64
	for buf := make([]float64, 8*codec.MaxChannels); ; {
		n, err := r.Read(buf)
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
		all = append(all, buf[:n]...)
	}
}

// Names returns a name for each channel of f: a table's column names, or else
// time, ch1, ch2 and so on.
func Names(f codec.Format) []string {
	o, _ := originOf(f)
	if o.table == nil {
		o.table = csvfile.NewLayout(make([]string, f.Channels), f.Timed)
	}
	return o.table.Names()
}

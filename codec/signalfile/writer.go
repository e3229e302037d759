package signalfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile/internal/flacfile"
	"github.com/nutc/nutc/codec/signalfile/internal/pcm"
	"github.com/nutc/nutc/codec/signalfile/internal/stream"
	"github.com/nutc/nutc/codec/signalfile/internal/wavfile"
)

// WriteOptions adjust a [Writer]. The zero value is fine.
type WriteOptions struct {
	// Frames is the signal's length, if it is known and above 0. It gives a
	// header that goes down a pipe its true sizes.
	Frames int64
	// Path is the output's name, if it has one. Its extension can choose more
	// than the kind: tabs for .tsv, or a raw layout as in .f32le.
	Path string
	// Raw is the layout of raw output, one of [pcm.Names]. By default it is the
	// one that went in, or else the narrowest that holds the samples.
	Raw string
	// PlainCSV writes a table as UTF-8 with commas, decimal points and one header
	// line, and not the way that it went in.
	PlainCSV bool
	// WholeBytes labels 12-bit samples as 16-bit, 20-bit as 24-bit and so on,
	// for programs that read nothing else, such as sox.
	WholeBytes bool
	// Warn, if set, is told of whatever the output cannot hold as it was.
	Warn func(message string)
}

// Validate reports options that are wrong whatever the signal.
func (o *WriteOptions) Validate() (err error) {
	if o.Raw != "" {
		_, err = pcm.Parse(o.Raw)
	}
	return err
}

func (o *WriteOptions) bits(valid int) int {
	if o.WholeBytes {
		return (valid + 7) / 8 * 8
	}
	return valid
}

// A sink is the writer of one kind of file.
type sink interface {
	Write(samples []float64) error
	Flush() error
	Close() error
}

// A Writer writes samples to a signal file.
type Writer struct {
	format  codec.Format
	origin  origin
	out     *stream.Output
	warn    stream.Warner
	sink    sink
	layout  pcm.Layout // of the output, unless that is CSV
	changes pcm.Changes
	closed  bool
}

// NewWriter starts a file of the given kind. If w can seek, Close corrects the
// length in its header.
func NewWriter(w io.Writer, kind Kind, f codec.Format, o WriteOptions) (*Writer, error) {
	if err := checkFormat(f); err != nil {
		return nil, err
	}
	if name := extension(o.Path); slices.Contains(foreignExtensions, name) {
		return nil, fmt.Errorf(".%s files are not written here: write .wav, .flac, .csv or .raw, and convert that", name)
	}
	writer := &Writer{format: f, out: stream.NewOutput(w), warn: o.Warn}
	var err error
	if writer.origin, err = originOf(f); err != nil {
		writer.warn.Warnf("the signal's metadata is left out: %v", err)
	}
	if o.Frames <= 0 || o.Frames > math.MaxInt64/(16*codec.MaxChannels) {
		o.Frames = -1
	}
	switch kind {
	case WAV:
		err = writer.startWAV(o)
	case FLAC:
		err = writer.startFLAC(o)
	case CSV:
		err = writer.startCSV(o)
	case Raw:
		err = writer.startRaw(o)
	default:
		err = fmt.Errorf("cannot write a file of kind %q", kind)
	}
	if err != nil {
		return nil, err
	}
	return writer, nil
}

func checkFormat(f codec.Format) error {
	fits := f.Encoding == codec.Table
	switch f.Encoding {
	case codec.Integer:
		fits = f.Bits >= 4 && f.Bits <= 32
	case codec.Float:
		fits = f.Bits == 32 || f.Bits == 64
	case codec.MuLaw, codec.ALaw:
		fits = true
	}
	if !fits || !(f.Rate > 0) || f.Channels < 1 || f.Channels > codec.MaxChannels || f.Timed && f.Encoding != codec.Table {
		return fmt.Errorf("cannot write %s of %d-bit %q samples at %g Hz", stream.Count(f.Channels, "channel"), f.Bits, f.Encoding, f.Rate)
	}
	return nil
}

func (w *Writer) startWAV(o WriteOptions) error {
	chunks, lost := w.origin.wavChunks()
	w.warnOfLostTags("WAV", lost)
	h := wavfile.Header{
		Layout: pcm.For(w.format), Chunks: chunks,
		Extensible: w.origin.extensible, Mask: w.origin.mask, Ambisonic: w.origin.ambisonic,
	}
	if h.Layout.Encoding == codec.Integer {
		h.Layout.Bits = o.bits(h.Layout.Bits)
		if n := w.format.Channels; !h.Extensible && n > 2 && n <= flacfile.MaxChannels {
			h.Mask = flacfile.DefaultMask(n) // flac refuses such a file with no mask
		}
	}
	var err error
	if h.Rate, err = w.wholeRate("WAV", math.MaxInt32); err != nil {
		return err
	}
	if h.Channels, err = w.audioChannels(); err != nil {
		return err
	}
	w.convertTo(h.Layout, wavfile.NewWriter(w.out, h, o.Frames, &w.changes, w.warn))
	return nil
}

func (w *Writer) startFLAC(o WriteOptions) error {
	f := w.format
	switch {
	case f.Encoding == codec.Table:
		return errors.New("FLAC holds integers with a full scale, and a table has none: write CSV, or WAV for exact floats")
	case f.Channels > flacfile.MaxChannels:
		return fmt.Errorf("FLAC holds at most %d channels, and the signal has %d: write WAV", flacfile.MaxChannels, f.Channels)
	}
	rate, err := w.wholeRate("FLAC", flacfile.MaxRate)
	if err != nil {
		return err
	}
	comments, lost := w.origin.flacComments()
	if w.origin.ambisonic {
		lost = append(lost, "B-format")
	}
	w.warnOfLostTags("FLAC", lost)
	h := flacfile.Header{
		Rate: rate, Channels: f.Channels, Bits: flacfile.Depth(o.bits(cmp.Or(f.Bits, 16))),
		Mask: flacfile.DefaultMask(f.Channels), Comments: comments, Blocks: w.origin.blocks,
	}
	if w.origin.extensible {
		h.Mask = w.origin.mask
	}
	samples, err := flacfile.NewWriter(w.out, h, o.Frames, &w.changes, w.warn)
	w.convertTo(pcm.Layout{Encoding: codec.Integer, Bits: h.Bits}, samples)
	return err
}

func (w *Writer) startRaw(o WriteOptions) error {
	layout := pcm.For(w.format)
	if was, err := pcm.Parse(w.origin.raw); err == nil && was.Encoding == layout.Encoding && was.Bits == layout.Bits {
		layout = was
	}
	asked := cmp.Or(o.Raw, rawOfPath(o.Path))
	layout, err := pcm.Parse(cmp.Or(asked, layout.Name()))
	if err != nil {
		return err
	}
	if w.format.Encoding == codec.Table && layout.Encoding != codec.Float {
		return fmt.Errorf("a table has no full scale to map to %s: write it as f64le, CSV or WAV", layout.Name())
	}
	channels, err := w.audioChannels()
	if err != nil {
		return err
	}
	if asked == "" && layout.Name() != w.origin.raw {
		w.warn.Warnf("raw samples have no header: read these with --raw %s --rate %g --channels %d", layout.Name(), w.format.Rate, channels)
	}
	w.warnOfAllTags("a raw stream")
	w.convertTo(layout, pcm.NewWriter(w.out, layout, &w.changes))
	return nil
}

// Write writes whole frames. Integer output is rounded and clamped.
func (w *Writer) Write(samples []float64) error {
	switch {
	case w.closed:
		return errors.New("the signal file is closed")
	case len(samples)%w.format.Channels != 0:
		return fmt.Errorf("cannot make whole frames of %d channels from %s", w.format.Channels, stream.Count(len(samples), "sample"))
	}
	return w.sink.Write(samples)
}

// Flush passes on what was written, for a reader at the end of a pipe. FLAC
// holds back its last block until it is full.
func (w *Writer) Flush() error { return w.sink.Flush() }

// Close ends the file and warns of samples that it could not hold. It does not
// close the underlying writer.
func (w *Writer) Close() error {
	if w.closed {
		return nil
	}
	w.closed = true
	err := w.sink.Close()
	w.reportChanges()
	return err
}

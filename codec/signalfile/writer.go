package signalfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/origin"
	"github.com/nutc/nutc/internal/signalfile/pcm"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A sink is the writer of one kind of file.
type sink interface {
	Write(samples []float64) error
	Flush() error
	Close() error
}

// A Writer writes samples to a signal file.
type Writer struct {
	format  codec.Format
	origin  origin.Origin
	out     *stream.Output
	warn    stream.Warner
	sink    sink
	layout  pcm.Layout // of the output, unless that is CSV
	changes pcm.Changes
	frames  int64
	file    *os.File // if Create made it
	closed  bool
}

// Create makes a signal file of the kind that the path's extension stands for,
// or else of [KindOf] the signal. It never replaces a file.
func Create(path string, f codec.Format, o WriteOptions) (*Writer, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	kind := cmp.Or(endingOf(path).kind, KindOf(f))
	if o.Path = path; o.Raw != "" {
		kind = Raw
	}
	w, err := NewWriter(file, kind, f, o)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close(), os.Remove(path))
	}
	w.file = file
	return w, nil
}

// NewWriter starts a file of the given kind. If w can seek, Close corrects the
// length in its header.
func NewWriter(w io.Writer, kind Kind, f codec.Format, o WriteOptions) (*Writer, error) {
	return newWriter(stream.NewOutput(w), kind, f, o)
}

func newWriter(out *stream.Output, kind Kind, f codec.Format, o WriteOptions) (*Writer, error) {
	if err := cmp.Or(checkFormat(f), o.Validate(), refuseForeign(o.Path)); err != nil {
		return nil, err
	}
	writer := &Writer{format: f, out: out, warn: o.Warn}
	var err error
	if writer.origin, err = origin.Of(f); err != nil {
		writer.warn.Warnf("the signal's metadata is left out: %v", err)
	}
	if o.Frames <= 0 || o.Frames > math.MaxInt64/(16*codec.MaxChannels) {
		o.Frames = -1
	}
	if err = writer.checkChannels(o.Channels); err == nil {
		err = writer.start(kind, o)
	}
	if err != nil {
		return nil, err
	}
	if kind != CSV && writer.origin.Table != nil {
		writer.sink = &bareRows{sink: writer.sink, layout: writer.origin.Table, warn: writer.warn}
	}
	return writer, nil
}

func (w *Writer) start(kind Kind, o WriteOptions) error {
	if w.origin.Recording != nil && kind != EDF && kind != BDF {
		return w.exportEDF(kind, o)
	}
	if name := extension(o.Path); name != "" && endingOf(o.Path).kind == "" && (kind == WAV || kind == FLAC) {
		w.warn.Warnf("no format that is written here ends in .%s, so the file is %s", name, strings.ToUpper(string(kind)))
	}
	switch kind {
	case WAV:
		return w.startWAV(o)
	case FLAC:
		return w.startFLAC(o)
	case CSV:
		return w.startCSV(o)
	case Raw:
		return w.startRaw(o)
	case EDF, BDF:
		return w.startEDF(kind, o)
	case G726, G726LE, G726WAV:
		return w.startG726(kind, o)
	default:
		return fmt.Errorf("cannot write a file of kind %q", kind)
	}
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
		return fmt.Errorf("cannot write %s of %d-bit %q samples at %g Hz", plural.Count(f.Channels, "channel"), f.Bits, f.Encoding, f.Rate)
	}
	return nil
}

// Write writes whole frames. Integer output is rounded and clamped.
func (w *Writer) Write(samples []float64) error {
	switch {
	case w.closed:
		return errors.New("the signal file is closed")
	case len(samples)%w.format.Channels != 0:
		return fmt.Errorf("cannot make whole frames of %d channels from %s", w.format.Channels, plural.Count(len(samples), "sample"))
	}
	w.frames += int64(len(samples) / w.format.Channels)
	return w.sink.Write(samples)
}

// Flush passes on what was written, for a reader at the end of a pipe. FLAC
// holds back its last block until it is full.
func (w *Writer) Flush() error { return w.sink.Flush() }

// Stats returns the frames and bytes that have been written. G.726 is lossy by
// design, so its SNR and MaxError are measured too. Other figures are NaN.
func (w *Writer) Stats() codec.Stats {
	s := codec.Stats{
		Frames: w.frames, Bytes: w.out.Size(), Sent: w.frames * int64(w.format.Channels),
		SNR: math.NaN(), SegmentalSNR: math.NaN(), MaxError: math.NaN(),
	}
	if codes, ok := w.sink.(*g726Writer); ok {
		s.SNR, s.MaxError = 10*math.Log10(codes.energy/codes.noise), codes.worst
	}
	return s
}

// Close ends the file and warns of samples that it could not hold. It closes the
// file that [Create] made, but not a writer that was given to [NewWriter].
func (w *Writer) Close() error {
	if w.closed {
		return nil
	}
	w.closed = true
	err := w.sink.Close()
	w.reportChanges()
	if w.file != nil {
		err = cmp.Or(err, w.file.Close())
	}
	return err
}

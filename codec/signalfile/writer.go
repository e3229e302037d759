package signalfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile/internal/flacfile"
	"github.com/nutc/nutc/codec/signalfile/internal/pcm"
	"github.com/nutc/nutc/codec/signalfile/internal/stream"
	"github.com/nutc/nutc/codec/signalfile/internal/wavfile"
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
	origin  origin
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
	if err := cmp.Or(checkFormat(f), o.Validate(), refuseForeign(o.Path)); err != nil {
		return nil, err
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
	case G726, G726LE, G726WAV:
		err = writer.startG726(kind, o)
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

// Write writes whole frames. Integer output is rounded and clamped.
func (w *Writer) Write(samples []float64) error {
	switch {
	case w.closed:
		return errors.New("the signal file is closed")
	case len(samples)%w.format.Channels != 0:
		return fmt.Errorf("cannot make whole frames of %d channels from %s", w.format.Channels, stream.Count(len(samples), "sample"))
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

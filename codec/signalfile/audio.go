package signalfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/flacfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
	"github.com/nutc/nutc/internal/signalfile/pcm"
	"github.com/nutc/nutc/internal/signalfile/wavfile"
)

func (r *Reader) openWAV(o ReadOptions) error {
	w, err := wavfile.NewReader(r.in, wavfile.Options{IgnoreLength: o.IgnoreLength, NoTags: o.NoTags, Warn: o.Warn})
	if err != nil {
		return err
	}
	r.format = codec.Format{Rate: float64(w.Rate), Channels: w.Channels, Encoding: w.Layout.Encoding, Bits: w.Layout.Bits}
	r.origin = origin.Origin{Kind: origin.WAV, Extensible: w.Extensible, Mask: w.Mask, Ambisonic: w.Ambisonic, Chunks: w.Chunks}
	r.frames, r.samples = w.Frames, w
	return nil
}

func (r *Reader) openFLAC(o ReadOptions) error {
	f, err := flacfile.NewReader(r.in, o.NoTags, o.Warn)
	if err != nil {
		return err
	}
	r.format = codec.Format{Rate: float64(f.Rate), Channels: f.Channels, Encoding: codec.Integer, Bits: f.Bits}
	r.origin = origin.Origin{Kind: origin.FLAC, Comments: f.Comments, Blocks: f.Blocks}
	if f.ID3v1 != nil {
		r.origin.AddID3v1(f.ID3v1)
	}
	if f.Channels > 2 || f.Mask != flacfile.DefaultMask(f.Channels) {
		r.origin.Extensible, r.origin.Mask = true, f.Mask
	}
	r.frames, r.samples = f.Frames, f
	return nil
}

func (w *Writer) startWAV(o WriteOptions) error {
	chunks, lost := w.origin.WAVChunks()
	w.warnOfLostTags("WAV", lost)
	if e, partial := o.excerpt(); partial {
		chunks = e.Chunks(chunks, w.warn)
	}
	h := wavfile.Header{
		Layout: pcm.For(w.format), Chunks: chunks,
		Extensible: w.origin.Extensible, Mask: w.origin.Mask, Ambisonic: w.origin.Ambisonic,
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
	comments, lost := w.origin.FLACComments()
	if w.origin.Ambisonic {
		lost = append(lost, "B-format")
	}
	w.warnOfLostTags("FLAC", lost)
	h := flacfile.Header{
		Rate: rate, Channels: f.Channels, Bits: flacfile.Depth(o.bits(cmp.Or(f.Bits, 16))),
		Mask: flacfile.DefaultMask(f.Channels), Comments: comments, Blocks: w.origin.Blocks,
	}
	if w.origin.Extensible {
		h.Mask = w.origin.Mask
	}
	if e, partial := o.excerpt(); partial {
		w.cutFLAC(&h, e)
	}
	if f.Encoding == codec.Integer && h.Bits > o.bits(f.Bits) {
		w.warn.Warnf("FLAC is written here with 8, 12, 16, 20 or 24 bits, so the %d-bit samples become %d-bit ones, with counts %d times as large: "+
			"a WAV file keeps them as they are", f.Bits, h.Bits, 1<<(h.Bits-f.Bits))
	}
	samples, err := flacfile.NewWriter(w.out, h, o.Frames, &w.changes, w.warn)
	w.convertTo(pcm.Layout{Encoding: codec.Integer, Bits: h.Bits}, samples)
	return err
}

func (w *Writer) warnOfLostTags(name string, lost []string) {
	if len(lost) > 0 {
		w.warn.Warnf("%s has no place for these tags, so they are left out: %.24q", name, lost[:min(len(lost), 12)])
	}
}

func (w *Writer) warnOfAllTags(name string) {
	if len(w.origin.Chunks)+len(w.origin.Comments)+len(w.origin.Blocks) > 0 {
		w.warn.Warnf("%s has no place for tags, so they are left out", name)
	}
}

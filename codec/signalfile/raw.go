package signalfile

import (
	"cmp"
	"fmt"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/pcm"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

func (r *Reader) openRaw(o ReadOptions) error {
	named := endingOf(o.Path)
	name, rate, channels := cmp.Or(o.Raw, named.layout), cmp.Or(o.Rate, named.rate), max(1, o.Channels)
	layout, err := pcm.Parse(name)
	if err != nil {
		return err
	}
	if rate == 0 {
		return errNoRate
	}
	r.format = codec.Format{Rate: rate, Channels: channels, Encoding: layout.Encoding, Bits: layout.Bits}
	r.origin.Raw = name
	if size := r.in.Remaining(); size >= 0 {
		r.frames = size / int64(channels*layout.Width)
	}
	r.samples = &rawReader{RawReader: pcm.RawReader{Reader: pcm.NewReader(r.in, layout, channels, -1, o.Warn)}, in: r.in, warn: o.Warn}
	return nil
}

// A rawReader warns if the samples begin with a header. It looks at the first
// Read, so that opening a live source does not wait for it.
type rawReader struct {
	pcm.RawReader
	in      *stream.Input
	warn    stream.Warner
	started bool
}

func (r *rawReader) Read(dst []float64) (int, error) {
	if !r.started {
		r.started = true
		if name := container(r.in); name != "" {
			r.warn.Warnf("the input is %s, and ReadOptions.Raw takes its header for samples: leave ReadOptions.Raw out, unless that is meant", name)
		}
	}
	return r.RawReader.Read(dst)
}

func (w *Writer) startRaw(o WriteOptions) error {
	layout := pcm.For(w.format)
	if was, err := pcm.Parse(w.origin.Raw); err == nil && was.Encoding == layout.Encoding && was.Bits == layout.Bits {
		layout = was
	}
	named := endingOf(o.Path)
	asked := cmp.Or(o.Raw, named.layout)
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
	if named.rate != 0 && (w.format.Rate != named.rate || channels != 1) {
		mismatch := fmt.Sprintf("a .%s file is taken for %g Hz mono, and the signal has %s at %g Hz",
			extension(o.Path), named.rate, plural.Count(channels, "channel"), w.format.Rate)
		if named.layout == "s16le" && o.Raw == "" { // G.711 is found at other rates too
			return fmt.Errorf("%s: write .wav, and convert that", mismatch)
		}
		w.warn.Warnf("%s: read it with ReadOptions.Rate %g ReadOptions.Channels %d", mismatch, w.format.Rate, channels)
	}
	if asked == "" && layout.Name() != w.origin.Raw {
		w.warn.Warnf("raw samples have no header: read these with ReadOptions.Raw %s ReadOptions.Rate %g ReadOptions.Channels %d", layout.Name(), w.format.Rate, channels)
	}
	w.warnOfAllTags("a raw stream")
	w.convertTo(layout, pcm.NewWriter(w.out, layout, &w.changes))
	return nil
}

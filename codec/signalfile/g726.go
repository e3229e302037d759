package signalfile

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/g726file"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

// G726Options are for the kinds that hold G.726, which is 8 kHz mono.
type G726Options struct {
	// Bits is the width of a code, 2 to 5. By default it is the one that a WAV
	// header or an extension such as .g726-24 states, or else 4.
	Bits int
	// Law is [codec.MuLaw] or [codec.ALaw] to pass samples through G.711 on their
	// way into a Writer or out of a Reader. By default they are linear.
	Law codec.Encoding
	// Dialect is itu, or ffmpeg to match its departures from the standard. The
	// default is itu, except in a WAV file that names ffmpeg as its maker.
	Dialect string
}

func (o *G726Options) validate() error {
	switch dialect := g726file.Dialect(o.Dialect); {
	case dialect != "" && dialect != g726file.ITU && dialect != g726file.FFmpeg:
		return fmt.Errorf("G726Options.Dialect is itu or ffmpeg, not %q", dialect)
	case o.Bits != 0 && (o.Bits < adpcm.MinBits || o.Bits > adpcm.MaxBits):
		return fmt.Errorf("G.726 has codes of %d to %d bits, not %d", adpcm.MinBits, adpcm.MaxBits, o.Bits)
	case o.Law != "" && o.Law != codec.MuLaw && o.Law != codec.ALaw:
		return fmt.Errorf("G726Options.Law is mulaw or alaw, not %q", o.Law)
	}
	return nil
}

var g726Kinds = map[Kind]g726file.Kind{G726: g726file.BigEndian, G726LE: g726file.LittleEndian, G726WAV: g726file.WAV}

func (o *G726Options) internal(kind Kind, path string, warn func(string)) g726file.Options {
	return g726file.Options{
		Kind: g726Kinds[kind], Bits: cmp.Or(o.Bits, endingOf(path).bits), Law: o.Law, Dialect: g726file.Dialect(o.Dialect), Warn: warn,
	}
}

func (r *Reader) openG726(o ReadOptions) error {
	codes, err := g726file.NewReader(r.in, o.G726.internal(r.kind, o.Path, o.Warn))
	if err != nil {
		return err
	}
	r.format, r.origin, r.frames, r.samples = codes.Format(), origin.Origin{Kind: origin.WAV}, codes.Frames, codes
	return nil
}

func (w *Writer) startG726(kind Kind, o WriteOptions) error {
	codes, err := g726file.NewWriter(w.out, w.format, o.G726.internal(kind, o.Path, o.Warn))
	w.sink = &g726Writer{Writer: codes}
	return err
}

// A g726Writer measures what the codes lose.
type g726Writer struct {
	*g726file.Writer
	energy, noise, worst float64
}

func (w *g726Writer) Write(samples []float64) error {
	if err := w.Writer.Write(samples); err != nil {
		return err
	}
	energy, noise, worst := w.energy, w.noise, w.worst
	for i, y := range w.Decoded() {
		err := math.Abs(samples[i] - y)
		if energy, noise = energy+samples[i]*samples[i], noise+err*err; err > worst {
			worst = err
		}
	}
	w.energy, w.noise, w.worst = energy, noise, worst
	return nil
}

package g726file

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// check returns an error that says how to convert a signal, unless it is audio
// of 8 kHz and one channel.
func check(f codec.Format) error {
	if f.Encoding == codec.Table {
		return errors.New("G.726 codes telephone audio, and the input is a table of measurements: the adpcm mode takes any signal")
	}
	if f.Rate == Rate && f.Channels == 1 {
		return nil
	}
	channels := "mono"
	if f.Channels != 1 {
		channels = fmt.Sprintf("with %d channels", f.Channels)
	}
	return fmt.Errorf("G.726 takes 8000 Hz mono, and the input is %g Hz %s; "+
		"convert it with: ffmpeg -i INPUT -ar 8000 -ac 1 OUTPUT.wav", f.Rate, channels)
}

// A Writer encodes a G.726 file.
type Writer struct {
	out     *stream.Output
	options Options
	encoder *adpcm.Encoder
	gain    float64 // from the signal's units to 16 bits
	frames  int64
	decoded []float64
	pending uint // its low `count` bits are not yet written
	count   int
}

// NewWriter starts a file.
func NewWriter(out *stream.Output, f codec.Format, o Options) (*Writer, error) {
	if err := check(f); err != nil {
		return nil, err
	}
	o.Bits = cmp.Or(o.Bits, DefaultBits)
	encoder, err := adpcm.NewEncoder(o.Bits)
	if err != nil {
		return nil, err
	}
	if o.isFFmpeg() {
		encoder.MatchFFmpeg()
	}
	file := &Writer{out: out, options: o, encoder: encoder, gain: 1}
	switch f.Encoding {
	case codec.Integer:
		file.gain = math.Ldexp(1, 16-f.Bits)
	case codec.Float:
		file.gain = 1 << 15
	}
	if o.Kind == WAV {
		_, err = file.out.Write(file.header(-1).bytes())
	}
	return file, err
}

// Write encodes samples. It clips those beyond full scale.
func (w *Writer) Write(samples []float64) error {
	w.decoded = w.decoded[:0]
	for _, x := range samples {
		if math.IsNaN(x) {
			return fmt.Errorf("sample %d is missing, which a G.726 file cannot say: fill it first with `decoder fill`", w.frames)
		}
		sample := int16(min(max(math.Floor(x*w.gain), math.MinInt16), math.MaxInt16))
		switch w.options.Law {
		case codec.MuLaw:
			sample = adpcm.DecodeMuLaw(adpcm.EncodeMuLaw(sample))
		case codec.ALaw:
			sample = adpcm.DecodeALaw(adpcm.EncodeALaw(sample))
		}
		code, decoded := w.encoder.Encode(sample)
		if err := w.put(uint(code), w.options.Bits); err != nil {
			return err
		}
		w.decoded = append(w.decoded, float64(decoded)/w.gain)
		w.frames++
	}
	return nil
}

// Decoded returns what a linear decoder makes of the last Write's samples, in
// their own units. It is valid until the next Write.
func (w *Writer) Decoded() []float64 { return w.decoded }

func (w *Writer) put(code uint, bits int) error {
	lowFirst := w.options.Kind == LittleEndian
	if lowFirst {
		w.pending |= code << w.count
	} else {
		w.pending = w.pending<<bits | code
	}
	if w.count += bits; w.count < 8 {
		return nil
	}
	w.count -= 8
	if !lowFirst {
		return w.out.WriteByte(byte(w.pending >> w.count))
	}
	b := byte(w.pending)
	w.pending >>= 8
	return w.out.WriteByte(b)
}

func (w *Writer) header(frames int64) header {
	return header{w.options.Bits, frames, cmp.Or(w.options.Dialect, ITU)}
}

// Flush passes on every whole byte.
func (w *Writer) Flush() error { return w.out.Flush() }

// Close ends the file, and corrects a WAV header unless it went down a pipe.
//
// The last byte is filled with ones. A decoder that is not told the length takes
// them for up to three more samples, and they are the code of the least error.
func (w *Writer) Close() error {
	if spare := -w.count & 7; spare > 0 {
		if err := w.put(1<<spare-1, spare); err != nil {
			return err
		}
	}
	h := w.header(w.frames)
	if w.options.Kind != WAV || !w.out.IsFile() || h.size() == unknownSize {
		return w.Flush()
	}
	if _, err := w.out.Write(make([]byte, h.size()%2)); err != nil { // chunks end on even bytes
		return err
	}
	return w.out.Patch(h.bytes())
}

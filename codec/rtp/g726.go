package rtp

import (
	"fmt"
	"math"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
)

// A g726Format is standard G.726 as a payload (RFC 3551, section 4.5.4).
type g726Format struct {
	bits      int
	bigEndian bool // a byte's first code is in its high bits, as in AAL2
	ffmpeg    bool // see [adpcm.Decoder.MatchFFmpeg]
}

// g726Run codes fill whole bytes at every width. A payload holds whole runs.
const g726Run = 8

var g726Signal = codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}

// place returns the byte and the bit there that hold a bit of the i-th code.
func (f g726Format) place(i, bit int) (at, shift int) {
	if f.bigEndian {
		n := i*f.bits + f.bits - 1 - bit
		return n / 8, 7 - n%8
	}
	n := i*f.bits + bit
	return n / 8, n % 8
}

// A g726Encoder is a sender's source of standard G.726.
type g726Encoder struct {
	g726Format
	coder *adpcm.Encoder
	gain  float64 // from the signal's scale to 16 bits

	measured      codec.Stats
	energy, noise float64
}

func newG726Encoder(f codec.Format, o codec.Options, ffmpeg bool) (*g726Encoder, error) {
	if o.Law != "" && o.Law != codec.LinearCodes || f.Notes {
		return nil, fmt.Errorf("%w: standard G.726 over RTP has no place for a law or for notes", codec.ErrOptions)
	}
	coder, err := adpcm.NewEncoder(o.Bits)
	if err != nil {
		return nil, err
	}
	e := &g726Encoder{g726Format: g726Format{bits: o.Bits, ffmpeg: ffmpeg}, coder: coder, gain: 1}
	if ffmpeg {
		coder.MatchFFmpeg()
	}
	switch f.Encoding {
	case codec.Integer:
		e.gain = math.Ldexp(1, 16-f.Bits)
	case codec.Float:
		e.gain = 1 << 15
	}
	return e, nil
}

// EncodeWithin pads a last run that is not whole.
func (e *g726Encoder) EncodeWithin(dst []byte, samples []float64, limit int) (packet []byte, frames int, err error) {
	frames = min(len(samples), limit/e.bits*g726Run)
	payload := make([]byte, (frames+g726Run-1)/g726Run*e.bits)
	for i, x := range samples[:frames] {
		if math.IsNaN(x) {
			x = 0
		}
		code, decoded := e.coder.Encode(int16(max(math.MinInt16, min(math.MaxInt16, math.Floor(x*e.gain)))))
		for bit := range e.bits {
			at, shift := e.place(i, bit)
			payload[at] |= code >> bit & 1 << shift
		}
		miss := x - float64(decoded)/e.gain
		e.energy, e.noise = e.energy+float64(x*x), e.noise+float64(miss*miss)
		e.measured.MaxError = max(e.measured.MaxError, math.Abs(miss))
	}
	e.measured.Frames += int64(frames)
	e.measured.Bytes += int64(len(payload))
	return append(dst, payload...), frames, nil
}

func (e *g726Encoder) Stats() codec.Stats {
	s := e.measured
	if s.Sent, s.SNR, s.SegmentalSNR = s.Frames, math.Inf(1), math.NaN(); e.noise > 0 {
		s.SNR = 10 * math.Log10(e.energy/e.noise)
	}
	return s
}

// A g726Transcoder turns payloads of G.726, in order, into lossless packets of the
// codec. From there on a receiver has only one kind of stream to conceal and keep.
type g726Transcoder struct {
	g726Format
	decoder *adpcm.Decoder
	encoder *codec.PacketEncoder
}

func newG726Transcoder(f g726Format) (t *g726Transcoder, err error) {
	t = &g726Transcoder{g726Format: f}
	if t.decoder, err = adpcm.NewDecoder(f.bits); err != nil {
		return nil, err
	}
	if f.ffmpeg {
		t.decoder.MatchFFmpeg()
	}
	t.encoder, err = codec.NewPacketEncoder(g726Signal, codec.Options{Target: codec.Lossless(), Refresh: 1})
	return t, err
}

// transcode takes at most so many frames of a payload.
func (t *g726Transcoder) transcode(payload []byte, most int64) ([]byte, error) {
	samples := make([]float64, min(int64(8*len(payload)/t.bits), most))
	for i := range samples {
		var code byte
		for bit := range t.bits {
			at, shift := t.place(i, bit)
			code |= payload[at] >> shift & 1 << bit
		}
		samples[i] = float64(t.decoder.Decode(code))
	}
	return t.encoder.Encode(nil, samples)
}

// Package g726 is the baseline that puts ITU-T G.726 in nutc's container. Each
// block starts from the standard's reset state.
package g726

import (
	"cmp"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec/internal/mode/pcm"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// DefaultBits makes 32 kbit/s, the usual rate.
const DefaultBits = 4

// Config holds the mode's options, which both ends need.
type Config struct {
	// Bits is 2 to 5, or 0 for DefaultBits.
	Bits int
	// Law is what G.726 is fed and gives back. With MuLaw or ALaw the samples
	// pass through G.711 on the way in and out, as in a telephone network.
	Law pcm.Law
}

// New returns a coder in its initial state. It writes plain bits, and takes a
// track's full range as G.726's. It panics on a width that G.726 lacks.
func New(config Config, channels int) track.Coder {
	config.Bits = cmp.Or(config.Bits, DefaultBits)
	encoder, err := adpcm.NewEncoder(config.Bits)
	if err != nil {
		panic(err)
	}
	decoder, _ := adpcm.NewDecoder(config.Bits) // the same width
	return wire.NewCoder(&channel{config, *encoder, *decoder}, channels, wire.Fixed)
}

type channel struct {
	Config
	encoder adpcm.Encoder
	decoder adpcm.Decoder
}

func (c *channel) Exchange(w *wire.Wire, t *track.Track) error {
	spare := 32 - t.Bits
	for i := range t.Output {
		if !t.Known(i) {
			continue
		}
		var sample int16
		if w.Encoding() {
			var code byte
			code, sample = c.encode(int16(t.Input[i] << spare >> 16))
			w.Bits(uint64(code), uint(c.Bits))
			t.Sent++
		} else {
			sample = c.decode(byte(w.Bits(0, uint(c.Bits))))
		}
		t.Output[i] = int32(sample) << 16 >> spare
	}
	return nil
}

func (c *channel) encode(sample int16) (code byte, decoded int16) {
	switch c.Law {
	case pcm.MuLaw:
		code = c.encoder.EncodeMuLaw(adpcm.EncodeMuLaw(sample))
	case pcm.ALaw:
		code = c.encoder.EncodeALaw(adpcm.EncodeALaw(sample))
	default:
		return c.encoder.Encode(sample)
	}
	return code, c.decode(code)
}

func (c *channel) decode(code byte) int16 {
	switch c.Law {
	case pcm.MuLaw:
		return adpcm.DecodeMuLaw(c.decoder.DecodeMuLaw(code))
	case pcm.ALaw:
		return adpcm.DecodeALaw(c.decoder.DecodeALaw(code))
	default:
		return c.decoder.Decode(code)
	}
}

func (c *channel) Clone() wire.Channel {
	twin := *c
	return &twin
}

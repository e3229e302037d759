package codec

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec/internal/packet"
)

// DecodeAt is [PacketDecoder.Decode] for a link that loses and doubles packets. It
// is told the packet's place: the number of frames before it, counted from the first
// that this decoder gave.
//
// A packet whose place has been passed is a duplicate or late, and adds nothing.
// Frames that are missing before a packet are made up from both sides and come
// first, up to 2²⁰ samples: see [PacketDecoder.Conceal]. The packet must then start
// a block. After an error, the decoder stands where it stood.
func (d *PacketDecoder) DecodeAt(dst []float64, frame int64, data []byte) ([]float64, error) {
	d.forget()
	lost := frame - d.position
	switch _, _, err := d.header.Peek(data, 0); {
	case frame < d.position:
		return dst, nil
	case lost > int64(d.header.MaxFrames()):
		return dst, d.tooMany(lost)
	case lost > 0 && err != nil:
		return dst, fmt.Errorf("bad packet: %w", err)
	}
	d.packet.Payload = data
	if err := d.packet.DecodeAfter(&d.state); err != nil {
		return dst, fmt.Errorf("bad packet: %w", err)
	}
	return d.deliver(dst, int(lost)), nil
}

// Conceal tells the decoder that some frames are lost and will not be waited for,
// and appends up to 2²⁰ samples in their place. Audio goes on as it was, and fades
// out within 100 ms. A signal below 4 kHz holds its last value, and a [Table] has
// missing samples.
//
// The next packet must start a block. Lest that click, its first 4 ms of audio are
// faded in, and so count as made up. To avoid that, leave the end of the loss to
// [PacketDecoder.DecodeAt].
func (d *PacketDecoder) Conceal(dst []float64, frames int) ([]float64, error) {
	d.forget()
	switch {
	case frames < 0:
		return dst, errors.New("the number of lost frames cannot be negative")
	case frames > d.header.MaxFrames():
		return dst, d.tooMany(int64(frames))
	case frames == 0:
		return dst, nil
	}
	d.state.Drop()
	dst, gap := lengthen(dst, frames*d.header.Signal.Channels)
	d.fill(gap, nil)
	d.position, d.concealed = d.position+int64(frames), frames
	return dst, nil
}

// Concealed returns how many of the frames that the last call gave are made up. They
// are the first. All the others keep the encoder's promise.
func (d *PacketDecoder) Concealed() int { return d.concealed }

func (d *PacketDecoder) tooMany(lost int64) error {
	return fmt.Errorf("%d frames are lost, and one call makes up at most %d", lost, d.header.MaxFrames())
}

func lengthen(dst []float64, samples int) (whole, added []float64) {
	whole = slices.Grow(dst, samples)[:len(dst)+samples]
	return whole, whole[len(dst):]
}

// deliver appends so many lost frames, and then the packet that has been decoded.
func (d *PacketDecoder) deliver(dst []float64, lost int) []float64 {
	p, channels := d.packet, d.header.Signal.Channels
	dst, gap := lengthen(dst, (lost+p.Frames)*channels)
	gap, samples := gap[:lost*channels], gap[lost*channels:]
	p.Get(samples, packet.Span{To: p.Frames})
	d.notes = appendNotes(d.notes, p, packet.Span{From: -lost, To: p.Frames})
	if d.concealed = lost; lost > 0 {
		d.fill(gap, samples)
	}
	if d.concealer != nil {
		blended := d.concealer.Blend(samples)
		d.snap(samples[:blended*channels])
		d.concealer.Observe(samples)
		d.concealed += blended
	} else if d.header.Signal.Timed {
		d.clock.Observe(samples, channels)
	}
	d.position += int64(lost + p.Frames)
	return dst
}

// fill makes up the frames of a gap. Those that follow it may be unknown.
func (d *PacketDecoder) fill(gap, next []float64) {
	if d.concealer != nil {
		d.concealer.Fill(gap, next)
		d.snap(gap)
		return
	}
	for i := range gap {
		gap[i] = math.NaN()
	}
	if d.header.Signal.Timed {
		d.clock.Fill(gap, next, d.header.Signal.Channels)
	}
}

// snap moves made-up audio to values that its format has.
func (d *PacketDecoder) snap(samples []float64) {
	within := func(x float64, bits int) float64 {
		limit := float64(int64(1) << (bits - 1))
		return float64(int64(max(-limit, min(limit-1, math.Round(x))))) // never −0
	}
	for i, x := range samples {
		switch s := &d.header.Signal; {
		case math.IsNaN(x):
		case s.Encoding == packet.Integer:
			samples[i] = within(x, s.Bits)
		case s.Encoding == packet.MuLaw:
			samples[i] = float64(adpcm.DecodeMuLaw(adpcm.EncodeMuLaw(int16(within(x, 16)))))
		case s.Encoding == packet.ALaw:
			samples[i] = float64(adpcm.DecodeALaw(adpcm.EncodeALaw(int16(within(x, 16)))))
		case s.Bits == 32:
			samples[i] = float64(float32(max(-math.MaxFloat32, min(math.MaxFloat32, x))))
		}
	}
}

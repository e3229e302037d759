package codec

import (
	"fmt"

	"github.com/nutc/nutc/codec/internal/conceal"
	"github.com/nutc/nutc/codec/internal/packet"
)

// A PacketDecoder turns the packets of a [PacketEncoder] back into samples. It
// checks each against the encoder's own reconstruction, so it never delivers
// wrong samples unawares. It is not safe for concurrent use.
type PacketDecoder struct {
	header *packet.Header
	state  packet.State
	packet *packet.Incoming
	notes  []Note

	position  int64              // frames given so far
	concealed int                // of the last call's
	concealer *conceal.Concealer // nil for a table
	clock     conceal.Clock
}

// NewPacketDecoder returns a decoder for the stream with the given
// [PacketEncoder.Header].
func NewPacketDecoder(header []byte) (*PacketDecoder, error) {
	h, err := parseHeader(header)
	if err != nil {
		return nil, err
	}
	d := &PacketDecoder{header: h, packet: packet.NewIncoming(h)}
	if h.Signal.Encoding != packet.Table {
		d.concealer = conceal.New(h.Signal.Rate, h.Signal.Channels)
	}
	return d, nil
}

// Format describes the decoded signal.
func (d *PacketDecoder) Format() Format { return formatOf(d.header) }

// Options returns how the stream was encoded, with the defaults filled in.
func (d *PacketDecoder) Options() Options { return optionsOf(d.header) }

// PacketInfo is what can be told of a packet without decoding it.
type PacketInfo struct {
	// Frames is the packet's length.
	Frames int
	// StartsBlock means that it needs no earlier packet. One comes every few
	// seconds of audio, and a decoder can start or start again there.
	StartsBlock bool
}

// Peek describes the packet that is to be decoded next, and changes nothing.
func (d *PacketDecoder) Peek(data []byte) (PacketInfo, error) {
	frames, opens, err := d.header.Peek(data, d.state.Frames())
	if err != nil {
		return PacketInfo{}, fmt.Errorf("bad packet: %w", err)
	}
	return PacketInfo{Frames: frames, StartsBlock: opens}, nil
}

// Decode appends a packet's samples to dst. After an error, which may be
// [ErrMismatch], it refuses packets until one starts a block.
//
// A duplicate of one of the last 16 packets adds nothing, and does no harm. But
// blocks may start alike, as in silence, so a packet that starts one is decoded
// again under [Options.Refresh], and in a float signal or a table with no time.
// [PacketDecoder.DecodeAt] knows every duplicate.
func (d *PacketDecoder) Decode(dst []float64, data []byte) ([]float64, error) {
	d.forget()
	d.packet.Payload = data
	switch repeated, err := d.packet.DecodeUnlessRepeated(&d.state); {
	case err != nil:
		return dst, fmt.Errorf("bad packet: %w", err)
	case repeated:
		return dst, nil
	}
	return d.deliver(dst, 0), nil
}

// forget clears what is known of the last call's frames.
func (d *PacketDecoder) forget() { d.concealed, d.notes = 0, d.notes[:0] }

package codec

import (
	"fmt"
	"slices"

	"github.com/nutc/nutc/codec/internal/packet"
)

// A PacketDecoder turns the packets of a [PacketEncoder] back into samples. It
// checks each against the encoder's own reconstruction, so it never delivers
// wrong samples unawares. It is not safe for concurrent use.
type PacketDecoder struct {
	header *packet.Header
	state  packet.State
	packet *packet.Incoming
}

// NewPacketDecoder returns a decoder for the stream with the given
// [PacketEncoder.Header].
func NewPacketDecoder(header []byte) (*PacketDecoder, error) {
	h, err := parseHeader(header)
	if err != nil {
		return nil, err
	}
	return &PacketDecoder{header: h, packet: packet.NewIncoming(h)}, nil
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
func (d *PacketDecoder) Decode(dst []float64, data []byte) ([]float64, error) {
	p := d.packet
	p.Payload = data
	if err := p.DecodeAfter(&d.state); err != nil {
		return dst, fmt.Errorf("bad packet: %w", err)
	}
	had, size := len(dst), p.Frames*d.header.Signal.Channels
	dst = slices.Grow(dst, size)[:had+size]
	p.Get(dst[had:], packet.Span{To: p.Frames})
	return dst, nil
}

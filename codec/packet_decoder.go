package codec

import (
	"fmt"
	"slices"
)

// A PacketDecoder turns the packets of a [PacketEncoder] back into samples. It
// checks each against the encoder's own reconstruction, so it never delivers
// wrong samples unawares. It is not safe for concurrent use.
type PacketDecoder struct {
	*header
	carry
	packets [1]*packet
}

// NewPacketDecoder returns a decoder for the stream with the given
// [PacketEncoder.Header].
func NewPacketDecoder(header []byte) (*PacketDecoder, error) {
	h, err := parseHeader(header)
	if err != nil {
		return nil, err
	}
	return &PacketDecoder{header: h, packets: [1]*packet{newPacket(h)}}, nil
}

// Format describes the decoded signal.
func (d *PacketDecoder) Format() Format { return d.publicFormat() }

// Options returns how the stream was encoded, with the defaults filled in.
func (d *PacketDecoder) Options() Options { return d.options }

func (h *header) publicFormat() Format {
	f := h.format
	f.Metadata = slices.Clone(f.Metadata)
	return f
}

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
	p := packet{header: d.header, bytes: data}
	if _, err := p.readLength(&d.carry); err != nil {
		return PacketInfo{}, fmt.Errorf("bad packet: %w", err)
	}
	return PacketInfo{Frames: p.frames, StartsBlock: p.opens}, nil
}

// Decode appends a packet's samples to dst. After an error, which may be
// [ErrMismatch], it refuses packets until one starts a block.
func (d *PacketDecoder) Decode(dst []float64, data []byte) ([]float64, error) {
	p := d.packets[0]
	p.bytes = data
	if err := d.decode(d.packets[:]); err != nil {
		return dst, fmt.Errorf("bad packet: %w", err)
	}
	had, size := len(dst), p.frames*d.format.Channels
	dst = slices.Grow(dst, size)[:had+size]
	p.get(dst[had:], span{0, p.frames})
	return dst, nil
}

// decode reconstructs a lone packet that follows m, and moves m past it.
func (m *carry) decode(lone []*packet) error {
	p := lone[0]
	err := p.unmarshal(m)
	coder := m.coder
	if m.coder, m.frames = nil, 0; err != nil {
		return err
	}
	if p.opens {
		coder = p.newCoder()
	}
	decodePackets(coder, lone)
	check, err := p.verify(m)
	if err == nil {
		m.follow(p, coder, check)
	}
	return err
}

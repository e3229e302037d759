// Package inorder decodes packets that come once each and in order.
package inorder

import "github.com/nutc/nutc/codec"

// A Decoder takes no packet for a duplicate, as [codec.PacketDecoder.Decode] would
// take the second of two blocks that start alike.
type Decoder struct {
	*codec.PacketDecoder
	channels int
	position int64
	samples  []float64
}

// NewDecoder returns a decoder that starts at any block of a stream.
func NewDecoder(header []byte) (*Decoder, error) {
	decoder, err := codec.NewPacketDecoder(header)
	if err != nil {
		return nil, err
	}
	return &Decoder{PacketDecoder: decoder, channels: decoder.Format().Channels}, nil
}

// Next decodes a packet. Its samples are valid until the next call.
func (d *Decoder) Next(packet []byte) (samples []float64, frames int, err error) {
	return d.NextInto(&d.samples, packet)
}

// NextInto is [Decoder.Next] with the caller's buffer, which it may replace.
func (d *Decoder) NextInto(buffer *[]float64, packet []byte) (samples []float64, frames int, err error) {
	if *buffer, err = d.DecodeAt((*buffer)[:0], d.position, packet); err != nil {
		return nil, 0, err
	}
	frames = len(*buffer) / d.channels
	d.position += int64(frames)
	return *buffer, frames, nil
}

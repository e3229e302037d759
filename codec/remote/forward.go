package remote

import (
	"bytes"
	"context"
	"errors"

	"github.com/nutc/nutc/codec/remote/internal/inorder"
)

// NewForwarder is [NewSender] for packets that are coded already, as by a device or in
// a .nutc file. It takes their [codec.PacketEncoder.Header], and ignores o.Coding. Call
// [Sender.Forward] instead of Send.
func NewForwarder(ctx context.Context, address, name string, header []byte, o SenderOptions) (*Sender, error) {
	c, err := newCoding(bytes.Clone(header))
	if err != nil {
		return nil, err
	}
	if c.checker, err = inorder.NewDecoder(c.header); err != nil {
		return nil, err
	}
	return startSender(ctx, address, name, c.checker.Format(), o, []*coding{c})
}

// Forward is [Sender.Send] for a sender from [NewForwarder]. It checks the stream's next
// packet, sends it as it is, and returns its length. That is 0 if it fails the check.
func (s *Sender) Forward(packet []byte) (frames int, err error) {
	checker := s.codings[0].checker
	if checker == nil {
		return 0, errors.New("a sender that encodes takes no packets")
	}
	samples, frames, err := checker.Next(packet)
	if err != nil {
		return 0, err
	}
	return frames, s.take(piece{samples: samples, packet: packet})
}

package remote

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote/internal/inorder"
)

// A Forwarder is a [Sender] whose packets come from a .nutc stream, as they are. Call
// [Forwarder.Forward] instead of Send.
type Forwarder struct {
	*Sender
	in       *bitstream.Reader
	decoder  *inorder.Decoder
	position int64
}

// NewForwarder is [NewSender] for the stream in r. It ignores o.Coding.
func NewForwarder(ctx context.Context, address, name string, r io.Reader, o SenderOptions) (f *Forwarder, err error) {
	f = new(Forwarder)
	if f.in, err = bitstream.NewReader(r); err != nil {
		return nil, err
	}
	c, err := newCoding(f.in.Header())
	if err != nil {
		return nil, err
	}
	if f.decoder, err = inorder.NewDecoder(c.header); err != nil {
		return nil, err
	}
	if f.Sender, err = startSender(ctx, address, name, f.Format(), o, []*coding{c}); err != nil {
		return nil, err
	}
	return f, nil
}

// Format describes the signal.
func (f *Forwarder) Format() codec.Format { return f.decoder.Format() }

// Forward checks the next packet, sends it, and returns the frame that follows it.
// After the last it returns [io.EOF].
func (f *Forwarder) Forward() (frame int64, err error) {
	var samples []float64
	offset, frames := f.in.Offset(), 0
	record, err := f.in.Next()
	switch {
	case errors.Is(err, io.EOF):
		err = bitstream.ErrTruncated
	case err != nil:
	case record.Position != f.position:
		err = fmt.Errorf("%w: the record is for frame %d, not %d", bitstream.ErrDamaged, record.Position, f.position)
	case record.Kind == bitstream.End:
		offset = f.in.Offset()
		if _, err = f.in.Next(); errors.Is(err, io.EOF) {
			return f.position, io.EOF
		}
		err = errors.New("more follows the end of the stream, and only one is sent at a time")
	default:
		samples, frames, err = f.decoder.Next(record.Payload)
	}
	if err != nil {
		return f.position, fmt.Errorf("at byte %d: %w", offset, err)
	}
	f.position += int64(frames)
	return f.position, f.take(piece{samples: samples, packet: record.Payload})
}

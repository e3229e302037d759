package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
)

// A PacketFeed is a [Feed] of the packets of a .nutc stream, as they are.
type PacketFeed struct {
	Header []byte
	Format codec.Format

	in       *bitstream.Reader
	realtime bool
	frames   int64 // sent
}

// NewPacketFeed reads a stream's header.
func NewPacketFeed(r io.Reader, realtime bool) (*PacketFeed, error) {
	in, err := bitstream.NewReader(r)
	if err != nil {
		return nil, err
	}
	decoder, err := codec.NewPacketDecoder(in.Header())
	if err != nil {
		return nil, err
	}
	return &PacketFeed{Header: in.Header(), Format: decoder.Format(), in: in, realtime: realtime}, nil
}

// Run forwards the packets up to the stream's end or an interrupt.
func (f *PacketFeed) Run(interrupt context.Context, sender *remote.Sender) error {
	for started := time.Now(); interrupt.Err() == nil; {
		offset, frames := f.in.Offset(), 0
		packet, ended, err := f.next()
		if err == nil && ended {
			return f.checkEnd()
		} else if err == nil {
			frames, err = sender.Forward(packet)
		}
		if err != nil && frames == 0 {
			return fmt.Errorf("at byte %d: %w", offset, err)
		} else if err != nil {
			return err
		}
		if f.frames += int64(frames); f.realtime {
			pace(interrupt, sender, started.Add(lasting(f.frames-sender.Stats().SkippedFrames, f.Format.Rate)))
		}
	}
	return nil
}

func (f *PacketFeed) next() (packet []byte, ended bool, err error) {
	record, err := f.in.Next()
	if errors.Is(err, io.EOF) {
		err = bitstream.ErrTruncated
	} else if err == nil && record.Position != f.frames {
		err = fmt.Errorf("%w: the record is for frame %d, not %d", bitstream.ErrDamaged, record.Position, f.frames)
	}
	return record.Payload, record.Kind == bitstream.End, err
}

func (f *PacketFeed) checkEnd() error {
	offset := f.in.Offset()
	if _, err := f.in.Next(); !errors.Is(err, io.EOF) {
		return fmt.Errorf("at byte %d: more follows the end of the stream, and only one is sent at a time", offset)
	}
	return nil
}

package remote

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/internal/streamname"
	"github.com/nutc/nutc/codec/remote/internal/inorder"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// FollowOptions adjust [Follow] and [List]. The zero value of each field is its default.
type FollowOptions struct {
	// Start, if set, is how far into the signal to start. Since, if set, is instead
	// the time at which the sender made the first packet that is wanted. By default
	// that is the next one to arrive.
	Start *time.Duration
	Since time.Time

	// These are as in [SenderOptions]. The Token is the receiver's FollowToken.
	TLS       *tls.Config
	Token     string
	Insecure  bool
	Retry     time.Duration
	Keepalive time.Duration
	Logger    *slog.Logger
}

func (o *FollowOptions) link(address string) (*link, error) {
	l := &link{address: address, tls: o.TLS, token: o.Token, insecure: o.Insecure, retry: o.Retry, keepalive: o.Keepalive, log: o.Logger}
	if err := l.resolve(); err != nil {
		return nil, fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	return l, nil
}

// A StreamInfo describes an unfinished stream at a [Receiver].
type StreamInfo struct {
	Name     string
	Rate     float64
	Channels int
	// Frames is its length so far.
	Frames     int64
	LastPacket time.Time
}

// List returns the unfinished streams at a receiver, sorted by name. It tries once.
func List(ctx context.Context, address string, o FollowOptions) (streams []StreamInfo, err error) {
	l, err := o.link(address)
	if err != nil {
		return nil, err
	}
	conn, err := l.connect(ctx)
	if err != nil {
		return nil, err
	}
	defer conn.close()
	response, err := nutcv1.NewFollowServiceClient(conn).ListStreams(conn.ctx, new(nutcv1.ListStreamsRequest))
	if err != nil {
		return nil, conn.explain(err)
	}
	for _, s := range response.GetStreams() {
		streams = append(streams, StreamInfo{
			printable(s.GetName()), s.GetRate(), int(s.GetChannels()), int64(s.GetFrames()), time.UnixMilli(s.GetLastPacketUnixMillis()),
		})
	}
	return streams, nil
}

// Follow passes on a stream's samples as a receiver stores them, with the position of
// their first frame, through any reconnections. It returns nil at the stream's end.
//
// The first call of deliver has no samples, but the frame that was asked for.
// Later ones come in order and repeat nothing. They skip frames only if the receiver
// no longer has them. A slow deliver does not slow the stream's sender.
func Follow(ctx context.Context, address, name string, o FollowOptions, deliver func(s Stream, frame int64, samples []float64) error) error {
	l, err := o.link(address)
	if err != nil {
		return err
	} else if err := streamname.Check(name); err != nil {
		return fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	f := &follower{stream: Stream{Name: name}, deliver: deliver, request: &nutcv1.FollowRequest{Name: name, KeepaliveMillis: l.keepaliveMillis()}}
	switch {
	case o.Start != nil:
		f.request.Start = &nutcv1.FollowRequest_Seconds{Seconds: o.Start.Seconds()}
	case !o.Since.IsZero():
		f.request.Start = &nutcv1.FollowRequest_UnixMillis{UnixMillis: o.Since.UnixMilli()}
	}
	for retries := (retrier{link: l}); ; {
		answered, err := f.call(ctx, l)
		if err == nil || f.failure != nil {
			return f.failure
		}
		if err := retries.wait(ctx, outcome{err: err, known: f.decoder != nil, progressed: answered}); err != nil {
			return err
		}
	}
}

// A follower decodes the sections of one call after another.
type follower struct {
	stream  Stream
	deliver func(s Stream, frame int64, samples []float64) error
	request *nutcv1.FollowRequest
	failure error // of deliver

	decoder  *inorder.Decoder
	position int64 // of the next packet
	wanted   int64 // the next frame to deliver
}

// call returns nil at the stream's end.
func (f *follower) call(ctx context.Context, l *link) (answered bool, err error) {
	conn, err := l.connect(ctx)
	if err != nil {
		return false, err
	}
	defer conn.close()
	if f.decoder != nil {
		f.request.Start = &nutcv1.FollowRequest_Frame{Frame: uint64(f.wanted)}
	}
	call, err := nutcv1.NewFollowServiceClient(conn).Follow(conn.ctx, f.request, grpc.MaxCallRecvMsgSize(2*bitstream.MaxPayload))
	for err == nil {
		var response *nutcv1.FollowResponse
		if response, err = call.Recv(); err != nil {
			break
		}
		conn.watchdog.rest()
		if err = f.take(response); err == nil && response.GetEnd() {
			return true, nil
		}
		conn.heard()
	}
	return conn.answered.Load(), conn.explain(err)
}

func (f *follower) take(response *nutcv1.FollowResponse) error {
	if section := response.GetSection(); section != nil {
		if err := f.open(section); err != nil {
			return err
		}
	}
	for _, packet := range response.GetPackets() {
		if f.decoder == nil {
			return withCode(codes.DataLoss, errors.New("the receiver sends packets before their header"))
		}
		samples, frames, err := f.decoder.Next(packet)
		if err != nil {
			return withCode(codes.DataLoss, fmt.Errorf("at frame %d: %w", f.position, err))
		}
		start := f.position
		if f.position += int64(frames); f.position <= f.wanted {
			continue
		}
		first := max(start, f.wanted)
		p := piece{samples: samples, notes: f.decoder.Notes()}.from(int(first-start), f.stream.Format.Channels)
		f.wanted, f.stream.Notes = f.position, p.notes
		if f.failure = f.deliver(f.stream, first, p.samples); f.failure != nil {
			return f.failure
		}
	}
	return nil
}

func (f *follower) open(section *nutcv1.Section) error {
	decoder, err := inorder.NewDecoder(section.GetHeader())
	if err != nil {
		return withCode(codes.InvalidArgument, err)
	}
	isFirst := f.decoder == nil
	f.decoder, f.position = decoder, int64(min(section.GetSequence(), math.MaxInt64/2))
	f.request.Tag = cmp.Or(f.request.GetTag(), section.GetTag())
	if !isFirst {
		if decoder.Format().Channels != f.stream.Format.Channels {
			return withCode(codes.DataLoss, errors.New("the stream has changed its format"))
		}
		return nil
	}
	f.stream.Format, f.wanted = decoder.Format(), int64(min(section.GetStart(), math.MaxInt64/2))
	f.failure = f.deliver(f.stream, f.wanted, nil)
	return f.failure
}

package remote

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"time"

	"google.golang.org/grpc/codes"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/internal/streamname"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// followService shows followers the folder. It shares nothing else with the calls of
// senders, so it cannot slow them, and it sees what other receivers store too.
type followService struct {
	nutcv1.UnimplementedFollowServiceServer
	*Receiver
}

func (s followService) ListStreams(ctx context.Context, _ *nutcv1.ListStreamsRequest) (*nutcv1.ListStreamsResponse, error) {
	if err := s.admitFollower(ctx); err != nil {
		return nil, err
	}
	response := new(nutcv1.ListStreamsResponse)
	for _, k := range s.folder.streams() {
		j, err := s.folder.read(k)
		if err != nil {
			continue // it has only just begun, or ended
		}
		frames, _ := j.end() // a damaged stream is listed all the same
		j.close()
		response.Streams = append(response.Streams, &nutcv1.StreamInfo{
			Name: k.name, Rate: j.format.Rate, Channels: uint32(j.format.Channels),
			Frames: uint64(frames), LastPacketUnixMillis: j.info.ModTime().UnixMilli(),
		})
	}
	return response, nil
}

func (s followService) Follow(request *nutcv1.FollowRequest, stream nutcv1.FollowService_FollowServer) error {
	if err := s.admitFollower(stream.Context()); err != nil {
		return err
	}
	if err := streamname.Check(request.GetName()); err != nil {
		return withCode(codes.InvalidArgument, err)
	}
	defer s.followers.Add(-1)
	if limit := s.options.Limits.Streams; s.followers.Add(1) > int64(limit) {
		return withCode(codes.ResourceExhausted, fmt.Errorf("the receiver is at its limit on followers, %d", limit))
	}
	c := &followCall{Receiver: s.Receiver, stream: stream, sentAt: time.Now()}
	if millis := request.GetKeepaliveMillis(); millis > 0 {
		c.keepalive = max(time.Duration(millis)*time.Millisecond, minKeepalive)
	}
	err := c.start(request)
	for errors.Is(err, errEmpty) {
		if err = c.pause(); err == nil {
			err = c.start(request)
		}
	}
	if err == nil {
		err = c.run()
	}
	return localFailure("read the stream", err)
}

// A followCall is one call of a follower. It goes through the stream's parts, if it starts
// or falls that far back, and then along the journal.
type followCall struct {
	*Receiver
	stream nutcv1.FollowService_FollowServer
	key
	tag    uint64       // 0 if the stream had ended before the call
	format codec.Format // the zero value until it is known
	next   int64        // the follower has, or does not want, the frames before this one

	response  nutcv1.FollowResponse // the next
	size      int
	sentAt    time.Time
	keepalive time.Duration
}

// tag tells streams apart without giving away their ids, which would let a follower send.
func (k key) tag() uint64 {
	sum := sha256.Sum256(k.id[:])
	return binary.LittleEndian.Uint64(sum[:]) | 1
}

func (c *followCall) errNoStream() error {
	return withCode(codes.NotFound, fmt.Errorf("no stream called %q is under way", c.name))
}

// start finds the stream, and the first frame that is wanted.
func (c *followCall) start(request *nutcv1.FollowRequest) (err error) {
	var held bool
	if c.key, held = c.folder.owner(request.GetName()); held {
		c.tag = c.key.tag()
	}
	if held && request.GetTag() != 0 && request.GetTag() != c.tag {
		return withCode(codes.NotFound, fmt.Errorf("the stream has ended, and another is now called %q", c.name))
	}
	parts, end := c.parts(), int64(0)
	switch j, err := c.folder.read(c.key); {
	case err == nil:
		c.format = j.format
		end, err = j.end()
		if j.close(); err != nil {
			return err
		}
	case held && errors.Is(err, errEmpty): // all of it is yet to come
		if request.GetSeconds() == 0 {
			c.next = int64(min(request.GetFrame(), math.MaxInt64))
			return nil
		}
		return errEmpty
	case len(parts) == 0 || request.GetStart() == nil:
		return c.errNoStream()
	default:
		source, err := c.openPart(parts[0])
		if err != nil {
			return err
		}
		c.format, end = source.Format(), math.MaxInt64
		_ = source.Close() // it is only read
	}

	switch start := request.GetStart().(type) {
	case *nutcv1.FollowRequest_Frame:
		c.next = int64(min(start.Frame, math.MaxInt64))
	case *nutcv1.FollowRequest_Seconds:
		if !(start.Seconds >= 0) {
			return withCode(codes.InvalidArgument, fmt.Errorf("a stream has no time %g s", start.Seconds))
		}
		c.next = int64(min(math.Round(start.Seconds*c.format.Rate), 1<<60))
	case *nutcv1.FollowRequest_UnixMillis:
		c.next = min(end, c.frameAt(time.UnixMilli(start.UnixMillis), parts))
	default:
		c.next = end
	}
	return nil
}

// frameAt goes by the timeline, and further back than that by the names of the parts.
func (c *followCall) frameAt(when time.Time, parts []part) int64 {
	frame := c.folder.timeline(c.key, c.format.Rate).frameAt(when, 0)
	for i, p := range parts {
		if p.began.After(when) {
			if frame = min(frame, p.start); i > 0 {
				frame = min(frame, parts[i-1].frameAt(when, c.format.Rate))
			}
			return frame
		}
	}
	if n := len(parts); n > 0 && c.tag == 0 {
		return parts[n-1].frameAt(when, c.format.Rate)
	}
	return frame
}

func (c *followCall) run() error {
	for {
		j, err := c.folder.read(c.key)
		switch held := c.folder.owns(c.key); {
		case err == nil && j.first >= 0:
			err = c.sendParts(j.first)
			if err == nil {
				err = c.sendJournal(j)
			}
			j.close()
		case err == nil:
			j.close()
			err = c.pause()
		case !held:
			if len(c.parts()) == 0 {
				return c.errNoStream()
			}
			err = c.sendParts(math.MaxInt64)
			c.response.End = true
		case errors.Is(err, errEmpty) || errors.Is(err, fs.ErrNotExist):
			err = c.pause()
		}
		if err != nil {
			return err
		} else if c.response.GetEnd() {
			return c.flush()
		}
	}
}

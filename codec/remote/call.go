package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/peer"

	"github.com/nutc/nutc/codec/internal/streamname"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// A call is one Transmit at a receiver. Its own goroutine opens and finishes the stream.
// A [requestLoop] decodes the packets, and a [responder] acknowledges them.
type call struct {
	*Receiver
	stream  nutcv1.ReceiverService_TransmitServer
	ctx     context.Context // its cause is the status to end with
	cancel  context.CancelCauseFunc
	traffic *traffic // of its connection
	log     *slog.Logger

	session *session // nil until the stream is accepted
}

var (
	errAbandoned = withCode(codes.FailedPrecondition, errors.New("the sender has abandoned it"))
	errPaused    = withCode(codes.Unavailable, errors.New("the sender has stopped for now"))
	errLinkLost  = withCode(codes.Canceled, errors.New("the link is lost"))
)

// answer runs a call to its end, and returns its status.
func (r *Receiver) answer(stream nutcv1.ReceiverService_TransmitServer) error {
	c := &call{Receiver: r, stream: stream, traffic: new(traffic), log: r.options.Logger}
	c.ctx, c.cancel = context.WithCancelCause(context.Background())
	defer c.cancel(nil)
	defer context.AfterFunc(r.running, func() { c.cancel(errStopping) })()
	if from, known := peer.FromContext(stream.Context()); known {
		c.log = c.log.With("peer", from.Addr.String())
		if addr, counted := from.Addr.(peerAddr); counted {
			c.traffic = addr.traffic
		}
	}

	err := authenticate(stream.Context(), r.credentials.Load().Token)
	if err == nil {
		err = c.serve()
	}
	c.logEnd(err)
	r.disk.note(err)
	if errors.Is(err, errAbandoned) || errors.Is(err, errPaused) {
		return nil // as the sender asked
	}
	return err
}

func (c *call) serve() (err error) {
	var first *nutcv1.TransmitRequest
	err = c.readRequests(func(request *nutcv1.TransmitRequest) (bool, error) {
		first = request
		return false, nil
	})
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	k, err := keyOf(first)
	if err != nil {
		return withCode(codes.InvalidArgument, err)
	}
	c.log = c.log.With("stream", k.name)
	responses := startResponder(c.stream, first.GetOpen(), c.cancel)
	defer responses.stop()

	// The wait may be for a blocked callback, and a sender may call often meanwhile.
	stopWatching := context.AfterFunc(c.stream.Context(), func() { c.cancel(errLinkLost) })
	place, err := c.roster.enter(c.ctx, k, c.cancel)
	stopWatching()
	if err != nil {
		return err
	}
	defer func() { c.roster.leave(place, err) }()
	s, err := c.openSession(c.ctx, place, first.GetOpen())
	if err != nil {
		return err
	}
	place.session, c.session = s, s
	if !s.complete {
		if err = c.carry(place, responses); errors.Is(err, errAbandoned) && first.GetOpen().GetSpooled() {
			return errPaused
		} else if err != nil {
			return err
		}
	}
	responses.complete()
	return c.awaitHangUp()
}

// carry takes an accepted stream, and returns nil once that is finished.
func (c *call) carry(place *place, responses *responder) error {
	s := c.session
	c.logStart()
	responses.accept(s, c.options.Limits.MessageBytes)
	receiving, stopTasks := context.WithCancel(c.ctx)
	var tasks sync.WaitGroup
	tasks.Go(func() { responses.keepCommitting(receiving, s) })
	if c.options.Rotate.isOn() {
		tasks.Go(func() { s.keepRotating(receiving) })
	}
	err := c.readRequests(func(request *nutcv1.TransmitRequest) (bool, error) {
		return !request.GetEnd(), c.receive(request, place, responses)
	})
	if errors.Is(err, io.EOF) && !errors.As(err, new(statusError)) { // a callback's may wrap one
		err = errAbandoned
	}
	err = cmp.Or(responses.commit(s, true), err)
	stopTasks()
	tasks.Wait()
	if s.close(err != nil && !transient(err)); err != nil {
		return err
	}
	return s.handOver(c.ctx)
}

func keyOf(first *nutcv1.TransmitRequest) (key, error) {
	open := first.GetOpen()
	switch {
	case open == nil || len(first.GetPackets()) > 0 || first.GetEnd():
		return key{}, errors.New("a call's first message must have open, and nothing else")
	case len(open.GetId()) != idSize:
		return key{}, fmt.Errorf("a stream's id takes %d bytes, not %d", idSize, len(open.GetId()))
	}
	return key{open.GetName(), [idSize]byte(open.GetId())}, streamname.Check(open.GetName())
}

// receive takes the packets of a request, and the stream's end if that follows them.
func (c *call) receive(request *nutcv1.TransmitRequest, place *place, responses *responder) error {
	s := c.session
	switch due := s.frames.Load(); {
	case request.GetOpen() != nil || len(request.GetPackets()) == 0 && !request.GetEnd():
		return withCode(codes.InvalidArgument, errors.New("every message after the first must have packets or end, and no open"))
	case request.GetSequence() != uint64(due):
		return withCode(codes.OutOfRange, fmt.Errorf("the sequence number is %d, and %d is due", request.GetSequence(), due))
	}
	made, waits := time.Now(), request.GetWaitedSeconds()
	place.lastPacket.Store(made.UnixMilli())
	for i, packet := range request.GetPackets() {
		if i == 0 && len(waits) > 0 {
			made = made.Add(-time.Duration(waits[0]) * time.Second)
		} else if i < len(waits) {
			made = made.Add(min(time.Duration(waits[i])*time.Second, time.Since(made)))
		}
		if c.ctx.Err() != nil {
			return context.Cause(c.ctx)
		}
		waiting, err := s.take(packet, made)
		if err == nil {
			err = responses.keepUp(s, waiting)
		}
		if err != nil {
			return err
		}
	}
	if request.GetEnd() {
		return s.end()
	}
	return nil
}

// awaitHangUp waits for the sender to close its side, which shows that it knows
// the stream is complete and will not ask again.
func (c *call) awaitHangUp() error {
	err := c.readRequests(func(*nutcv1.TransmitRequest) (bool, error) { return true, nil })
	if !errors.Is(err, io.EOF) {
		return err
	}
	if c.folder != nil {
		c.folder.forget(c.session.key)
	}
	return nil
}

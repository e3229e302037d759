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
	"google.golang.org/grpc/status"

	"github.com/nutc/nutc/codec/internal/streamname"
	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// A call is one Transmit at a receiver. Its own goroutine decodes. A second reads
// one request ahead, so that waiting for the next can be cut short, and a third
// is the [responder].
type call struct {
	*Receiver
	ctx      context.Context // its cause is the status to end with
	cancel   context.CancelCauseFunc
	arrivals chan arrival
	idle     *time.Timer
	traffic  *traffic // of its connection
	log      *slog.Logger

	session *session // nil until the stream is accepted
}

type arrival struct {
	request *nutcv1.TransmitRequest
	err     error
}

var (
	errAbandoned = withCode(codes.FailedPrecondition, errors.New("the sender has abandoned it"))
	errPaused    = withCode(codes.Unavailable, errors.New("the sender has stopped for now"))
	errLinkLost  = withCode(codes.Canceled, errors.New("the link is lost"))
)

// answer runs a call to its end, and returns its status.
func (r *Receiver) answer(stream nutcv1.ReceiverService_TransmitServer) error {
	c := &call{Receiver: r, arrivals: make(chan arrival), idle: time.NewTimer(r.options.Limits.Idle), traffic: new(traffic), log: r.options.Logger}
	defer c.idle.Stop()
	c.ctx, c.cancel = context.WithCancelCause(context.Background())
	defer c.cancel(nil)
	defer context.AfterFunc(r.running, func() { c.cancel(errStopping) })()
	if from, known := peer.FromContext(stream.Context()); known {
		c.log = c.log.With("peer", from.Addr.String())
		if addr, counted := from.Addr.(peerAddr); counted {
			c.traffic = addr.traffic
		}
	}

	err := authenticate(stream.Context(), r.guard.Load().token)
	if err == nil {
		go c.read(stream)
		err = c.serve(stream)
	}
	c.report(err)
	r.disk.note(err)
	if errors.Is(err, errAbandoned) || errors.Is(err, errPaused) {
		return nil // as the sender asked
	}
	return err
}

// read ends when the call does, at the latest.
func (c *call) read(stream nutcv1.ReceiverService_TransmitServer) {
	for {
		request, err := stream.Recv()
		if code := status.Code(err); code == codes.Canceled || code == codes.Unavailable {
			err = errLinkLost
		}
		select {
		case c.arrivals <- arrival{request, err}:
		case <-c.ctx.Done():
			return
		}
		if err != nil {
			return
		}
	}
}

// next waits for a request. It returns [io.EOF] if the sender has closed its side.
func (c *call) next() (*nutcv1.TransmitRequest, error) {
	for {
		before := c.traffic.received.Load()
		c.idle.Reset(c.options.Limits.Idle)
		select {
		case a := <-c.arrivals:
			return a.request, a.err
		case <-c.ctx.Done():
			return nil, context.Cause(c.ctx)
		case <-c.idle.C:
		}
		// A long message may be on its way over a slow link. Pings take far less.
		if came := c.traffic.received.Load() - before; float64(came) < slowestLink/4*c.options.Limits.Idle.Seconds() {
			return nil, withCode(codes.DeadlineExceeded, fmt.Errorf("the stream has been idle for the limit of %v", c.options.Limits.Idle))
		}
	}
}

func (c *call) serve(stream nutcv1.ReceiverService_TransmitServer) (err error) {
	first, err := c.next()
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	k, err := keyOf(first)
	if err != nil {
		return withCode(codes.InvalidArgument, err)
	}
	c.log = c.log.With("stream", k.name)
	responses := startResponder(stream, first.GetOpen(), c.cancel)
	defer responses.stop()

	// The wait may be for a blocked callback, and a sender may call often meanwhile.
	stopWatching := context.AfterFunc(stream.Context(), func() { c.cancel(errLinkLost) })
	place, err := c.roster.enter(c.ctx, k, c.cancel)
	stopWatching()
	if err != nil {
		return err
	}
	defer func() { c.roster.leave(place, err) }()
	s, err := c.openSession(place, first.GetOpen())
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
	return c.awaitFarewell()
}

// carry takes an accepted stream, and returns nil once that is finished.
func (c *call) carry(place *place, responses *responder) error {
	s := c.session
	c.greet()
	responses.accept(s, c.options.Limits.MessageBytes)
	rotating, stopRotating := context.WithCancel(c.ctx)
	var rotation sync.WaitGroup
	if c.options.Rotate.isOn() {
		rotation.Go(func() { s.keepRotating(rotating) })
	}
	err := c.receive(place, responses)
	err = cmp.Or(responses.detach(), err)
	stopRotating()
	rotation.Wait()
	if s.close(err != nil && !passing(err)); err != nil {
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

// receive takes packets, and returns nil at the stream's end.
func (c *call) receive(place *place, responses *responder) error {
	s := c.session
	for {
		request, err := c.next()
		switch due := s.frames.Load(); {
		case errors.Is(err, io.EOF):
			return errAbandoned
		case err != nil:
			return err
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
			commitDue, err := s.take(packet, made)
			if commitDue && err == nil {
				err = responses.commit()
			}
			if err != nil {
				return err
			}
		}
		if request.GetEnd() {
			return s.end()
		}
	}
}

// awaitFarewell waits for the sender to close its side, which shows that it knows
// the stream is complete and will not ask again.
func (c *call) awaitFarewell() error {
	for {
		switch _, err := c.next(); {
		case errors.Is(err, io.EOF):
			if c.folder != nil {
				c.folder.forget(c.session.key)
			}
			return nil
		case err != nil:
			return err
		}
	}
}

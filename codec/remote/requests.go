package remote

import (
	"context"
	"fmt"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

// A requestHandler takes a request, and says whether it wants another.
type requestHandler func(*nutcv1.TransmitRequest) (more bool, err error)

// A requestLoop reads a call's requests and handles them. It has a goroutine of its own,
// since only the end of the call interrupts gRPC's Recv, and a call that is stopped
// has still to commit and respond. Handling them there saves a wake-up for each.
type requestLoop struct {
	*call
	result chan error

	handling     sync.Mutex // held except in Recv, and guards the rest
	waitingSince time.Time
	bytesBefore  int64 // that the connection had brought by then
}

// readRequests runs a handler until it is done or fails, or the call is stopped or idle.
// It returns [io.EOF] if the sender has closed its side.
func (c *call) readRequests(handle requestHandler) error {
	if c.ctx.Err() != nil { // an earlier loop may still be in Recv
		return context.Cause(c.ctx)
	}
	l := &requestLoop{call: c, result: make(chan error, 1)}
	l.startWaiting()
	go l.run(handle)
	idle := time.NewTimer(c.options.Limits.Idle)
	defer idle.Stop()
	for {
		select {
		case err := <-l.result:
			return err
		case <-idle.C:
			idle.Reset(l.checkIdle())
		case <-c.ctx.Done():
			return l.stopped()
		}
	}
}

func (l *requestLoop) run(handle requestHandler) {
	request := new(reusedRequest)
	for more := true; more; {
		err := l.stream.RecvMsg(request)
		if code := status.Code(err); code == codes.Canceled || code == codes.Unavailable {
			err = errLinkLost
		}
		l.handling.Lock()
		if l.ctx.Err() != nil {
			err = context.Cause(l.ctx)
		} else if err == nil {
			more, err = handle(&request.TransmitRequest)
		}
		if more = more && err == nil; !more {
			l.result <- err
		}
		l.startWaiting()
		l.handling.Unlock()
	}
}

func (l *requestLoop) startWaiting() {
	l.waitingSince, l.bytesBefore = time.Now(), l.traffic.received.Load()
}

// checkIdle stops a call that has waited too long, or says when to look again.
func (l *requestLoop) checkIdle() time.Duration {
	l.handling.Lock()
	defer l.handling.Unlock()
	limit := l.options.Limits.Idle
	if left := limit - time.Since(l.waitingSince); left > 0 {
		return left
	}
	// A long message may be on its way over a slow link. Pings take far less.
	if came := l.traffic.received.Load() - l.bytesBefore; float64(came) < slowestLink/4*limit.Seconds() {
		l.cancel(withCode(codes.DeadlineExceeded, fmt.Errorf("the stream has been idle for the limit of %v", limit)))
	}
	l.startWaiting()
	return limit
}

// stopped waits for the handler, which will not be called again, and returns the outcome.
func (l *requestLoop) stopped() error {
	l.handling.Lock()
	defer l.handling.Unlock()
	select {
	case err := <-l.result:
		return err
	default:
		return context.Cause(l.ctx)
	}
}

package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	nutcv1 "github.com/nutc/nutc/proto/nutc/v1"
)

const (
	// window is the HTTP/2 flow-control window. It is fixed, because gRPC sizes a
	// dynamic one by answering each lone packet with a ping, and lets it grow into
	// a queue of 16 MiB before a slow receiver.
	window = 128 << 10
	// maxBatch is the most bytes of packets that share a message.
	maxBatch = 16 << 10
	// farewell bounds the wait for the other end to hang up.
	farewell = time.Second
)

// An attempt is one call of a sender. It has a connection of its own, so a dead
// one is never used again, and a load balancer chooses afresh.
type attempt struct {
	*Sender
	call nutcv1.ReceiverService_TransmitClient

	admitted bool // the receiver accepted the stream
	healthy  bool // it also made progress, or stayed long enough for a keepalive
}

// run returns nil if the stream has ended as its backlog asks.
func (a *attempt) run(parent context.Context) error {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	a.backlog.wakeWhenDone(ctx)
	silent := withCode(codes.Unavailable, fmt.Errorf("the link has been silent for %v", a.options.Keepalive))
	watchdog := time.AfterFunc(a.options.Keepalive, func() { cancel(silent) })
	defer watchdog.Stop()

	conn, err := a.connect(cancel)
	if err != nil {
		return withCode(codes.InvalidArgument, err)
	}
	defer conn.Close() //nolint:errcheck // it fails only if closed twice
	var writer sync.WaitGroup
	defer writer.Wait()
	defer cancel(nil)

	for err = a.open(ctx, conn); err == nil; {
		var response *nutcv1.TransmitResponse
		if response, err = a.call.Recv(); err != nil {
			break
		}
		watchdog.Reset(a.options.Keepalive)
		if response.GetComplete() {
			watchdog.Reset(farewell)
			return a.conclude(&writer)
		}
		if err = a.note(response); err == nil && response.GetAccepted() != nil && !a.admitted {
			a.admit()
			room := int(min(response.GetAccepted().GetMaxMessageBytes(), maxBatch))
			writer.Go(func() { a.write(ctx, room) })
		}
	}
	if _, held, how := a.backlog.state(); errors.Is(err, io.EOF) && how == abandoned && held == 0 {
		return nil
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return a.explain(err)
}

// connect prepares a connection. If it cannot be made, fail is given the reason.
func (a *attempt) connect(fail context.CancelCauseFunc) (*grpc.ClientConn, error) {
	security := insecure.NewCredentials()
	if a.options.TLS != nil {
		security = watchedTLS{credentials.NewTLS(a.options.TLS), func(err error) {
			fail(withCode(codes.Unauthenticated, fmt.Errorf("no secure link to %s: %w", a.address, err)))
		}}
	}
	dial := func(ctx context.Context, _ string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", a.address)
		if err != nil {
			fail(withCode(codes.Unavailable, err))
			return nil, err
		}
		return countedConn{conn, &a.traffic}, nil
	}
	return grpc.NewClient("passthrough:///"+strings.ReplaceAll(a.address, "%", "%25"),
		grpc.WithTransportCredentials(security), grpc.WithContextDialer(dial), grpc.WithDisableRetry(),
		grpc.WithStaticStreamWindowSize(window), grpc.WithStaticConnWindowSize(window))
}

func (a *attempt) open(ctx context.Context, conn *grpc.ClientConn) (err error) {
	if a.options.Token != "" {
		ctx = metadata.AppendToOutgoingContext(ctx, tokenHeader, tokenScheme+" "+a.options.Token)
	}
	if a.call, err = nutcv1.NewReceiverServiceClient(conn).Transmit(ctx); err != nil {
		return err
	}
	safe, _, _ := a.backlog.state()
	_ = a.call.Send(&nutcv1.TransmitRequest{Open: &nutcv1.Open{ // Recv reports a failure, with its status
		Name: a.name, Id: a.id[:], Header: a.header, Acknowledged: uint64(safe),
		KeepaliveMillis: uint32(min(a.options.Keepalive.Milliseconds()/keepalivesPerTimeout, math.MaxUint32)),
	}})
	return nil
}

// note takes in an acknowledgement or a keepalive.
func (a *attempt) note(response *nutcv1.TransmitResponse) error {
	accepts := response.GetAccepted() != nil
	if safe, _, _ := a.backlog.state(); !accepts || response.GetSafe() > uint64(safe) {
		a.healthy = true
	}
	if !accepts && !a.admitted {
		return nil
	}
	return a.backlog.acknowledge(int64(response.GetSafe()))
}

func (a *attempt) admit() {
	a.admitted = true
	a.backlog.rewind()
	if safe, _, _ := a.backlog.state(); a.accepted.Add(1) > 1 {
		a.options.Logger.Info("resumed", "frame", safe)
	}
}

// write sends the backlog until it or the call ends. Failures are for Recv to report.
func (a *attempt) write(ctx context.Context, room int) {
	request := new(nutcv1.TransmitRequest) // Send is done with it on return, as there is no stats handler
	for {
		how, err := a.backlog.next(ctx, request, room)
		if err == nil && (len(request.GetPackets()) > 0 || request.GetEnd()) {
			err = a.call.Send(request)
		}
		if err == nil && how == abandoned {
			_ = a.call.CloseSend()
		}
		if err != nil || how != undecided {
			return
		}
	}
}

// conclude lets the receiver know that its last word was heard, so that it need
// not keep it. The stream is safe whether or not that gets through.
func (a *attempt) conclude(writer *sync.WaitGroup) error {
	if !a.backlog.complete() {
		return withCode(codes.DataLoss, errors.New("the receiver calls the stream complete before its end"))
	}
	writer.Wait()
	for err := a.call.CloseSend(); err == nil; {
		_, err = a.call.Recv()
	}
	return nil
}

// explain rewords gRPC's error for the sender's user.
func (a *attempt) explain(err error) error {
	if errors.As(err, new(statusError)) {
		return err
	}
	if errors.Is(err, io.EOF) {
		return withCode(codes.Unavailable, errors.New("the receiver hung up"))
	}
	s := status.Convert(err)
	message := strings.Map(func(r rune) rune { // it is the receiver's text, bound for a terminal
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, s.Message())
	switch {
	case !passing(err):
		message = fmt.Sprintf("refused by %s: %s (%v)", a.address, message, s.Code())
	case a.call == nil && a.options.TLS == nil && a.accepted.Load() == 0:
		message += " (does the receiver want TLS?)"
	}
	return withCode(s.Code(), errors.New(message))
}

// traffic counts the bytes of a sender's connections.
type traffic struct{ sent, received atomic.Int64 }

type countedConn struct {
	net.Conn
	*traffic
}

func (c countedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.received.Add(int64(n))
	return n, err
}

func (c countedConn) Write(p []byte) (int, error) {
	n, err := c.Conn.Write(p)
	c.sent.Add(int64(n))
	return n, err
}

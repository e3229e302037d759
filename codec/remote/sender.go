package remote

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	mathrand "math/rand/v2"
	"net"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/internal/streamname"
)

// SenderOptions adjust a [Sender]. The zero value of each field is its default.
type SenderOptions struct {
	// Coding says how to encode.
	Coding codec.Options
	// TLS, if set, encrypts the link. Its Certificates serve for mutual TLS.
	TLS *tls.Config
	// Token is a bearer token to show the receiver.
	Token string
	// Insecure lets the Token go to another computer without TLS.
	Insecure bool
	// Buffer is how many bytes of unacknowledged packets are kept before
	// [Sender.Send] waits. The default is 8 MiB.
	Buffer int
	// Retry is how long to keep trying to reach a receiver, at the start and
	// after each failure. The default is a minute, and if negative there is only
	// one attempt.
	Retry time.Duration
	// Keepalive is how long the receiver may be silent before the link is taken
	// for dead. The default is 10 s, and the least is 200 ms.
	Keepalive time.Duration
	// Logger, if set, is told when the link is lost and when it is back.
	Logger *slog.Logger
}

// SenderStats describe what a [Sender] has done so far.
type SenderStats struct {
	// Coding describes the packets. Its Bytes is the payload.
	Coding  codec.Stats
	Packets int64
	// SafeFrames is how many frames the receiver has acknowledged.
	SafeFrames int64
	// WireSent and WireReceived count the bytes in TCP, so they include gRPC,
	// HTTP/2, TLS and whatever was sent twice.
	WireSent, WireReceived int64
	// Reconnects is how often the stream was resumed.
	Reconnects int64
}

// A Sender encodes one stream and sends it to a [Receiver]. It connects, and
// reconnects, in the background. End it with [Sender.Close] or [Sender.Abandon].
//
// An error that comes from the receiver or the link has a gRPC status, which
// [status.Code] returns. A Sender is not safe for concurrent use.
type Sender struct {
	key
	address  string
	options  SenderOptions
	encoder  *codec.PacketEncoder
	header   []byte
	channels int
	packets  int64
	backlog  *backlog

	traffic  traffic
	accepted atomic.Int64 // calls
	done     chan struct{}
	err      error // set before done is closed
}

const (
	keepalivesPerTimeout = 4
	firstPause           = 20 * time.Millisecond
	longestPause         = 2 * time.Second
)

// NewSender starts a stream to the receiver at address, which is HOST:PORT. It
// does not wait for the receiver, so a live source is read from the first moment.
// When ctx is done the stream stops where it is.
func NewSender(ctx context.Context, address, name string, f codec.Format, o SenderOptions) (*Sender, error) {
	o.Buffer, o.Retry, o.Keepalive = cmp.Or(o.Buffer, 8<<20), cmp.Or(o.Retry, time.Minute), cmp.Or(o.Keepalive, 10*time.Second)
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	if err := cmp.Or(streamname.Check(name), o.check(address)); err != nil {
		return nil, fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	encoder, err := codec.NewPacketEncoder(f, o.Coding)
	if err != nil {
		return nil, err
	}
	s := &Sender{
		key: key{name: name}, address: address, options: o, encoder: encoder, header: encoder.Header(),
		channels: f.Channels, backlog: newBacklog(o.Buffer), done: make(chan struct{}),
	}
	rand.Read(s.id[:])
	go func() {
		defer close(s.done)
		s.err = s.persist(ctx)
		s.backlog.fail(s.err)
	}()
	return s, nil
}

func (o *SenderOptions) check(address string) error {
	host, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = net.LookupPort("tcp", port)
	}
	switch {
	case err != nil || host == "" || port == "":
		return fmt.Errorf("the address %q is not HOST:PORT", address)
	case o.Buffer < 0:
		return fmt.Errorf("a buffer cannot have %d bytes", o.Buffer)
	case o.Keepalive < keepalivesPerTimeout*minKeepalive:
		return fmt.Errorf("a keepalive of %v is below the least, %v", o.Keepalive, keepalivesPerTimeout*minKeepalive)
	case o.Token != "" && o.TLS == nil && !isLoopback(host) && !o.Insecure:
		return fmt.Errorf("the token would go to %s without TLS, and %w", host, ErrInsecure)
	}
	return checkToken(o.Token)
}

// Send encodes whole frames as one packet, and sends it as soon as it can. It
// waits only while the buffer is full.
func (s *Sender) Send(samples []float64) error {
	packet, err := s.encoder.Encode(nil, samples)
	if err == nil {
		err = s.backlog.add(packet, len(samples)/s.channels)
	}
	if err == nil {
		s.packets++
	}
	return err
}

// Close ends the stream. It returns nil only once the receiver has all of it safe.
func (s *Sender) Close() error { return s.end(finished) }

// Abandon is [Sender.Close] for a source that has failed. What was sent is made
// safe, but the stream stays unfinished, so nobody takes it for the whole.
func (s *Sender) Abandon() error { return s.end(abandoned) }

func (s *Sender) end(how ending) error {
	s.backlog.end(how)
	<-s.done
	if _, _, decided := s.backlog.state(); how == finished && decided == abandoned {
		return cmp.Or(s.err, errors.New("the stream was abandoned"))
	}
	return s.err
}

// Done is closed when the stream has ended or failed. [Sender.Close] says which.
func (s *Sender) Done() <-chan struct{} { return s.done }

// Stats describes the stream so far.
func (s *Sender) Stats() SenderStats {
	safe, _, _ := s.backlog.state()
	return SenderStats{
		Coding: s.encoder.Stats(), Packets: s.packets, SafeFrames: safe, Reconnects: max(0, s.accepted.Load()-1),
		WireSent: s.traffic.sent.Load(), WireReceived: s.traffic.received.Load(),
	}
}

// persist makes one call after another until the stream has ended, or is refused,
// or has got nowhere for too long.
func (s *Sender) persist(ctx context.Context) error {
	defer s.backlog.wakeWhenDone(ctx)()
	var failingSince time.Time
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		a := attempt{Sender: s}
		err := a.run(ctx)
		// A stream that was let in once waits for a place at a full receiver.
		crowdedOut := status.Code(err) == codes.ResourceExhausted && !a.admitted && s.accepted.Load() > 0
		_, held, _ := s.backlog.state()
		idled := status.Code(err) == codes.DeadlineExceeded && a.admitted && (a.healthy || held == 0)
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case !passing(err) && !crowdedOut:
			return err
		case idled:
			s.options.Logger.Info("hung up on, until there is more to send", "cause", err)
			s.backlog.await(ctx)
			failingSince, pause = time.Time{}, firstPause
			continue
		}

		if a.admitted {
			pause = firstPause
		}
		if a.healthy || failingSince.IsZero() {
			if failingSince = time.Now(); s.options.Retry > 0 {
				s.options.Logger.Warn("no link to the receiver", "retry_for", s.options.Retry, "cause", err)
			}
		}
		left := s.options.Retry - time.Since(failingSince)
		if left <= 0 {
			return withCode(status.Code(err), fmt.Errorf("gave up on %s after %v: %w", s.address, max(0, s.options.Retry), err))
		}
		select { // the jitter spreads out the senders that one failure cut off
		case <-time.After(min(left, pause/2+mathrand.N(pause/2))):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

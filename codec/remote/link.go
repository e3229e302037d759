package remote

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unicode"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

const (
	// window is the HTTP/2 flow-control window. It is fixed, because gRPC sizes a
	// dynamic one by answering each lone packet with a ping, and lets it grow into
	// a queue of 16 MiB before a slow receiver.
	window = 128 << 10
	// hangUpTimeout bounds the wait for the other end to hang up.
	hangUpTimeout = time.Second

	defaultKeepalive     = 10 * time.Second
	keepalivesPerTimeout = 4
)

// A link is the way from a sender or a follower to its receivers.
type link struct {
	address          string
	tls              *tls.Config
	token            string
	insecure         bool
	retry, keepalive time.Duration
	log              *slog.Logger

	dialing []grpc.DialOption // for tests
	traffic traffic
}

// resolve fills in the defaults, and checks the rest.
func (l *link) resolve() error {
	l.retry, l.keepalive = cmp.Or(l.retry, time.Minute), cmp.Or(l.keepalive, defaultKeepalive)
	l.log = cmp.Or(l.log, slog.New(slog.DiscardHandler))
	host, port, err := net.SplitHostPort(l.address)
	if err == nil {
		_, err = net.LookupPort("tcp", port)
	}
	switch {
	case err != nil || host == "" || port == "" || strings.ContainsAny(host, "/?#"):
		return fmt.Errorf("the address %q is not HOST:PORT", l.address)
	case l.keepalive < keepalivesPerTimeout*minKeepalive:
		return fmt.Errorf("a keepalive of %v is below the least, %v", l.keepalive, keepalivesPerTimeout*minKeepalive)
	case l.token != "" && l.tls == nil && !isLoopback(host) && !l.insecure:
		return fmt.Errorf("the token would go to %s without TLS, and %w", host, ErrInsecure)
	}
	return checkToken(l.token)
}

func (l *link) keepaliveMillis() uint32 {
	return uint32(min(l.keepalive.Milliseconds()/keepalivesPerTimeout, math.MaxUint32))
}

// A connection serves one call, so a dead one is never used again, and a load
// balancer chooses afresh.
type connection struct {
	*link
	*grpc.ClientConn
	ctx      context.Context // for the call; it ends if the link is silent
	cancel   context.CancelCauseFunc
	watchdog *watchdog

	answered atomic.Bool
	refusal  atomic.Pointer[error] // of a TLS handshake
}

// connect leaves the dialling to gRPC, which heeds HTTPS_PROXY, and tries a name's
// next address if one has not answered in 250 ms.
func (l *link) connect(parent context.Context) (c *connection, err error) {
	c = &connection{link: l}
	security := insecure.NewCredentials()
	if l.tls != nil {
		security = credentials.NewTLS(l.tls)
	}
	c.ClientConn, err = grpc.NewClient("dns:///"+strings.ReplaceAll(l.address, "%", "%25"), append(slices.Clone(l.dialing),
		grpc.WithTransportCredentials(handshaker{security, c}), grpc.WithDisableRetry(), grpc.WithDisableServiceConfig(),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: time.Hour}), // the watchdog decides
		grpc.WithStaticStreamWindowSize(window), grpc.WithStaticConnWindowSize(window))...)
	if err != nil {
		return nil, withCode(codes.InvalidArgument, err)
	}
	if c.ctx, c.cancel = context.WithCancelCause(parent); l.token != "" {
		c.ctx = metadata.AppendToOutgoingContext(c.ctx, tokenHeader, tokenScheme+" "+l.token)
	}
	silent := withCode(codes.Unavailable, fmt.Errorf("the link has been silent for %v", l.keepalive))
	perByte := min(l.keepalive, defaultKeepalive) / (defaultKeepalive / time.Second * slowestLink)
	c.watchdog = startWatchdog(l.keepalive, perByte, c.bytesBeforeAnswer, func() { c.cancel(silent) })
	return c, nil
}

// bytesBeforeAnswer counts what may delay the next response. The first must wait
// for the handshake in both directions. Later ones come unasked.
func (c *connection) bytesBeforeAnswer() int64 {
	if c.answered.Load() {
		return c.traffic.received.Load()
	}
	return c.traffic.received.Load() + c.traffic.sent.Load()
}

// heard is called for each response.
func (c *connection) heard() {
	c.answered.Store(true)
	c.watchdog.feed()
}

func (c *connection) close() {
	c.watchdog.stop()
	c.cancel(nil)
	_ = c.Close() // it fails only if closed twice
}

// explain rewords the error that ended a call, for the user.
func (c *connection) explain(err error) error {
	switch refusal := c.refusal.Load(); {
	case errors.As(err, new(statusError)):
		return err
	case c.ctx.Err() != nil:
		return context.Cause(c.ctx)
	case errors.Is(err, io.EOF):
		return withCode(codes.Unavailable, errors.New("the receiver hung up"))
	case refusal != nil && !c.answered.Load() && transient(err):
		return withCode(codes.Unauthenticated, gatewayError{fmt.Errorf("no secure link to %s: %w", c.address, *refusal)})
	}
	s := status.Convert(err)
	message := printable(s.Message())
	if _, cause, found := strings.Cut(message, "Error while dialing: "); found {
		message = strings.TrimSuffix(cause, `"`)
	} else if strings.Contains(message, "server preface") && c.tls == nil {
		message += " (does the receiver want TLS?)"
	}
	if transient(err) {
		return withCode(s.Code(), errors.New(message))
	}
	err = fmt.Errorf("refused by %s: %s (%v)", c.address, message, s.Code())
	if s.Code() == codes.Unimplemented || strings.Contains(message, "HTTP status code") {
		err = gatewayError{err}
	}
	return withCode(s.Code(), err)
}

// printable makes the other end's text fit for a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}

package remote

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
)

// ErrInsecure is wrapped by the refusal to expose a receiver, or a token, beyond
// this computer. The Insecure option of either end overrides it.
var ErrInsecure = errors.New("that is not safe")

const (
	tokenHeader = "authorization"
	tokenScheme = "Bearer"
)

func checkToken(token string) error {
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return errors.New("a token may hold only printable ASCII, with no spaces")
	}
	return nil
}

// authenticate checks a call's bearer token, in a time that tells nothing of it.
func authenticate(ctx context.Context, token string) error {
	if token == "" {
		return nil
	}
	values := metadata.ValueFromIncomingContext(ctx, tokenHeader)
	if len(values) == 0 {
		return withCode(codes.Unauthenticated, errors.New("a token is needed"))
	}
	scheme, offered, _ := strings.Cut(values[0], " ")
	got, want := sha256.Sum256([]byte(offered)), sha256.Sum256([]byte(token))
	if subtle.ConstantTimeCompare(got[:], want[:]) == 0 || !strings.EqualFold(scheme, tokenScheme) {
		return withCode(codes.Unauthenticated, errors.New("the token is wrong"))
	}
	return nil
}

// mayListenAt keeps a receiver to loopback, unless it both encrypts and knows who
// is sending.
func (o *ReceiverOptions) mayListenAt(ip net.IP) bool {
	guarded := o.TLS != nil && (o.Token != "" || o.TLS.ClientAuth == tls.RequireAndVerifyClientCert)
	return ip.IsLoopback() || guarded || o.Insecure
}

func isLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

// watchedTLS reports the failures of a handshake that no retry will mend. gRPC
// reduces them to text under the same code as a cut link.
type watchedTLS struct {
	credentials.TransportCredentials
	refused func(error)
}

func (w watchedTLS) ClientHandshake(ctx context.Context, authority string, raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	conn, info, err := w.TransportCredentials.ClientHandshake(ctx, authority, raw)
	if err != nil {
		w.examine(err)
		return nil, nil, err
	}
	return &watchedConn{Conn: conn, watcher: w}, info, nil
}

func (w watchedTLS) examine(err error) {
	op, isOp := errors.AsType[*net.OpError](err)
	isAlert := isOp && op.Op == "remote error" // crypto/tls exports no type for the peer's alerts
	if isAlert || errors.As(err, new(*tls.CertificateVerificationError)) || errors.As(err, new(tls.RecordHeaderError)) {
		w.refused(err)
	}
}

// A watchedConn examines its first read, which is when a TLS 1.3 client learns
// that its own certificate was refused.
type watchedConn struct {
	net.Conn
	watcher watchedTLS
	heard   bool
}

func (c *watchedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if err != nil && !c.heard {
		c.watcher.examine(err)
	}
	c.heard = true
	return n, err
}

// loggedTLS tells a receiver's log of the handshakes that fail, as those never
// become calls.
type loggedTLS struct {
	credentials.TransportCredentials
	receiver *Receiver
}

func (l loggedTLS) ServerHandshake(raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	conn, info, err := l.TransportCredentials.ServerHandshake(raw)
	if err != nil && !errors.Is(err, io.EOF) { // a probe of the port is no news
		l.receiver.counts.refused.Add(1)
		l.receiver.options.Logger.Warn("refused", "peer", raw.RemoteAddr().String(), "cause", err)
	}
	return conn, info, err
}

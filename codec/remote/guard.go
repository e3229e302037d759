package remote

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"

	"github.com/nutc/nutc/codec"
)

// A guard is a receiver's credentials, which can be replaced while it runs.
type guard struct {
	tls                *tls.Config
	token, followToken string
}

func (g *guard) check() error {
	if g.token != "" && g.token == g.followToken {
		return errors.New("senders and followers need different tokens")
	}
	return cmp.Or(checkToken(g.token), checkToken(g.followToken))
}

// knowsSenders reports whether a sender must show a token or a certificate.
func (g *guard) knowsSenders() bool {
	return g.token != "" || g.tls != nil && g.tls.ClientAuth == tls.RequireAndVerifyClientCert
}

// protects reports whether a receiver may listen at an address. Beyond loopback it
// must both encrypt and know who is sending.
func (g *guard) protects(ip net.IP) bool { return ip.IsLoopback() || g.tls != nil && g.knowsSenders() }

// Reload replaces the options TLS, Token and FollowToken, for calls and connections
// that are yet to come. It cannot turn TLS on or off. After an error nothing has changed.
func (r *Receiver) Reload(config *tls.Config, token, followToken string) error {
	g := &guard{config, token, followToken}
	err := g.check()
	switch {
	case (config == nil) != (r.options.TLS == nil):
		err = errors.New("TLS cannot be turned on or off while the receiver runs")
	case !g.protects(r.ip) && !r.options.Insecure:
		err = fmt.Errorf("senders would not be authenticated, and %w", ErrInsecure)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	r.guard.Store(g)
	return nil
}

// admitFollower demands the followers' token. If there is none, following is open
// only where sending is, and only to this computer.
func (r *Receiver) admitFollower(ctx context.Context) error {
	switch g := r.guard.Load(); {
	case g.followToken == "" && (g.knowsSenders() || !r.ip.IsLoopback()):
		return withCode(codes.PermissionDenied, errors.New("the receiver has been given no token for followers"))
	case r.folder == nil:
		return cmp.Or(authenticate(ctx, g.followToken), withCode(codes.FailedPrecondition, errors.New("the receiver has no folder to read streams from")))
	default:
		return authenticate(ctx, g.followToken)
	}
}

// guardedTLS shakes hands with a receiver's latest credentials. It logs the
// handshakes that fail, as those never become calls.
type guardedTLS struct {
	credentials.TransportCredentials
	receiver *Receiver
}

func (g guardedTLS) ServerHandshake(raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	conn, info, err := credentials.NewTLS(g.receiver.guard.Load().tls).ServerHandshake(raw)
	if err != nil && !errors.Is(err, io.EOF) { // a probe of the port is no news
		g.receiver.counts.refused.Add(1)
		g.receiver.options.Logger.Warn("refused", "peer", raw.RemoteAddr().String(), "cause", err)
	}
	return conn, info, err
}

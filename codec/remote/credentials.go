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

// Credentials are the [ReceiverOptions] that [Receiver.Reload] can replace.
type Credentials struct {
	TLS                *tls.Config
	Token, FollowToken string
}

func (c *Credentials) check() error {
	if c.Token != "" && c.Token == c.FollowToken {
		return errors.New("senders and followers need different tokens")
	}
	return cmp.Or(checkToken(c.Token), checkToken(c.FollowToken))
}

// knowsSenders reports whether a sender must show a token or a certificate.
func (c *Credentials) knowsSenders() bool {
	return c.Token != "" || c.TLS != nil && c.TLS.ClientAuth == tls.RequireAndVerifyClientCert
}

// protects reports whether a receiver may listen at an address. Beyond loopback it
// must both encrypt and know who is sending.
func (c *Credentials) protects(ip net.IP) bool {
	return ip.IsLoopback() || c.TLS != nil && c.knowsSenders()
}

// Reload replaces the credentials, for calls and connections that are yet to come. It
// cannot turn TLS on or off. After an error nothing has changed.
func (r *Receiver) Reload(c Credentials) error {
	err := c.check()
	switch {
	case (c.TLS == nil) != (r.options.TLS == nil):
		err = errors.New("TLS cannot be turned on or off while the receiver runs")
	case !c.protects(r.ip) && !r.options.Insecure:
		err = fmt.Errorf("senders would not be authenticated, and %w", ErrInsecure)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	r.credentials.Store(&c)
	return nil
}

// admitFollower demands the followers' token. If there is none, following is open
// only where sending is, and only to this computer.
func (r *Receiver) admitFollower(ctx context.Context) error {
	switch c := r.credentials.Load(); {
	case c.FollowToken == "" && (c.knowsSenders() || !r.ip.IsLoopback()):
		return withCode(codes.PermissionDenied, errors.New("the receiver has been given no token for followers"))
	case r.folder == nil:
		return cmp.Or(authenticate(ctx, c.FollowToken), withCode(codes.FailedPrecondition, errors.New("the receiver has no folder to read streams from")))
	default:
		return authenticate(ctx, c.FollowToken)
	}
}

// reloadingTLS shakes hands with a receiver's latest credentials. It logs the
// handshakes that fail, as those never become calls.
type reloadingTLS struct {
	credentials.TransportCredentials
	receiver *Receiver
}

func (t reloadingTLS) ServerHandshake(raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	conn, info, err := credentials.NewTLS(t.receiver.credentials.Load().TLS).ServerHandshake(raw)
	if err != nil && !errors.Is(err, io.EOF) { // a probe of the port is no news
		t.receiver.counts.refused.Add(1)
		t.receiver.options.Logger.Warn("refused", "peer", raw.RemoteAddr().String(), "cause", err)
	}
	return conn, info, err
}

package remote

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"slices"

	"google.golang.org/grpc/credentials"
)

// A handshaker counts a connection's bytes, and keeps the failures of TLS that are
// refusals. gRPC reduces those to text under the same code as a cut link.
type handshaker struct {
	credentials.TransportCredentials
	connection *connection
}

func (h handshaker) ClientHandshake(ctx context.Context, authority string, raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	conn, info, err := h.TransportCredentials.ClientHandshake(ctx, authority, countedConn{raw, &h.connection.traffic})
	if err != nil {
		h.examine(err)
		return nil, nil, err
	} else if h.connection.tls != nil {
		conn = secureConn{conn, h}
	}
	return conn, info, nil
}

func (h handshaker) examine(err error) {
	op, isOp := errors.AsType[*net.OpError](err)
	isAlert := isOp && op.Op == "remote error" // crypto/tls exports no type for the peer's alerts
	if isAlert || errors.As(err, new(*tls.CertificateVerificationError)) || errors.As(err, new(tls.RecordHeaderError)) {
		h.connection.refusal.Store(&err)
	}
}

type secureConn struct {
	net.Conn
	handshaker handshaker
}

// Read is where a TLS 1.3 client learns that its own certificate was refused.
func (c secureConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if err != nil {
		c.handshaker.examine(err)
	}
	return n, err
}

// Write keeps records short, since none of one can be read until all has come.
func (c secureConn) Write(p []byte) (written int, err error) {
	for record := range slices.Chunk(p, 2*maxBatch) {
		n, err := c.Conn.Write(record)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

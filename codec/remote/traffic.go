package remote

import (
	"net"
	"sync/atomic"
	"time"
)

// traffic counts the bytes of some connections.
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

// A watchedListener closes connections on which no byte has come for too long. gRPC's
// own keepalive waits for whole frames, of which one can take minutes.
type watchedListener struct {
	net.Listener
	timeout time.Duration
}

func (l watchedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := watchedConn{countedConn: countedConn{conn, new(traffic)}}
	c.watchdog = startWatchdog(l.timeout, time.Second/slowestLink, c.sent.Load, func() { _ = conn.Close() })
	return c, nil
}

type watchedConn struct {
	countedConn
	watchdog *watchdog
}

func (c watchedConn) Read(p []byte) (int, error) {
	defer c.watchdog.feed()
	return c.countedConn.Read(p)
}

func (c watchedConn) Close() error {
	c.watchdog.stop()
	return c.Conn.Close()
}

// RemoteAddr is all that gRPC shows a call of its connection.
func (c watchedConn) RemoteAddr() net.Addr { return peerAddr{c.Conn.RemoteAddr(), c.traffic} }

type peerAddr struct {
	net.Addr
	*traffic
}

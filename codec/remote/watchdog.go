package remote

import (
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// slowestLink is the bytes a second that a link must carry not to be taken for dead,
// at the default keepalive. It leaves 1,200 bit/s a fifth to spare.
const slowestLink = 120

// A watchdog barks if it has not been fed for too long. On a slow link an answer
// waits behind other bytes, so it allows for those that have set out since.
type watchdog struct {
	patience, perByte time.Duration
	bytes             func() int64 // a running count
	bark              func()

	mu      sync.Mutex
	timer   *time.Timer
	fedAt   time.Time
	counted int64
	resting bool
	stopped bool
}

func startWatchdog(patience, perByte time.Duration, bytes func() int64, bark func()) *watchdog {
	w := &watchdog{patience: patience, perByte: perByte, bytes: bytes, bark: bark, fedAt: time.Now(), counted: bytes()}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.timer = time.AfterFunc(patience, w.check)
	return w
}

func (w *watchdog) feed() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.fedAt, w.counted, w.resting = time.Now(), w.bytes(), false
}

// rest keeps it quiet until it is next fed.
func (w *watchdog) rest() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.resting = true
}

func (w *watchdog) stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.stopped = true
	w.timer.Stop()
}

func (w *watchdog) check() {
	w.mu.Lock()
	defer w.mu.Unlock()
	underWay := min(w.bytes()-w.counted, 2*window)
	switch left := w.patience + time.Duration(underWay)*w.perByte - time.Since(w.fedAt); {
	case w.stopped:
	case w.resting:
		w.timer.Reset(w.patience)
	case left > 0:
		w.timer.Reset(min(left, w.patience)) // feeding may bring the time forward
	default:
		go w.bark()
	}
}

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
	patience time.Duration
}

func (l watchedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := watchedConn{countedConn: countedConn{conn, new(traffic)}}
	c.watchdog = startWatchdog(l.patience, time.Second/slowestLink, c.sent.Load, func() { _ = conn.Close() })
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

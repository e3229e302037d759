package interop

import (
	"bytes"
	"cmp"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// A proxy is a bad TCP link. Like a load balancer, it can be pointed at another
// receiver.
type proxy struct {
	listener net.Listener
	pumps    sync.WaitGroup

	mu      sync.Mutex
	changed sync.Cond
	target  string // new connections wait while it is empty
	delay   time.Duration
	rate    int // bytes a second in each direction, if above 0
	links   []*proxyLink
	passed  [2]int64 // bytes in each direction
	fuse    int      // bytes from the sender until blow is called
	blow    func()
	closed  bool
}

// A proxyLink is one connection through a proxy.
type proxyLink struct {
	ends    [2]net.Conn // where each direction's bytes come from
	stalled [2]bool     // nothing more passes, not even the news that an end has closed
	closed  bool
}

const (
	fromSender = iota
	fromReceiver
)

func newProxy(t testing.TB, target string) *proxy {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	p := &proxy{listener: listener, target: target}
	p.changed.L = &p.mu
	p.pumps.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			p.connect(conn)
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		p.set(func() { p.closed = true })
		p.cut()
		p.pumps.Wait()
	})
	return p
}

func (p *proxy) address() string { return p.listener.Addr().String() }

func (p *proxy) set(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
	p.changed.Broadcast()
}

func (p *proxy) pointAt(target string) { p.set(func() { p.target = target }) }

// cut closes every connection.
func (p *proxy) cut() {
	p.set(func() {
		for _, l := range p.links {
			l.close()
		}
		p.links = nil
	})
}

// stall silences the present connections in some directions, for good.
func (p *proxy) stall(directions ...int) {
	p.set(func() {
		for _, l := range p.links {
			for _, direction := range directions {
				l.stalled[direction] = true
			}
		}
	})
}

// after does something when exactly n more bytes have come from the sender, which
// is likely to be in the middle of a message. The channel is then closed.
func (p *proxy) after(n int, do func()) <-chan struct{} {
	done := make(chan struct{})
	p.set(func() { p.fuse, p.blow = n, func() { do(); close(done) } })
	return done
}

func (l *proxyLink) close() {
	l.closed = true
	for _, end := range l.ends {
		_ = end.Close()
	}
}

func (p *proxy) connect(sender net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.target == "" && !p.closed {
		p.changed.Wait()
	}
	var receiver net.Conn
	if !p.closed {
		receiver, _ = net.Dial("tcp", p.target)
	}
	if receiver == nil {
		_ = sender.Close()
		return
	}
	l := &proxyLink{ends: [2]net.Conn{sender, receiver}}
	p.links = append(p.links, l)
	for direction := range l.ends {
		delayed, delay, rate := make(chan delayedBytes, 1024), p.delay, p.rate
		p.pumps.Go(func() {
			defer close(delayed)
			var free time.Time // when the link has carried what came before
			for buffer := make([]byte, 16<<10); ; {
				n, err := l.ends[direction].Read(buffer)
				if err != nil {
					return
				}
				if now := time.Now(); free.Before(now) {
					free = now
				}
				for piece := range slices.Chunk(bytes.Clone(buffer[:n]), cmp.Or(rate/5, n)) {
					if rate > 0 {
						free = free.Add(time.Duration(len(piece)) * time.Second / time.Duration(rate))
					}
					delayed <- delayedBytes{piece, free.Add(delay)}
				}
			}
		})
		p.pumps.Go(func() { p.pump(l, direction, delayed) })
	}
}

type delayedBytes struct {
	data []byte
	due  time.Time
}

func (p *proxy) pump(l *proxyLink, direction int, delayed <-chan delayedBytes) {
	for d := range delayed {
		time.Sleep(time.Until(d.due))
		for len(d.data) > 0 {
			n, blow := p.allow(l, direction, len(d.data))
			if n == 0 {
				break
			}
			_, _ = l.ends[1-direction].Write(d.data[:n]) // the other pump sees that end close
			if d.data = d.data[n:]; blow != nil {
				blow()
			}
		}
	}
	p.set(func() {
		if !l.stalled[direction] {
			l.close()
		}
	})
}

// allow returns how many of some bytes pass now, and what is to happen then.
func (p *proxy) allow(l *proxyLink, direction, size int) (n int, blow func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if l.stalled[direction] || l.closed {
		return 0, nil
	}
	if n = size; direction == fromSender && p.blow != nil {
		n = min(n, p.fuse)
		if p.fuse -= n; p.fuse == 0 {
			blow, p.blow = p.blow, nil
		}
	}
	p.passed[direction] += int64(n)
	return n, blow
}

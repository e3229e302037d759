package rtp

import (
	"bytes"
	"context"
	"errors"
	"net"
	"sync"
	"time"
)

// A Receiver takes any number of streams on one port, and sends nothing.
type Receiver struct {
	conn    net.PacketConn
	options ReceiverOptions
	foreign map[uint8]g726Format // by payload type
	started time.Time

	running sync.WaitGroup
	stop    context.CancelFunc

	mu        sync.Mutex // guards the rest
	streams   map[origin]*stream
	probation probation
	former    formerStreams
	stats     ReceiverStats
	taken     bool  // a stream has been let in
	result    error // of the stream, under Once
}

// An origin is where a stream's datagrams come from. Under SRTP they vouch for
// themselves, and the address is left empty.
type origin struct {
	address string
	ssrc    uint32
}

// A datagram is what came from the link, and when.
type datagram struct {
	bytes []byte
	time  time.Time
}

// NewReceiver returns a receiver on a link, which is usually what
// [net.ListenPacket] returns for "udp".
func NewReceiver(link net.PacketConn, o ReceiverOptions) (*Receiver, error) {
	foreign, err := parseSDP(o.SDP)
	if err == nil && len(foreign) > 0 && o.Key != nil {
		err = errors.New("another program's stream cannot be checked with a key")
	}
	if err = errors.Join(err, o.resolve(), checkSecurity(link.LocalAddr(), o.Key, o.Insecure)); err != nil {
		return nil, err
	}
	if udp, ok := link.(*net.UDPConn); ok {
		_ = udp.SetReadBuffer(4 << 20) // the system's own limit will do, if that is lower
	}
	return &Receiver{conn: link, options: o, foreign: foreign, started: time.Now(), streams: map[origin]*stream{}}, nil
}

// Stats may be called at any time.
func (r *Receiver) Stats() ReceiverStats {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.stats
}

// Serve receives until ctx ends, and then ends each stream where it has got to and
// closes the link. Under Once it returns after the stream, with any error of that.
// It can be called only once.
func (r *Receiver) Serve(ctx context.Context) error {
	ctx, r.stop = context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { _ = r.conn.Close() }) // nothing was written to it
	err := r.read(ctx)
	r.stop()
	r.running.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stats.Stray += r.probation.expire(time.Now().Add(time.Hour))
	return errors.Join(err, r.result)
}

func (r *Receiver) read(ctx context.Context) error {
	buffer := make([]byte, 1<<16) // Windows fails a read that does not hold its datagram
	for {
		n, from, err := r.conn.ReadFrom(buffer)
		if ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
		r.mu.Lock()
		s, d := r.route(ctx, buffer[:n], from)
		r.mu.Unlock()
		if s != nil && !s.offer(d) {
			r.count(&r.stats.Overflowed)
		}
	}
}

func (r *Receiver) count(counter *int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	*counter++
}

// route returns a datagram with the stream that is to take it, unless it has dealt
// with it otherwise.
func (r *Receiver) route(ctx context.Context, data []byte, from net.Addr) (*stream, datagram) {
	ssrc, valid := sourceOf(data)
	o, now := origin{ssrc: ssrc}, time.Now()
	if r.options.Key == nil && from != nil {
		o.address = from.String()
	}
	r.stats.Stray += r.probation.expire(now.Add(-r.options.Limits.Idle))
	switch {
	case len(data) > maxDatagram:
		r.stats.Oversized++
	case !valid:
		r.stats.Stray++
	case r.streams[o] != nil:
		return r.streams[o], datagram{bytes.Clone(data), now}
	case r.former.shuts(o, now):
		if !isControl(data) { // as the end is repeated, some of those are to be expected
			r.stats.Duplicates++
		}
	default:
		r.takeUnknown(ctx, o, datagram{bytes.Clone(data), now})
	}
	return nil, datagram{}
}

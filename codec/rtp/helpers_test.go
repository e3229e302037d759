package rtp_test

import (
	"context"
	"math"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
	"github.com/nutc/nutc/internal/dev/synth"
)

// These tests run on the simulated clock of package synctest, over a port in memory.

var (
	telephone = codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}
	within30  = codec.Options{Target: codec.MaxError(30)}
	key       = []byte("sixteen bytes or more")
)

func speech(seconds float64) []float64 { return synth.Voice(int(8000*seconds), 1, 16) }

// A port is where a receiver listens.
type port struct {
	net.PacketConn
	inbox  chan posted
	closed chan struct{}
}

type posted struct {
	bytes []byte
	from  int
}

func (p *port) ReadFrom(dst []byte) (int, net.Addr, error) {
	select {
	case d := <-p.inbox:
		return copy(dst, d.bytes), &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: d.from}, nil
	case <-p.closed:
		return 0, nil, net.ErrClosed
	}
}

func (p *port) LocalAddr() net.Addr { return nil }

func (p *port) Close() error {
	close(p.closed)
	return nil
}

func (p *port) post(from int, datagram []byte) {
	select {
	case p.inbox <- posted{datagram, from}:
	case <-p.closed:
	}
}

// A station is a receiver at work, and what it has been given.
type station struct {
	*port
	*rtp.Receiver
	stop   context.CancelFunc
	served chan error

	mu      sync.Mutex
	streams []*heard
}

func listen(t *testing.T, o rtp.ReceiverOptions) *station {
	s := &station{port: &port{inbox: make(chan posted), closed: make(chan struct{})}, served: make(chan error, 1)}
	if o.Accept == nil {
		o.Accept = func(stream rtp.Stream) (rtp.Sink, error) {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.streams = append(s.streams, &heard{Stream: stream})
			return s.streams[len(s.streams)-1], nil
		}
	}
	var err error
	s.Receiver, err = rtp.NewReceiver(s.port, o)
	require.NoError(t, err)
	ctx, stop := context.WithCancel(t.Context())
	s.stop = stop
	go func() { s.served <- s.Serve(ctx) }()
	return s
}

// finish lets what is on its way arrive, stops the receiver, and returns its streams.
func (s *station) finish(t *testing.T) []*heard {
	time.Sleep(time.Second)
	s.stop()
	require.NoError(t, <-s.served)
	return s.streams
}

func (s *station) only(t *testing.T) *heard {
	streams := s.finish(t)
	require.Len(t, streams, 1)
	return streams[0]
}

// heard is a stream as its sink saw it.
type heard struct {
	rtp.Stream
	rtp.Report
	spans   []rtp.Span
	times   []time.Time
	samples []float64
}

func (h *heard) Write(s rtp.Span) error {
	s.Samples, s.Notes = slices.Clone(s.Samples), slices.Clone(s.Notes)
	h.spans, h.times, h.samples = append(h.spans, s), append(h.times, time.Now()), append(h.samples, s.Samples...)
	return nil
}

func (h *heard) Close(r rtp.Report) error {
	h.Report = r
	return nil
}

// requireFaithful checks that h goes on to the end of x with no frame left out, and
// that all but the concealed ones keep a bound.
func (h *heard) requireFaithful(t *testing.T, x []float64, bound float64) {
	require.NotEmpty(t, h.spans)
	at, concealed := int(h.spans[0].Frame)*h.Format.Channels, 0
	for _, s := range h.spans {
		require.Equal(t, at, int(s.Frame)*h.Format.Channels)
		for i, y := range s.Samples {
			if s.Concealed {
				concealed++
			} else if !(math.Abs(y-x[at+i]) <= bound) {
				require.Failf(t, "beyond the bound", "sample %d is %v for %v", at+i, y, x[at+i])
			}
		}
		at += len(s.Samples)
	}
	require.Equal(t, len(x), at)
	require.EqualValues(t, concealed/h.Format.Channels, h.ConcealedFrames)
}

// A wire is a sender's link. It records each datagram, and delivers a copy after each
// of the delays that its fate has.
type wire struct {
	to    *port
	from  int
	fate  func(datagram []byte) []time.Duration
	sent  [][]byte
	times []time.Time
}

var atOnce = []time.Duration{0}

func (w *wire) Write(datagram []byte) (int, error) {
	datagram, delays := slices.Clone(datagram), atOnce
	if w.sent, w.times = append(w.sent, datagram), append(w.times, time.Now()); w.fate != nil {
		delays = w.fate(datagram)
	}
	for _, delay := range delays {
		if to, from := w.to, w.from; to != nil && delay == 0 {
			to.post(from, datagram)
		} else if to != nil {
			time.AfterFunc(delay, func() { to.post(from, datagram) })
		}
	}
	return len(datagram), nil
}

func isControl(datagram []byte) bool { return datagram[1] == 204 }

// losing returns a fate that loses the RTP packets with some sequence numbers.
func losing(sequences ...int) func([]byte) []time.Duration {
	return func(d []byte) []time.Duration {
		if !isControl(d) && slices.Contains(sequences, int(d[2])<<8|int(d[3])) {
			return nil
		}
		return atOnce
	}
}

// send sends a whole signal in runs of so many frames, each after a wait.
func (w *wire) send(t *testing.T, f codec.Format, o rtp.SenderOptions, x []float64, frames int, wait time.Duration) *rtp.Sender {
	s, err := rtp.NewSender(w, "talk", f, o)
	require.NoError(t, err)
	for run := range slices.Chunk(x, frames*f.Channels) {
		time.Sleep(wait)
		require.NoError(t, s.Send(run))
	}
	require.NoError(t, s.Close())
	return s
}

// speak sends speech in real time.
func (w *wire) speak(t *testing.T, o rtp.SenderOptions, x []float64) *rtp.Sender {
	return w.send(t, telephone, o, x, 160, 20*time.Millisecond)
}

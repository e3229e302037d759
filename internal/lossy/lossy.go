// Package lossy simulates a link that loses, doubles, delays and reorders datagrams,
// the same way for the same seed.
package lossy

import (
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"slices"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
)

// A Line says how a link treats datagrams.
type Line struct {
	Seed uint64
	// Loss is the share that is lost, in runs of Burst if that is above 1.
	Loss  float64
	Burst int
	// Doubling is the share of the others that arrive twice.
	Doubling float64
	// Each copy takes up to Jitter, so some overtake others.
	Jitter time.Duration
}

// Fates returns a function that decides for each datagram in turn how long each of
// its copies takes. A lost one has none.
func (l Line) Fates() func() []time.Duration {
	random, burst, left := rand.New(rand.NewPCG(l.Seed, 0)), max(1, l.Burst), 0
	onset := l.Loss / (l.Loss + float64(burst)*(1-l.Loss))
	return func() (delays []time.Duration) {
		if starts := random.Float64() < onset; starts && left == 0 {
			left = burst
		}
		delays = []time.Duration{time.Duration(random.Int64N(int64(l.Jitter) + 1)), time.Duration(random.Int64N(int64(l.Jitter) + 1))}
		switch doubled := random.Float64() < l.Doubling; {
		case left > 0:
			left--
			return nil
		case doubled:
			return delays
		default:
			return delays[:1]
		}
	}
}

// A Recording is the datagrams of a stream, which can cross any number of lines.
type Recording struct {
	Stats     rtp.SenderStats
	datagrams [][]byte
}

// Write takes a datagram.
func (r *Recording) Write(datagram []byte) (int, error) {
	r.datagrams = append(r.datagrams, slices.Clone(datagram))
	return len(datagram), nil
}

// Record sends a signal in packets of 20 ms, with no pause between them.
func Record(f codec.Format, samples []float64, o rtp.SenderOptions) (*Recording, error) {
	r := new(Recording)
	o.LinkRate = 1e9
	sender, err := rtp.NewSender(r, "line", f, o)
	if err != nil {
		return nil, err
	}
	for packet := range slices.Chunk(samples, max(1, int(f.Rate/50))*f.Channels) {
		if err := sender.Send(packet); err != nil {
			return nil, err
		}
	}
	err = sender.Close()
	r.Stats = sender.Stats()
	return r, err
}

// Payload returns the bytes that count against a bit rate.
func (r *Recording) Payload() int64 {
	return r.Stats.Coding.Bytes + r.Stats.ParityBytes + r.Stats.DescriptionBytes
}

// A Reception is what a receiver made of a recording.
type Reception struct {
	rtp.Report
	// Samples are as many as were sent, with zeros for any that were never delivered.
	Samples  []float64
	channels int
}

// Write and Close make a Reception an [rtp.Sink].
func (r *Reception) Write(s rtp.Span) error {
	copy(r.Samples[int(s.Frame)*r.channels:], s.Samples)
	return nil
}

// Close takes the report.
func (r *Reception) Close(report rtp.Report) error {
	r.Report = report
	return nil
}

// Cross gives a receiver what a line leaves of a recording. No time passes, so only
// the line's losses and doubles have any effect.
func (r *Recording) Cross(ctx context.Context, line Line) (*Reception, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	link, fates := &playback{stop: stop}, line.Fates()
	for _, datagram := range r.datagrams {
		for range fates() {
			link.datagrams = append(link.datagrams, datagram)
		}
	}
	var reception *Reception
	receiver, err := rtp.NewReceiver(link, rtp.ReceiverOptions{
		Once: true, JitterBuffer: time.Hour, Limits: rtp.Limits{Channels: codec.MaxChannels},
		Accept: func(s rtp.Stream) (rtp.Sink, error) {
			reception = &Reception{Samples: make([]float64, int(r.Stats.Coding.Frames)*s.Format.Channels), channels: s.Format.Channels}
			return reception, nil
		},
	})
	if err == nil {
		err = receiver.Serve(ctx)
	}
	if err == nil && reception == nil {
		err = errors.New("the line lost every description of the stream")
	}
	return reception, err
}

// A playback is a link that stops its receiver when it has no more datagrams.
type playback struct {
	net.PacketConn // the receiver needs only the methods below
	datagrams      [][]byte
	stop           func()
}

func (p *playback) ReadFrom(dst []byte) (n int, from net.Addr, err error) {
	if len(p.datagrams) == 0 {
		p.stop()
		return 0, nil, net.ErrClosed
	}
	n, p.datagrams = copy(dst, p.datagrams[0]), p.datagrams[1:]
	return n, nil, nil
}

func (*playback) LocalAddr() net.Addr { return nil }
func (*playback) Close() error        { return nil }

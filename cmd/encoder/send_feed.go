package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/cli"
)

// A packetLength is a time such as 20ms, or a count of samples in each channel.
type packetLength struct {
	time  cli.Time
	count int64
}

func (p *packetLength) UnmarshalText(text []byte) error {
	*p = packetLength{}
	number := strings.TrimSuffix(strings.TrimSuffix(string(text), "samples"), "sample")
	if count, err := strconv.ParseInt(strings.TrimSpace(number), 10, 64); err == nil && count > 0 {
		p.count = count
		return nil
	}
	d, err := time.ParseDuration(string(text))
	if p.time = cli.Time(d.Seconds()); err != nil || d <= 0 {
		return fmt.Errorf("%q is neither a time such as 20ms nor a count of samples such as 160", text)
	}
	return nil
}

func (p packetLength) frames(rate float64) int64 { return max(1, p.count, p.time.Frames(rate)) }

// A feed cuts a signal into packets, and gives each to a sender when it is due.
type feed struct {
	in       *cli.Signal
	channels int
	rate     float64
	realtime bool

	packet  []float64 // the next, whose capacity is a full one
	started time.Time
	frames  int64 // sent
}

const (
	maxPacketSamples = 1 << 20 // as in [codec.PacketEncoder.Encode]
	// lateness is how long past its time a packet waits for a live source to fill
	// it. So rows that come more slowly than their stated rate are not held up.
	lateness = 50 * time.Millisecond
	// lastGasp is how long a pipe is still read after Ctrl-C, which also stops the
	// recorder at its other end and makes it write what it holds.
	lastGasp = 200 * time.Millisecond
)

func newFeed(in *cli.Signal, packetFrames int64, realtime bool) (*feed, error) {
	f := in.Format()
	if most := int64(maxPacketSamples / f.Channels); packetFrames > most {
		return nil, fmt.Errorf("a packet of this signal holds at most %d samples a channel, not %d", most, packetFrames)
	}
	return &feed{in: in, channels: f.Channels, rate: f.Rate, realtime: realtime, packet: make([]float64, 0, int(packetFrames)*f.Channels)}, nil
}

func (f *feed) duration(frames int64) time.Duration {
	return time.Duration(cli.Time(float64(frames) / f.rate).Frames(float64(time.Second)))
}

// A chunk is the result of one read.
type chunk struct {
	samples []float64
	err     error
}

// read reads in the background, since a pipe may be silent for ever. A chunk is
// valid until the next is taken.
func (f *feed) read(stop <-chan struct{}) <-chan chunk {
	chunks := make(chan chunk)
	go func() {
		size := max(8, 4096/f.channels) * f.channels
		for next, other := make([]float64, size), make([]float64, size); ; next, other = other, next {
			n, err := f.in.Read(next)
			select {
			case chunks <- chunk{next[:n], err}:
			case <-stop:
				return
			}
			if err != nil {
				return
			}
		}
	}()
	return chunks
}

// run sends the signal up to its end or an interrupt. If the sender fails
// meanwhile, its Close says why.
func (f *feed) run(interrupt context.Context, sender *remote.Sender) error {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	live := !f.in.CanRewind()
	defer context.AfterFunc(interrupt, func() {
		if live {
			time.Sleep(lastGasp)
		}
		stop()
	})()
	chunks := f.read(ctx.Done())
	f.started = time.Now()

	var overdue <-chan time.Time // set while a live packet is partly filled
	for ctx.Err() == nil {
		select {
		case c := <-chunks:
			before := f.frames
			if err := f.add(ctx, sender, c.samples); err != nil {
				return err
			}
			if errors.Is(c.err, io.EOF) {
				return f.send(ctx, sender)
			} else if c.err != nil {
				_ = f.send(ctx, sender) // the input's failure is the one to report
				return c.err
			}
			if f.frames != before {
				overdue = nil
			}
			if live && overdue == nil && len(f.packet) > 0 {
				overdue = time.After(f.duration(int64(cap(f.packet)/f.channels)) + lateness)
			}
		case <-overdue:
			overdue = nil
			if err := f.send(ctx, sender); err != nil {
				return err
			}
		case <-sender.Done():
			return nil
		case <-ctx.Done():
		}
	}
	return f.send(ctx, sender)
}

// add sends each packet that some more samples fill.
func (f *feed) add(ctx context.Context, sender *remote.Sender, samples []float64) error {
	for len(samples) > 0 && (ctx.Err() == nil || !f.realtime) {
		n := min(len(samples), cap(f.packet)-len(f.packet))
		if f.packet, samples = append(f.packet, samples[:n]...), samples[n:]; len(f.packet) == cap(f.packet) {
			if err := f.send(ctx, sender); err != nil {
				return err
			}
		}
	}
	return nil
}

// send sends the packet, full or not. In real time that is when its last sample
// would have been recorded.
func (f *feed) send(ctx context.Context, sender *remote.Sender) error {
	samples := f.packet
	if len(samples) == 0 {
		return nil
	}
	f.packet, f.frames = f.packet[:0], f.frames+int64(len(samples)/f.channels)
	if wait := time.Until(f.started.Add(f.duration(f.frames))); f.realtime && wait > 0 {
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		case <-sender.Done():
		}
	}
	return sender.Send(samples)
}

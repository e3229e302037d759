// Package live is what the commands do around a live stream, whatever carries it:
// a [Feed] cuts an input into packets, an [Output] writes what arrives, and
// [ServeMetrics] reports on it.
package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/cli"
)

// A Sender is the sending end of a transport. If it has a method Annotate, as
// [codec.PacketEncoder] has, that gets each packet's notes.
type Sender interface {
	// Send takes whole frames as one packet.
	Send(samples []float64) error
	// Done is closed when the stream has ended or failed.
	Done() <-chan struct{}
}

// A Feed cuts a signal into packets, and gives each to a sender when it is due.
type Feed struct {
	// Skipped, if set, counts the frames that the sender has passed over. They take no
	// real time.
	Skipped func() int64

	in       *cli.Signal
	channels int
	rate     float64
	realtime bool

	packet  []float64    // the next, whose capacity is a full one
	notes   []codec.Note // its notes
	weight  int          // their size
	started time.Time
	frames  int64 // sent
}

const (
	maxPacketSamples = 1 << 20 // as in [codec.PacketEncoder.Encode]
	// heavyNotes is the size of notes that ends a packet early.
	heavyNotes = 1 << 20
	// lateness is how long past its time a packet waits for a live source to fill
	// it. So rows that come more slowly than their stated rate are not held up.
	lateness = 50 * time.Millisecond
	// lingerTime is how long a pipe is still read after Ctrl-C, which also stops the
	// recorder at its other end and makes it write what it holds. After a failure of
	// the link, it lets what waits in the pipe be saved.
	lingerTime = 200 * time.Millisecond
)

// NewFeed returns a feed of packets of a length. In real time, each is due when its
// last sample would have been recorded.
func NewFeed(in *cli.Signal, packetFrames int64, realtime bool) (*Feed, error) {
	f := in.Format()
	if most := int64(maxPacketSamples / f.Channels); packetFrames > most {
		return nil, fmt.Errorf("a packet of this signal holds at most %d samples a channel, not %d", most, packetFrames)
	}
	return &Feed{in: in, channels: f.Channels, rate: f.Rate, realtime: realtime, packet: make([]float64, 0, int(packetFrames)*f.Channels)}, nil
}

// PacketSamples returns the size of a full packet.
func (f *Feed) PacketSamples() int { return cap(f.packet) }

// lasting returns the length of some frames.
func lasting(frames int64, rate float64) time.Duration {
	return cli.Time(float64(frames) / rate).Duration()
}

// A chunk is the result of one read.
type chunk struct {
	samples []float64
	notes   []codec.Note
	err     error
}

// read reads in the background, since a pipe may be silent for ever. A chunk is
// valid until the next is taken.
func (f *Feed) read(stop <-chan struct{}) <-chan chunk {
	chunks := make(chan chunk)
	go func() {
		size := max(8, 4096/f.channels) * f.channels
		for next, other := make([]float64, size), make([]float64, size); ; next, other = other, next {
			n, err := f.in.Read(next)
			select {
			case chunks <- chunk{next[:n], slices.Clone(cli.NotesOf(f.in)), err}:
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

// Run sends the signal up to its end or an interrupt. If the sender fails
// meanwhile, its Close says why.
func (f *Feed) Run(interrupt context.Context, sender Sender) error {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	live := !f.in.CanRewind()
	go func() {
		select {
		case <-interrupt.Done():
		case <-sender.Done():
		case <-ctx.Done():
			return
		}
		if live {
			time.Sleep(lingerTime)
		}
		stop()
	}()
	chunks := f.read(ctx.Done())
	f.started = time.Now()

	var overdue <-chan time.Time // set while a live packet is partly filled
	for ctx.Err() == nil {
		select {
		case c := <-chunks:
			before := f.frames
			if err := f.add(ctx, sender, c); err != nil {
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
				overdue = time.After(lasting(int64(cap(f.packet)/f.channels), f.rate) + lateness)
			}
		case <-overdue:
			overdue = nil
			if err := f.send(ctx, sender); err != nil {
				return err
			}
		case <-ctx.Done():
		}
	}
	return f.send(ctx, sender)
}

// add sends each packet that a chunk fills.
func (f *Feed) add(ctx context.Context, sender Sender, c chunk) error {
	for done, frames := 0, len(c.samples)/f.channels; done < frames && (ctx.Err() == nil || !f.realtime); {
		had := len(f.packet) / f.channels
		end := min(frames, done+cap(f.packet)/f.channels-had)
		for ; len(c.notes) > 0 && c.notes[0].Frame < end; c.notes = c.notes[1:] {
			note := c.notes[0]
			if f.weight += len(note.Text) + 32; f.weight >= heavyNotes {
				end = note.Frame + 1
			}
			note.Frame += had - done
			f.notes = append(f.notes, note)
		}
		f.packet, done = append(f.packet, c.samples[done*f.channels:end*f.channels]...), end
		if len(f.packet) == cap(f.packet) || f.weight >= heavyNotes {
			if err := f.send(ctx, sender); err != nil {
				return err
			}
		}
	}
	return nil
}

// send sends the packet, full or not. In real time that is when its last sample
// would have been recorded.
func (f *Feed) send(ctx context.Context, sender Sender) error {
	samples, notes := f.packet, f.notes
	if len(samples) == 0 {
		return nil
	}
	f.packet, f.notes, f.weight, f.frames = f.packet[:0], f.notes[:0], 0, f.frames+int64(len(samples)/f.channels)
	if due := f.frames; f.realtime {
		if f.Skipped != nil {
			due -= f.Skipped()
		}
		pace(ctx, sender, f.started.Add(lasting(due, f.rate)))
	}
	if annotator, takesNotes := sender.(interface{ Annotate([]codec.Note) }); takesNotes {
		annotator.Annotate(notes)
	}
	if err := sender.Send(samples); !errors.Is(err, remote.ErrKept) {
		return err
	}
	return nil
}

func pace(ctx context.Context, sender Sender, due time.Time) {
	if wait := time.Until(due); wait > 0 {
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		case <-sender.Done():
		}
	}
}

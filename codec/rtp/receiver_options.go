package rtp

import (
	"cmp"
	"fmt"
	"log/slog"
	"time"

	"github.com/nutc/nutc/codec"
)

// ReceiverOptions adjust a [Receiver]. Only Accept is needed, and the zero value of
// each other field is its default.
type ReceiverOptions struct {
	// Accept returns where a new stream is to go, or an error to refuse it. It runs
	// concurrently for different streams.
	Accept func(Stream) (Sink, error)
	// Once takes a single stream, and then stops.
	Once bool
	// JitterBuffer is how long a missing packet is waited for, from when it was due.
	// Packets that come in order do not wait. The default is 80 ms.
	JitterBuffer time.Duration
	// SDP is a session description (RFC 8866) of G.726 that another program sends.
	SDP string

	// Key is the senders' [SenderOptions.Key]. With it, only SRTP is taken.
	Key []byte
	// Insecure allows an address other than loopback without a Key.
	Insecure bool

	Limits Limits
	// Logger, if set, is told of the streams that are refused or fail.
	Logger *slog.Logger
}

// Limits bound what senders can ask of a [Receiver]. The zero value of each field
// is its default.
type Limits struct {
	// Streams is the most at one time. The default is 1024.
	Streams int
	// Channels is the most in a stream. The default is 256.
	Channels int
	// PacketSamples is the most in a packet, over all its channels. The default
	// is 131072.
	PacketSamples int
	// Idle is how long a stream may be silent before it counts as ended. The default
	// is two minutes.
	Idle time.Duration
}

// A Stream is what a [Receiver] knows of a sender's signal.
type Stream struct {
	// Name is the sender's choice. It is safe as the name of a file.
	Name string
	// ID tells the stream from others of that name. Every receiver finds the same.
	ID     string
	Format codec.Format
	// Header is what [codec.NewPacketDecoder] needs for each [Span.Packet].
	Header []byte
}

// A Sink takes one stream, from one goroutine.
type Sink interface {
	// Write gets the signal in order, and with no frame left out. The first span
	// starts at frame 0 unless the receiver joined late. An error ends the stream.
	Write(Span) error
	// Close is called once, when nothing more is to come.
	Close(Report) error
}

// A Span is a run of frames. Its slices are valid until [Sink.Write] returns.
type Span struct {
	// Frame is the place of the first in the sender's signal.
	Frame   int64
	Samples []float64
	Notes   []codec.Note
	// Concealed means that the frames were lost, and are made up, or in a table
	// missing. All others keep the sender's promise, and come from one Packet.
	Concealed bool
	Packet    []byte
}

// A Report says how a stream went.
type Report struct {
	Counts
	// Ended means that the sender announced the end. If not, it fell silent or the
	// receiver stopped, and any amount may be missing there. Other programs announce
	// nothing, and their streams always count as ended.
	Ended bool
}

// Counts are of the signal's packets, and leave out parity.
type Counts struct {
	// Packets were decoded, and held so many bytes and samples.
	Packets, PayloadBytes, Samples int64
	// Lost were not there in time, or could not be decoded. Of those, Recovered were
	// rebuilt from parity, and are among the Packets. The rest made ConcealedFrames.
	Lost, Recovered, ConcealedFrames int64
	// Late came after they had been given up.
	Late int64
	// Duplicates had come before, or were replayed. They may be datagrams of any kind.
	Duplicates int64
}

// ReceiverStats count all that a [Receiver] has seen.
type ReceiverStats struct {
	Counts
	// These count streams.
	Active, Finished, Refused, Failed int64
	// These count datagrams that were dropped: for failing SRTP's check, for being
	// longer than 1472 bytes, for being malformed or of no stream, and for coming
	// faster than their Sink could take them.
	Forged, Oversized, Stray, Overflowed int64
}

func (c *Counts) add(d Counts) {
	*c = Counts{
		Packets: c.Packets + d.Packets, PayloadBytes: c.PayloadBytes + d.PayloadBytes, Samples: c.Samples + d.Samples,
		Lost: c.Lost + d.Lost, Recovered: c.Recovered + d.Recovered, ConcealedFrames: c.ConcealedFrames + d.ConcealedFrames,
		Late: c.Late + d.Late, Duplicates: c.Duplicates + d.Duplicates,
	}
}

const usualPacketSamples = 1 << 17

// resolve fills in the defaults, and checks the rest.
func (o *ReceiverOptions) resolve() error {
	l := &o.Limits
	l.Streams, l.Channels = cmp.Or(l.Streams, 1024), cmp.Or(l.Channels, 256)
	l.PacketSamples, l.Idle = cmp.Or(l.PacketSamples, usualPacketSamples), cmp.Or(l.Idle, 2*time.Minute)
	o.JitterBuffer, o.Logger = cmp.Or(o.JitterBuffer, 80*time.Millisecond), cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	switch {
	case o.Accept == nil:
		return fmt.Errorf("%w: a receiver needs an Accept function for its streams", codec.ErrOptions)
	case min(l.Streams, l.Channels, l.PacketSamples) < 0 || min(l.Idle, o.JitterBuffer) < 0:
		return fmt.Errorf("%w: a limit or a jitter buffer cannot be negative", codec.ErrOptions)
	}
	return nil
}

package rtp

import (
	"cmp"
	"errors"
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
	// Delay is how long the jitter buffer waits for a missing packet, from when that
	// was due. Packets that come in order do not wait. The default is 80 ms.
	Delay time.Duration
	// SDP is a session description (RFC 8866) of G.726 that another program sends.
	SDP string

	// Key is the senders' [SenderOptions.Key]. With it, only SRTP is taken.
	Key []byte
	// Insecure allows an address other than loopback without a Key.
	Insecure bool

	// MaxStreams is the most at one time, 1024 by default. MaxChannels is the most in
	// a stream, 256 by default. MaxPacketSamples is the most in a packet, over all its
	// channels, 131072 by default.
	MaxStreams, MaxChannels, MaxPacketSamples int
	// MaxIdle is how long a stream may be silent before it counts as ended. The default
	// is two minutes.
	MaxIdle time.Duration
	// Logger, if set, is told of the streams that are refused or fail.
	Logger *slog.Logger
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
	// Packets were decoded, and held Bytes of payload and Samples.
	Packets, Bytes, Samples int64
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
		Packets: c.Packets + d.Packets, Bytes: c.Bytes + d.Bytes, Samples: c.Samples + d.Samples,
		Lost: c.Lost + d.Lost, Recovered: c.Recovered + d.Recovered, ConcealedFrames: c.ConcealedFrames + d.ConcealedFrames,
		Late: c.Late + d.Late, Duplicates: c.Duplicates + d.Duplicates,
	}
}

const usualPacketSamples = 1 << 17

// resolve fills in the defaults, and checks the rest.
func (o *ReceiverOptions) resolve() error {
	o.MaxStreams, o.MaxChannels = cmp.Or(o.MaxStreams, 1024), cmp.Or(o.MaxChannels, 256)
	o.MaxPacketSamples, o.MaxIdle = cmp.Or(o.MaxPacketSamples, usualPacketSamples), cmp.Or(o.MaxIdle, 2*time.Minute)
	o.Delay, o.Logger = cmp.Or(o.Delay, 80*time.Millisecond), cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	switch {
	case o.Accept == nil:
		return errors.New("a receiver needs an Accept function for its streams")
	case min(o.MaxStreams, o.MaxChannels, o.MaxPacketSamples) < 0 || min(o.MaxIdle, o.Delay) < 0:
		return errors.New("a limit or a delay cannot be negative")
	}
	return nil
}

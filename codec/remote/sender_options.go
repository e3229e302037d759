package remote

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"log/slog"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/internal/streamname"
)

// SenderOptions adjust a [Sender]. The zero value of each field is its default.
type SenderOptions struct {
	// Coding says how to encode. A receiver that is too old for the result is sent
	// the signal as [codec.Options.Baseline] codes it, unless there is a Spool or the
	// format has notes.
	Coding codec.Options
	// OptionalNotes lets such a receiver have the signal without its notes.
	OptionalNotes bool
	// TLS, if set, encrypts the link. Its Certificates serve for mutual TLS.
	TLS *tls.Config
	// Token is a bearer token to show the receiver.
	Token string
	// Insecure lets the Token go to another computer without TLS.
	Insecure bool

	// Spool, if set, is a folder where packets go before they are sent. A later
	// Sender with the same Spool and name sends what is left, and carries the stream
	// on. If its signal starts over from the beginning, it skips what the spool
	// has had. Streams of other names may share the folder.
	Spool string
	// Recorded says that the signal is a recording, and not live. A spooled stream
	// is then carried on only with the same recording.
	Recorded bool
	// Buffer is how many bytes of unacknowledged packets are kept before
	// [Sender.Send] waits. The default is 8 MiB, or 1 GiB in a Spool.
	Buffer int

	// Retry is how long to keep trying to reach a receiver, at the start and
	// after the last progress. The default is a minute, or [Forever] with a Spool.
	// If it is negative there is only one attempt.
	Retry time.Duration
	// Keepalive is how long the receiver may be silent before the link is taken
	// for dead. The least is 200 ms. The default is 10 s, or 12 Intervals if that is
	// longer, up to two minutes.
	Keepalive time.Duration
	// Interval is the usual time between packets, if it is known. From a second up,
	// the receiver is asked to acknowledge several at a time.
	Interval time.Duration
	// Logger, if set, is told when the link is lost and when it is back.
	Logger *slog.Logger
}

const minSpool = 4 << 10

// resolve fills in the defaults, checks the rest, and returns the link they describe.
func (o *SenderOptions) resolve(address, name string) (*link, error) {
	if o.Spool != "" {
		o.Buffer, o.Retry = cmp.Or(o.Buffer, 1<<30), cmp.Or(o.Retry, Forever)
	}
	o.Buffer = cmp.Or(o.Buffer, 8<<20)
	o.Keepalive = cmp.Or(o.Keepalive, max(defaultKeepalive, 12*min(o.Interval, 10*time.Second)))
	l := &link{address: address, tls: o.TLS, token: o.Token, insecure: o.Insecure, retry: o.Retry, keepalive: o.Keepalive, log: o.Logger}
	err := cmp.Or(streamname.Check(name), l.resolve())
	switch {
	case err != nil:
	case o.Buffer < 0:
		err = fmt.Errorf("a buffer cannot have %d bytes", o.Buffer)
	case o.Spool != "" && o.Buffer < minSpool:
		err = fmt.Errorf("a spool's buffer takes at least %d bytes, not %d", minSpool, o.Buffer)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	return l, nil
}

// delayedAcks reports whether acknowledgements may be late. They must not be if the
// buffer could fill before the receiver has enough for an early commit.
func (o *SenderOptions) delayedAcks() bool {
	return o.Interval >= time.Second && o.Buffer >= 8*commitSize
}

// SenderStats describe what a [Sender] has done so far.
type SenderStats struct {
	// Coding describes the packets. Its Bytes is the payload.
	Coding  codec.Stats
	Packets int64
	// SafeFrames is how many frames the receiver has acknowledged.
	SafeFrames int64
	// SkippedFrames is how many were not coded, as the spool had had them before.
	SkippedFrames int64
	// WireSent and WireReceived count the bytes in TCP, so they include gRPC,
	// HTTP/2, TLS and whatever was sent twice.
	WireSent, WireReceived int64
	// Reconnects is how often the stream was resumed.
	Reconnects int64
}

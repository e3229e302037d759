package remote

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
)

// A Stream is what a [Receiver] tells its callbacks about a sender's signal.
type Stream struct {
	// Name is the sender's choice. It is safe as the name of a file.
	Name   string
	Format codec.Format
	// Path is the stream's .nutc file, or empty if the receiver has no folder.
	Path string
	// Part is set if Finish is given only a part of the stream. It is what the part's
	// file should be called, less the extension, and Start is its first frame.
	Part  string
	Start int64
	// Notes go with the samples that are being delivered.
	Notes []codec.Note
}

// ReceiverOptions adjust a [Receiver]. It needs a Dir, a Deliver, or both.
//
// Callbacks run concurrently for different streams, but not for the same one. An
// error from one ends the stream, and the sender is told its text.
type ReceiverOptions struct {
	// Dir is the folder that keeps each stream, as NAME.nutc. Several receivers
	// may share it. Without one, an acknowledgement only means that Deliver has
	// returned, and a stream can resume only at this receiver.
	Dir string
	// Accept, if set, can refuse a new stream before any of it is kept. It must
	// be quick. Wrap [io/fs.ErrExist] to say that the name is taken.
	Accept func(s Stream) error
	// Deliver, if set, gets each packet's samples as soon as they are checked,
	// with the position of their first frame. They are valid until it returns,
	// and the stream waits until then. A receiver delivers in order and nothing
	// twice. One that takes over from another starts where the file ends.
	Deliver func(s Stream, frame int64, samples []float64) error
	// Finish, if set, is called when a stream is whole and safe, before its sender
	// is told. If the process dies meanwhile, it is called again by the next.
	Finish func(s Stream) error
	// RemoveFinished removes a stream's file once Finish has succeeded.
	RemoveFinished bool
	// Rotate has streams finished in parts, each of which is a .nutc file in Dir that
	// is passed to Finish. That may be beside a call of Deliver. Followers can have a part
	// while it is in Dir under [Stream.Part], even as a WAV, FLAC or CSV file.
	Rotate Rotation
	// Once takes a single stream, through any reconnections, and then stops.
	Once bool

	// TLS, if set, encrypts the link. For mutual TLS, give it ClientCAs and
	// [tls.RequireAndVerifyClientCert].
	TLS *tls.Config
	// Token, if set, is the bearer token that senders must show.
	Token string
	// FollowToken is the one that followers must show. Without it they are let in
	// only at a loopback address where senders need no token or certificate.
	FollowToken string
	// Insecure allows an address other than loopback without both TLS and
	// authentication, which is a Token or mutual TLS.
	Insecure bool

	Limits Limits
	// Logger, if set, is told what becomes of each stream.
	Logger *slog.Logger
}

// Limits bound what senders can ask of a [Receiver]. The zero value of each field
// is its default.
type Limits struct {
	// Streams is the most at one time, and so are followers. The default is 1024.
	Streams int
	// Channels is the most in a stream. The default is 256.
	Channels int
	// PacketSamples is the most in a packet, over all its channels. The default
	// is 1048576.
	PacketSamples int
	// MessageBytes is the size of the largest gRPC message, at most 16 MiB. The
	// default is 4 MiB.
	MessageBytes int
	// Idle is how long a sender may send nothing before it is hung up on. A
	// receiver with Once or with no Dir also waits this long for a sender to
	// return. The default is two minutes.
	Idle time.Duration
}

// resolve fills in the defaults, and checks the rest.
func (o *ReceiverOptions) resolve() error {
	l := &o.Limits
	l.Streams, l.Channels, l.PacketSamples = cmp.Or(l.Streams, 1024), cmp.Or(l.Channels, 256), cmp.Or(l.PacketSamples, 1<<20)
	l.MessageBytes, l.Idle = cmp.Or(l.MessageBytes, 4<<20), cmp.Or(l.Idle, 2*time.Minute)
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	switch {
	case o.Dir == "" && o.Deliver == nil:
		return errors.New("a receiver needs a folder or a callback for the samples")
	case o.RemoveFinished && o.Finish == nil:
		return errors.New("RemoveFinished would lose every stream, as there is no Finish")
	case o.Rotate.isOn() && (o.Dir == "" || o.Rotate.Every < 0 || o.Rotate.Bytes < 0):
		return errors.New("rotation needs a folder, and limits above 0")
	case min(l.Streams, l.Channels, l.PacketSamples, l.MessageBytes) < 0 || l.Idle < 0:
		return errors.New("a limit cannot be negative")
	case l.MessageBytes > bitstream.MaxPayload:
		return fmt.Errorf("the limit on a message cannot be above %d bytes", bitstream.MaxPayload)
	}
	return o.credentials().check()
}

func (o *ReceiverOptions) credentials() *Credentials {
	return &Credentials{o.TLS, o.Token, o.FollowToken}
}

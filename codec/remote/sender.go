package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nutc/nutc/codec"
)

// A Sender encodes one stream and sends it to a [Receiver]. It connects, and
// reconnects, in the background. End it with [Sender.Close] or [Sender.Abandon].
//
// An error that comes from the receiver or the link has a gRPC status, which
// [google.golang.org/grpc/status.Code] returns. A Sender is not safe for concurrent use.
type Sender struct {
	name     string
	options  SenderOptions
	link     *link
	channels int

	// There are two codings until a receiver has shown which it can read.
	codings []*coding
	spooler *spooler // nil without a spool
	notes   []codec.Note
	ending  ending

	done chan struct{}
	err  error // set before done is closed
}

// NewSender starts a stream to the receiver at address, which is HOST:PORT. It
// does not wait for the receiver, so a live source is read from the first moment.
// When ctx is done the stream stops where it is.
func NewSender(ctx context.Context, address, name string, f codec.Format, o SenderOptions) (*Sender, error) {
	codings, err := newCodings(f, o)
	if err != nil {
		return nil, err
	}
	return startSender(ctx, address, name, f, o, codings)
}

func startSender(ctx context.Context, address, name string, f codec.Format, o SenderOptions, codings []*coding) (_ *Sender, err error) {
	s := &Sender{name: name, options: o, channels: f.Channels, codings: codings, done: make(chan struct{})}
	if s.link, err = s.options.resolve(address, name); err != nil {
		return nil, err
	}
	deliver := func() error { return s.deliverEither(ctx, codings) }
	if o.Spool == "" {
		for _, c := range codings {
			c.outbox = newOutbox(name, c.header, &s.options)
		}
	} else {
		if s.spooler, err = startSpooler(name, f, codings[0], &s.options, s.link.log); err != nil {
			return nil, err
		}
		deliver = func() error { return s.spooler.deliver(ctx, s.link) }
	}
	go func() {
		defer close(s.done)
		s.err = deliver()
	}()
	return s, nil
}

// deliverEither delivers the first coding, or else the second if the receiver
// cannot read that.
func (s *Sender) deliverEither(ctx context.Context, codings []*coding) error {
	first := codings[0].outbox
	if len(codings) == 1 {
		return first.deliver(ctx, s.link)
	}
	second := codings[1].outbox
	first.fallback = second
	err := first.deliver(ctx, s.link)
	if !errors.Is(err, errUnused) {
		second.backlog.fail(errUnused)
		return err
	}
	s.link.log.Info("the receiver is of an earlier version, and gets the coding that it knows")
	return second.deliver(ctx, s.link)
}

// ErrKept means that a packet will not be delivered by this sender, but is kept: in
// the spool, or for [Sender.SaveUndelivered].
var ErrKept = errors.New("the packet is kept")

type keptError struct{ error }

func (e keptError) Unwrap() []error { return []error{e.error, ErrKept} }

// Annotate gives the notes that go with the next Send.
func (s *Sender) Annotate(notes []codec.Note) { s.notes = append(s.notes[:0], notes...) }

// Send encodes whole frames as one packet, and sends it as soon as it can. It
// waits only while the buffer is full. Once the link has failed for good, it returns
// that failure, which then is an [ErrKept] too.
func (s *Sender) Send(samples []float64) error {
	p := piece{samples: samples, notes: s.notes}
	s.notes = s.notes[:0]
	return s.take(p)
}

func (s *Sender) take(p piece) error {
	switch {
	case s.ending != undecided:
		return cmp.Or(s.err, errEnded)
	case len(p.samples) == 0 || len(p.samples)%s.channels != 0:
		return fmt.Errorf("a packet needs whole frames of %d channels, at least one, and has %d samples", s.channels, len(p.samples))
	case s.spooler != nil:
		return s.spooler.take(p)
	}
	var failure error
	for _, c := range s.inUse() {
		packet, err := c.encode(p, s.channels)
		if err != nil {
			return err
		}
		if err := c.outbox.backlog.add(packet); err != nil && !errors.Is(err, errUnused) {
			failure = keptError{err}
		}
	}
	if len(s.codings) == 1 {
		s.codings[0].warnOfDroppedNotes(s.link.log)
	}
	return failure
}

// inUse returns the codings that a receiver may yet get, the likeliest first.
func (s *Sender) inUse() []*coding {
	if len(s.codings) > 1 {
		s.codings = slices.DeleteFunc(slices.Clone(s.codings), func(c *coding) bool { return errors.Is(c.outbox.backlog.state().err, errUnused) })
	}
	return s.codings
}

// Close ends the stream. It returns nil only once the receiver has all of it safe.
func (s *Sender) Close() error { return s.end(finished) }

// Abandon is [Sender.Close] for a source that has failed or must stop. What was sent
// is made safe, but the stream stays unfinished, so nobody takes it for the whole.
// With a Spool, a later Sender can carry it on.
func (s *Sender) Abandon() error { return s.end(abandoned) }

func (s *Sender) end(how ending) error {
	if s.ending == undecided {
		s.ending = how
		s.settle()
	}
	if how == finished && s.ending == abandoned {
		return cmp.Or(s.err, errors.New("the stream was abandoned"))
	}
	return s.err
}

// settle waits for the stream to end as s.ending says.
func (s *Sender) settle() {
	if s.spooler != nil {
		how := s.ending
		select {
		case <-s.done: // a failure has stopped the caller, who may have had more
			how = abandoned
		default:
		}
		err := s.spooler.end(how)
		<-s.done
		s.err = cmp.Or(err, s.err, s.spooler.spool.Close())
		return
	}
	for _, c := range s.codings {
		c.outbox.backlog.end(s.ending)
	}
	<-s.done
	s.inUse()[0].warnOfDroppedNotes(s.link.log)
}

// Done is closed when the stream has ended or failed. [Sender.Close] says which.
func (s *Sender) Done() <-chan struct{} { return s.done }

// Stats describes the stream so far.
func (s *Sender) Stats() SenderStats {
	c := s.inUse()[0]
	stats := SenderStats{
		Coding: c.stats(), Packets: c.packets, WireSent: s.link.traffic.sent.Load(), WireReceived: s.link.traffic.received.Load(),
	}
	if c.outbox != nil {
		stats.SafeFrames, stats.Reconnects = c.outbox.backlog.state().safe, max(0, c.outbox.accepted.Load()-1)
	}
	if s.spooler != nil {
		stats.SkippedFrames = s.spooler.replay.skipped()
	}
	return stats
}

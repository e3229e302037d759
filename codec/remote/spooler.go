package remote

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote/internal/spool"
)

// A spooler puts a sender's packets in its spool, and delivers the spool's streams.
type spooler struct {
	name     string
	options  *SenderOptions
	log      *slog.Logger
	spool    *spool.Spool
	channels int
	coding   *coding
	replay   replay
	input    spool.Fingerprint // of what has been coded or skipped
	warnedAt time.Time         // that the spool is full

	queue chan *outbox // closed after the last
}

func openSpooler(name string, o *SenderOptions, log *slog.Logger) (s *spooler, err error) {
	s = &spooler{name: name, options: o, log: log}
	if s.spool, err = spool.Open(s.dir(), int64(o.Buffer)); err != nil {
		return nil, fmt.Errorf("cannot use the spool %s: %w", s.dir(), err)
	}
	if s.spool.Torn > 0 {
		log.Warn("the spool's end was torn or damaged, and is cut off", "bytes", s.spool.Torn)
	}
	s.queue = make(chan *outbox, len(s.spool.Streams())+1)
	return s, nil
}

func (s *spooler) dir() string { return filepath.Join(s.options.Spool, s.name) }

func startSpooler(name string, f codec.Format, c *coding, o *SenderOptions, log *slog.Logger) (*spooler, error) {
	s, err := openSpooler(name, o, log)
	if err != nil {
		return nil, err
	}
	s.channels, s.coding = f.Channels, c
	s.replay = replay{earlier: s.spool.Input(), channels: f.Channels, distinctive: f.Timed || o.Recorded}
	for _, st := range s.spool.Streams() {
		box := s.enqueue(st)
		switch {
		case st.Ended:
		case bytes.Equal(st.Header, c.header):
			c.outbox, box.delayedAcks, s.replay.required = box, o.delayedAcks(), o.Recorded
		case o.Recorded && st.Frames > 0:
			err = errOtherInput
		default:
			log.Warn("the signal's format or coding has changed, so the spooled stream ends and another begins")
			err = s.spool.End(st)
		}
	}
	if err == nil && c.outbox == nil && s.replay.over() {
		err = s.begin()
	}
	if err != nil {
		return nil, errors.Join(s.explain(err), s.spool.Close())
	}
	return s, nil
}

func (s *spooler) explain(err error) error {
	if errors.Is(err, errOtherInput) || errors.Is(err, errInputChanged) {
		return fmt.Errorf("%w: send that one, or choose another name, or remove %s", err, s.dir())
	}
	return err
}

func (s *spooler) enqueue(st *spool.Stream) *outbox {
	box := spooledOutbox(s.spool, st)
	s.queue <- box
	return box
}

// begin starts a stream for the sender's packets.
func (s *spooler) begin() error {
	st, err := s.spool.Begin(s.name, s.coding.header)
	if err != nil {
		return fmt.Errorf("cannot write to the spool: %w", err)
	}
	box := spooledOutbox(s.spool, st)
	s.coding.outbox, box.delayedAcks = box, s.options.delayedAcks()
	s.queue <- box
	return nil
}

// deliver delivers one stream after another.
func (s *spooler) deliver(ctx context.Context, l *link) (err error) {
	defer func() { s.spool.Fail(keptError{cmp.Or(err, errEnded)}) }()
	for {
		select {
		case box := <-s.queue:
			if box == nil {
				return err
			}
			failure := box.deliver(ctx, l)
			if failure != nil && !errors.Is(failure, errIncomplete) {
				return failure
			}
			err = cmp.Or(err, failure)
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// take spools a piece, unless the spool has had it.
func (s *spooler) take(p piece) error {
	if s.replay.over() {
		return s.put(p)
	}
	fresh, err := s.replay.filter(p)
	if s.replay.repeated() {
		s.input = s.replay.seen
		s.log.Info("the input has started over, and is carried on from where the spool stands", "skipped_frames", s.input.Frames)
		err = s.coding.startAt(s.input.Frames)
	}
	return cmp.Or(s.explain(err), s.put(fresh...))
}

func (s *spooler) put(pieces ...piece) (kept error) {
	for _, p := range pieces {
		if s.coding.outbox == nil {
			if err := s.begin(); err != nil {
				return err
			}
		}
		if s.spool.NeedsBlock() {
			s.coding.startBlock()
		}
		packet, err := s.coding.encode(p, s.channels)
		if err != nil {
			return err
		}
		if !s.options.Recorded && s.spool.Full(len(packet.Data)) && time.Since(s.warnedAt) > time.Hour {
			s.warnedAt = time.Now()
			s.log.Warn("the spool is full, so the input is not read until some is delivered", "bytes", s.options.Buffer)
		}
		s.input.Add(p.samples, s.channels)
		if kept = s.spool.Append(s.coding.outbox.spooled, packet, s.input); kept != nil && !errors.Is(kept, ErrKept) {
			return kept
		}
	}
	return kept
}

// end ends the stream, or leaves it for a later sender.
func (s *spooler) end(how ending) error {
	defer close(s.queue)
	fresh, err := s.replay.finish(how)
	if err = cmp.Or(s.explain(err), s.put(fresh...)); err == nil && how == finished && s.coding.outbox != nil {
		err = s.spool.End(s.coding.outbox.spooled)
	}
	return cmp.Or(err, s.spool.Pause())
}

// SpooledFormat returns the format of the stream that a [Sender] of some name would
// carry on from a spool, if there is one. It does so only if its own is the same.
func SpooledFormat(dir, name string) (f codec.Format, found bool) {
	decoder, err := codec.NewPacketDecoder(spool.LastHeader(filepath.Join(dir, name)))
	if err != nil || dir == "" {
		return f, false
	}
	return decoder.Format(), true
}

// Drain delivers what is in o.Spool under a name, and leaves the stream open. A
// [Sender] does that too, but only once it has a signal.
func Drain(ctx context.Context, address, name string, o SenderOptions) error {
	l, err := o.resolve(address, name)
	if err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Join(o.Spool, name)); o.Spool == "" || errors.Is(err, os.ErrNotExist) {
		return nil
	}
	s, err := openSpooler(name, &o, l.log)
	if err != nil {
		return err
	}
	for _, st := range s.spool.Streams() {
		s.enqueue(st)
	}
	close(s.queue)
	return cmp.Or(s.spool.Pause(), s.deliver(ctx, l), s.spool.Close())
}

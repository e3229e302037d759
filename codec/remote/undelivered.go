package remote

import (
	"errors"
	"io"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/remote/internal/excerpt"
)

// Undelivered returns the frames that a sender with no spool holds, and that no
// receiver has acknowledged.
func (s *Sender) Undelivered() (from, to int64) {
	if s.spooler != nil {
		return 0, 0
	}
	c := s.inUse()[0]
	return c.outbox.backlog.standing().safe, c.frames
}

// SaveUndelivered writes the frames of [Sender.Undelivered] as a .nutc stream. Call it
// once Close or Abandon has failed.
func (s *Sender) SaveUndelivered(w io.Writer) error {
	if s.ending == undecided || s.spooler != nil {
		return errors.New("only a sender that has ended, and has no spool, can save its packets")
	}
	box := s.inUse()[0].outbox
	e := excerpt.Excerpt{Header: box.header, Records: box.backlog.records}
	e.From, e.To = s.Undelivered()
	return e.Compact(w)
}

// records yields the packets from the start of the block that holds the first one
// that is not acknowledged. Nothing else may be using the backlog.
func (b *backlog) records(yield func(bitstream.Record, error) bool) {
	i := 0
	if b.acked < len(b.packets) && b.packets[b.acked].StartsBlock {
		i = b.acked
	}
	for ; i < len(b.packets); i++ {
		if p := b.packets[i]; !yield(bitstream.Record{Kind: p.Kind(), Position: b.startOf(i), Payload: p.Data}, nil) {
			return
		}
	}
}

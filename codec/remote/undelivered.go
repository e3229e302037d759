package remote

import (
	"errors"
	"io"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/remote/internal/excerpt"
)

// SaveUndelivered writes the frames that no receiver has acknowledged as a .nutc stream.
// They run from [SenderStats.SafeFrames] to the last that was sent. Call it once Close
// or Abandon has failed.
func (s *Sender) SaveUndelivered(w io.Writer) error {
	if s.ending == undecided || s.spooler != nil {
		return errors.New("only a sender that has ended, and has no spool, can save its packets")
	}
	c := s.inUse()[0]
	e := excerpt.Excerpt{Header: c.header, From: c.outbox.backlog.state().safe, To: c.frames, Records: c.outbox.backlog.records}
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

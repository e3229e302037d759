package codec

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/packet"
)

// ScanNotes calls visit on every note of the stream in order, with its frame in the
// whole signal in place of its own Frame. It decodes no samples unless the stream was
// live, passes over damage, and leaves the decoder where it was. If the input cannot
// seek, the error is [errors.ErrUnsupported].
func (d *Decoder) ScanNotes(visit func(frame int64, n Note)) error {
	if d.err != nil {
		return d.err
	}
	s := &d.scanner
	home := s.mark()
	if err := s.backTo(s.index.before(0)); errors.Is(err, bitstream.ErrNotSeekable) {
		return fmt.Errorf("%w: %w", errors.ErrUnsupported, err)
	} else if err != nil {
		return err
	}
	err := s.visitNotes(visit)
	return cmp.Or(err, s.backTo(home))
}

func (s *scanner) visitNotes(visit func(frame int64, n Note)) error {
	defer func(salvage bool) { s.salvage = salvage }(s.salvage)
	s.salvage = true
	var state packet.State
	for p := packet.NewIncoming(s.header); ; {
		e, err := s.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if p.Header != s.header {
			p = packet.NewIncoming(s.header)
		}
		if e.frames == 0 || !s.header.Signal.Notes {
			continue
		}
		if p.Payload = e.record.Payload; s.header.Live {
			err = p.DecodeAfter(&state)
		} else {
			err = p.Unmarshal(nil)
		}
		if err == nil && p.ReadNotes() == nil {
			for _, n := range p.TakeNotes(e.frames) {
				visit(e.start+int64(n.Frame), Note{Key: n.Key, Text: n.Text})
			}
		}
	}
}

package codec

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/nutc/nutc/bitstream"
)

// This file is how a scanner gets past damage.

// A history is what tells a stream's own records from others, after damage.
type history struct {
	recent  [16]sighting // of the present stream, in a ring
	newest  uint8
	lastGap [2]int64 // the frames of the last loss, from and to

	madeUp       int64        // frames
	damagedBytes int64        // that were passed over
	broken       *DamageError // the first loss of unknown length; later frames have no sure time
}

// A sighting identifies a packet, whose first bytes hold its check.
type sighting struct {
	start int64
	size  int32
	head  [4]byte
}

func sightingOf(e entry) sighting {
	s := sighting{start: e.start, size: int32(len(e.record.Payload))}
	copy(s.head[:], e.record.Payload)
	return s
}

func (h *history) remember(e entry) {
	h.newest = (h.newest + 1) % uint8(len(h.recent))
	h.recent[h.newest] = sightingOf(e)
}

// isStale reports whether a record from the past is the stream's own: a repeat of one
// that was delivered, or one that was given up as lost.
func (h *history) isStale(e entry) bool {
	return slices.Contains(h.recent[:], sightingOf(e)) || h.lastGap[0] <= e.start && e.start < h.lastGap[1]
}

// Salvage makes up a frame for each one lost. A forged position must not keep it
// busy, so what it makes up in all is bounded by the evidence.
const (
	freeLoss        = 1 << 22 // samples with nothing to show for them, as when a piece was cut out
	lossPerByte     = 16      // samples for each damaged byte
	lossPerSurvivor = 2       // frames for each intact one
)

func (s *scanner) lossCredit() int64 {
	samples := freeLoss + lossPerByte*s.damagedBytes
	return samples/int64(s.header.Signal.Channels) + lossPerSurvivor*(s.position-s.madeUp) - s.madeUp
}

// recover finds where decoding can resume, and returns the loss up to there.
func (s *scanner) recover(loss *DamageError) (entry, error) {
	s.frames = 0
	foreign := s.closed // what follows is another stream, whose header is lost
	for {
		var err error
		if !s.holding {
			err = s.container.Resync()
		}
		if joined := errors.Is(err, bitstream.ErrJoined); joined || errors.Is(err, io.EOF) {
			s.closed, s.ended = true, !joined || s.container.Exact
			return s.interrupt(loss), nil
		} else if isDamage(err) {
			s.ended, loss.Err = true, err
			return s.interrupt(loss), nil
		} else if err != nil {
			return entry{}, err
		}

		e, err := s.read()
		if e.start < s.position {
			// A new recording may well open with the same silence as the last.
			reopens := e.record.Position == 0 && e.offset > loss.Offset
			if s.isStale(e) && !reopens {
				continue
			}
			foreign = true
		}
		if err == nil && e.record.Kind != bitstream.Continuation {
			s.held, s.holding, s.closed = e, true, false
			s.damagedBytes += e.offset - loss.Offset
			return s.resume(e, loss, foreign), nil
		}
	}
}

// resume returns the loss before a record, and makes that record the one to expect.
func (s *scanner) resume(e entry, loss *DamageError, foreign bool) entry {
	switch gap := e.start - s.position; {
	case foreign:
		loss.Err = fmt.Errorf("%w, and the records from byte %d on are another stream's", loss.Err, e.offset)
	case gap > s.lossCredit():
		loss.Err = fmt.Errorf("%w; a gap of %.6g s is too long to believe, so it is closed up", loss.Err, s.header.Seconds(gap))
	default:
		s.lastGap = [2]int64{s.position, e.start}
		s.position, s.madeUp, loss.Frames = e.start, s.madeUp+gap, gap
		return entry{loss: loss}
	}
	s.restart(e.record.Position)
	return s.interrupt(loss)
}

// restart takes the signal to go on from a position in a stream that is new.
func (c *cursor) restart(position int64) {
	c.base, c.frames, c.lastGap = c.position-position, 0, [2]int64{}
	clear(c.recent[:])
}

// interrupt returns a loss of unknown length.
func (c *cursor) interrupt(loss *DamageError) entry {
	if c.broken == nil {
		c.broken = loss
	}
	return entry{loss: loss}
}

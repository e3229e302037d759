package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/packet"
)

// A scanner walks the records of a stream and of any that are joined to it, and
// checks that they tile the signal from its start to its end. It decodes nothing.
//
// Two streams with one header have records that pass for each other's. So a scanner
// reaches a record only by way of all before it, and notices each header that it passes.
type scanner struct {
	container bitstream.Reader
	first     *packet.Header // of the first stream
	salvage   bool
	joins     func(first, next Format) bool // see DecoderOptions.Joins

	cursor
	held     entry // if holding, the record that told where damage ends
	holding  bool
	pending  *DamageError // a loss that comes before anything else
	borrowed *DamageError // tells of a damaged header that was replaced
	index    index
}

// A cursor is what a scanner has learnt from the records that it has passed.
type cursor struct {
	header   *packet.Header // of the present stream
	base     int64          // the frame of the signal at which that starts
	position int64          // the frame at which the next record should start
	frames   int            // of the last packet, or 0 if a block must start
	closed   bool           // the present stream is over, and only another may follow
	ended    bool
	history
}

// An entry is a packet or a loss. With neither, it marks the start of another stream.
type entry struct {
	record bitstream.Record // its payload is valid until the next entry
	place  bitstream.Place
	offset int64
	start  int64 // the packet's first frame in the signal
	frames int
	loss   *DamageError
}

// reset starts on a new input, and keeps the buffers.
func (s *scanner) reset(r io.Reader, o DecoderOptions) (err error) {
	last := s.first
	*s = scanner{container: s.container, salvage: o.Salvage != nil, joins: o.Joins, index: index{marks: s.index.marks[:0]}}
	s.container.Exact = o.Embedded
	var head []byte
	if s.salvage && o.SpareHeader != nil {
		if head, r, err = peekHead(r); err != nil {
			return err
		}
	}
	switch err = s.container.Reset(r); {
	case err == nil:
		s.header, err = s.parseHeader(last)
	case len(head) > 0:
		err = s.borrowHeader(head, o.SpareHeader)
	case isDamage(err):
		err = &DamageError{Frames: -1, Err: err}
	}
	if s.first = s.header; err == nil {
		s.index.add(s.mark())
	}
	return err
}

// parseHeader returns the container's header, which may well be a known one again.
func (s *scanner) parseHeader(known *packet.Header) (*packet.Header, error) {
	if known != nil && bytes.Equal(known.Bytes(), s.container.Header()) {
		return known, nil
	}
	return parseHeader(s.container.Header())
}

// next returns the next entry, or [io.EOF] after the last. Losses are entries
// under salvage, and errors otherwise.
func (s *scanner) next() (entry, error) {
	if loss := s.pending; loss != nil {
		if !s.salvage {
			return entry{}, loss
		}
		s.pending = nil
		return entry{loss: loss}, nil
	}
	for !s.ended {
		e, err := s.read()
		switch joined := errors.Is(err, bitstream.ErrJoined); {
		case joined && s.closed:
			return s.join()
		case errors.Is(err, io.EOF) && s.closed:
			s.ended = true
			continue
		case err == nil && !s.closed && e.start == s.position && e.record.Kind == bitstream.End:
			s.closed, s.ended = true, s.container.Exact
			continue
		case err == nil && !s.closed && e.start == s.position:
			s.position, s.frames = s.position+int64(e.frames), e.frames
			s.remember(e)
			return e, nil
		case err != nil && !isDamage(err) && !errors.Is(err, io.EOF):
			return entry{}, err
		}
		loss := damage(s.header, e.offset, s.position, s.cause(e, err))
		if !s.salvage {
			return entry{}, loss
		}
		s.held, s.holding = e, err == nil
		return s.recover(loss)
	}
	return entry{}, io.EOF
}

// cause says why the outcome of a read does not continue the signal.
func (s *scanner) cause(e entry, err error) error {
	switch {
	case s.closed:
		return fmt.Errorf("%w: more bytes follow the end of the stream", bitstream.ErrDamaged)
	case err == nil:
		return fmt.Errorf("%w: the record here is for frame %d, not %d", bitstream.ErrDamaged, e.record.Position, s.position-s.base)
	case errors.Is(err, io.EOF):
		return bitstream.ErrTruncated
	case errors.Is(err, bitstream.ErrJoined):
		return fmt.Errorf("%w, and another stream starts at byte %d", bitstream.ErrTruncated, e.offset)
	default:
		return err
	}
}

func isDamage(err error) bool {
	return errors.Is(err, bitstream.ErrDamaged) || errors.Is(err, bitstream.ErrTruncated)
}

// read returns the next record and its length in frames.
func (s *scanner) read() (e entry, err error) {
	if s.holding {
		e, s.holding = s.held, false
	} else {
		e.place, e.offset = s.container.Place(), s.container.Offset()
		e.record, err = s.container.Next()
	}
	if e.start = s.base + e.record.Position; err != nil || e.record.Kind == bitstream.End {
		return e, err
	}
	frames, opens, err := s.header.Peek(e.record.Payload, s.frames)
	if err == nil && (opens == (e.record.Kind == bitstream.Continuation) || !opens && !s.header.Live) {
		err = errors.New("it is not of its record's kind")
	}
	if err != nil {
		return e, fmt.Errorf("%w: bad packet: %w", bitstream.ErrDamaged, err)
	}
	e.frames = frames
	return e, nil
}

// join goes on to the stream whose header is next, if that continues the signal.
func (s *scanner) join() (entry, error) {
	offset := s.container.Offset()
	err := s.container.NextContainer()
	var h *packet.Header
	if err == nil {
		h, err = s.parseHeader(s.header)
	}
	if err == nil && h != s.header {
		err = checkJoin(formatOf(s.first), formatOf(h), s.joins)
	}
	if err == nil {
		s.header, s.closed = h, false
		s.restart(0)
		return entry{}, nil
	}
	s.ended = true
	err = fmt.Errorf("another stream starts at byte %d, and must be decoded apart (`tail -c +%d` gives it): %w", offset, offset+1, err)
	if !s.salvage {
		return entry{}, err
	}
	return s.interrupt(damage(s.header, offset, s.position, err)), nil
}

// checkJoin says why one signal cannot go on as another.
func checkJoin(first, next Format, joins func(first, next Format) bool) error {
	switch {
	case first.Rate != next.Rate:
		return fmt.Errorf("its sample rate is %g Hz, not %g", next.Rate, first.Rate)
	case first.Channels != next.Channels:
		return fmt.Errorf("its channel count is %d, not %d", next.Channels, first.Channels)
	case first.Encoding != next.Encoding || first.Bits != next.Bits || first.Timed != next.Timed || !slices.Equal(first.Rates, next.Rates):
		return errors.New("its samples are of another kind")
	case first.Notes != next.Notes || first.Series != next.Series:
		return errors.New("only one of the two has notes, or series")
	case !bytes.Equal(first.Metadata, next.Metadata) && (joins == nil || !joins(first, next)):
		return errors.New("its metadata, such as a table's layout or first time, is different")
	default:
		return nil
	}
}

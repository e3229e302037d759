package codec

import (
	"errors"
	"fmt"
	"io"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/packet"
)

// A scanner walks a container's records, and checks that they tile the signal
// from its start to its end. It decodes nothing.
type scanner struct {
	header    *packet.Header
	container *bitstream.Reader
	salvage   bool

	position int64 // the frame at which the next record should start
	frames   int   // of the last packet, or 0 if a block must start
	ended    bool
	held     *entry // the record that told where damage ends

	// Salvage makes up a frame for each one lost. A false position must not make
	// it do so without end, so that is limited by the bytes that were damaged.
	lossCredit int64
}

// An entry is a packet, or else a loss.
type entry struct {
	record bitstream.Record // its payload is valid until the next entry
	offset int64
	frames int
	loss   *DamageError
}

const (
	minRecordSize = 12
	// freeLoss is how many samples may be missing with no damaged bytes to show
	// for them, as when a piece was cut out of a file.
	freeLoss = 1 << 28
)

func newScanner(r io.Reader, salvage bool) (*scanner, error) {
	container, err := bitstream.NewReader(r)
	if isDamage(err) {
		return nil, &DamageError{Frames: -1, Err: err}
	} else if err != nil {
		return nil, err
	}
	h, err := parseHeader(container.Header())
	if err != nil {
		return nil, err
	}
	return &scanner{header: h, container: container, salvage: salvage, lossCredit: freeLoss / int64(h.Signal.Channels)}, nil
}

// next returns the next entry, or [io.EOF] after the last. Losses are entries
// under salvage, and errors otherwise.
func (s *scanner) next() (entry, error) {
	if s.ended {
		return entry{}, io.EOF
	}
	e, err := s.read()
	if err == nil && e.record.Position != s.position {
		s.held, err = &e, fmt.Errorf("%w: the record here is for frame %d, not %d", bitstream.ErrDamaged, e.record.Position, s.position)
	}
	if err == nil && e.record.Kind == bitstream.End {
		s.ended = true
		if e.offset = s.container.Offset(); s.atEOF() {
			return entry{}, io.EOF
		}
		err = fmt.Errorf("%w: more bytes follow the end of the stream", bitstream.ErrDamaged)
	}
	switch {
	case err == nil:
		s.position, s.frames = s.position+int64(e.frames), e.frames
		return e, nil
	case !isDamage(err):
		return entry{}, err
	case !s.salvage:
		return entry{}, damage(s.header, e.offset, s.position, err)
	default:
		return s.recover(damage(s.header, e.offset, s.position, err))
	}
}

func (s *scanner) atEOF() bool {
	_, err := s.container.Next()
	return errors.Is(err, io.EOF)
}

func isDamage(err error) bool {
	return errors.Is(err, bitstream.ErrDamaged) || errors.Is(err, bitstream.ErrTruncated)
}

// read returns the next record and its length in frames.
func (s *scanner) read() (e entry, err error) {
	if s.held != nil {
		e, s.held = *s.held, nil
		return e, nil
	}
	e.offset = s.container.Offset()
	if e.record, err = s.container.Next(); errors.Is(err, io.EOF) {
		return e, bitstream.ErrTruncated
	}
	if err != nil || e.record.Kind == bitstream.End {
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

// recover finds where decoding can resume, and returns the loss up to there.
func (s *scanner) recover(loss *DamageError) (entry, error) {
	s.frames = 0
	for counted := loss.Offset; !s.ended; {
		var err error
		if s.held == nil {
			err = s.container.Resync()
		}
		if errors.Is(err, io.EOF) {
			s.ended = true
			break
		} else if err != nil {
			return entry{}, err
		}
		e, err := s.read()
		s.lossCredit += ((e.offset-counted)/minRecordSize + 1) * int64(s.header.BlockFrames)
		counted = e.offset
		lost := e.record.Position - s.position
		if err == nil && e.record.Kind != bitstream.Continuation && lost >= 0 && lost <= s.lossCredit {
			s.held, s.position, s.lossCredit, loss.Frames = &e, e.record.Position, s.lossCredit-lost, lost
			break
		}
	}
	return entry{loss: loss}, nil
}

// find moves to the block that holds a frame, if the input can seek.
func (s *scanner) find(frame int64) error {
	start, err := s.container.Find(frame)
	if err == nil {
		s.position, s.frames, s.ended, s.held = start, 0, false, nil
	}
	return err
}

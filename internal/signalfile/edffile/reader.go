package edffile

import (
	"bytes"
	"fmt"
	"io"
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// The keys of notes. Each signal of annotations has one, from textKey up.
const (
	// strayKey marks a record with counts outside the header's range.
	strayKey = iota
	// tailKey has the bytes after the last whole record, shared among its frames.
	tailKey
	// textKey has a record's annotations, less the zeros that fill their room.
	textKey
)

// A Reader reads a recording.
type Reader struct {
	*Header
	// Frames is the length, or −1 for a pipe.
	Frames int64
	// Tail is all that follows the header, if that is not even one record.
	Tail []byte

	in           *stream.Input
	warn         stream.Warner
	record, next bytes.Buffer // only the next record shows whether this is the last
	frame        int          // within record
	records      int
	notes        []codec.Note
}

// NewReader reads the header and the first record.
func NewReader(in *stream.Input, warn stream.Warner) (*Reader, error) {
	h, err := readHeader(in)
	if err != nil {
		return nil, fmt.Errorf("cannot read the recording's header: %w", err)
	}
	if sizeField.whole(h.Bytes) != len(h.Bytes) {
		warn.Warnf("the %s header gives its own size as %q: taking it as the %d bytes that its signals need", h.Name(), sizeField.text(h.Bytes), len(h.Bytes))
	}
	r := &Reader{Header: h, Frames: -1, in: in, warn: warn, frame: h.frames}
	if size := in.Remaining(); size >= 0 {
		r.Frames = size / int64(h.recordSize) * int64(h.frames)
	}
	if err := r.readNext(); err != nil {
		return nil, err
	}
	if r.next.Len() < h.recordSize {
		if r.Tail = r.next.Bytes(); len(h.Bytes)+len(r.Tail) > codec.MaxMetadata-FixedSize {
			return nil, fmt.Errorf("the %s file is cut short: it ends inside its first record", h.Name())
		}
	}
	return r, nil
}

func readHeader(in io.Reader) (*Header, error) {
	stored, err := io.ReadAll(io.LimitReader(in, FixedSize))
	if err == nil && len(stored) == FixedSize {
		var size int
		if size, err = sizeOf(stored); err == nil {
			var rest []byte
			rest, err = io.ReadAll(io.LimitReader(in, int64(size-FixedSize)))
			stored = append(stored, rest...)
		}
	}
	if err != nil {
		return nil, err
	}
	return ParseHeader(stored)
}

// readNext takes memory as bytes arrive, not on the header's word.
func (r *Reader) readNext() error {
	r.next.Reset()
	_, err := r.next.ReadFrom(io.LimitReader(r.in, int64(r.recordSize)))
	return err
}

// Read returns frames of one record. It must not be called again after an error.
func (r *Reader) Read(dst []float64) (int, error) {
	r.notes = r.notes[:0]
	if r.frame == r.frames {
		if r.next.Len() < r.recordSize {
			r.warnOfLength()
			return 0, io.EOF
		}
		r.record, r.next, r.frame = r.next, r.record, 0
		r.records++
		if err := r.readNext(); err != nil {
			return 0, err
		}
	}
	channels := max(1, len(r.Channels))
	from, to := r.frame, min(r.frames, r.frame+len(dst)/channels)
	dst, r.frame = dst[:(to-from)*channels], to
	r.unpack(dst, from, to)
	r.collectNotes(from, to)
	return len(dst), nil
}

func (r *Reader) unpack(dst []float64, from, to int) {
	if len(r.Channels) == 0 {
		clear(dst)
	}
	record, stride := r.record.Bytes(), len(r.Channels)
	for c := range r.Channels {
		s := &r.Channels[c]
		for i := c; s.Count < r.frames && i < len(dst); i += stride {
			dst[i] = math.NaN()
		}
		for k, end := s.before(from, r.frames), s.before(to, r.frames); k < end; k++ {
			dst[(s.frameOf(k, r.frames)-from)*stride+c] = float64(sample(record, s.at+k*r.Width, r.Width))
		}
	}
}

func (r *Reader) collectNotes(from, to int) {
	if from == 0 && r.strays() {
		r.notes = append(r.notes, codec.Note{Key: strayKey, Text: "1"})
	}
	var tail []byte
	if r.next.Len() < r.recordSize {
		tail = r.next.Bytes()
	}
	share := max(FixedSize, (len(tail)+r.frames-1)/r.frames)
	for frame := from; frame < to && (frame == 0 || frame < (len(tail)+share-1)/share); frame++ {
		if piece := tail[frame*share : min(len(tail), (frame+1)*share)]; len(piece) > 0 {
			r.notes = append(r.notes, codec.Note{Frame: frame - from, Key: tailKey, Text: string(piece)})
		}
		for i := 0; frame == 0 && i < len(r.texts); i++ {
			// The first is noted even if it is empty, so that its absence means damage.
			if text := bytes.TrimRight(r.texts[i].bytesIn(r.record.Bytes(), r.Width), "\x00"); len(text) > 0 || i == 0 {
				r.notes = append(r.notes, codec.Note{Key: textKey + i, Text: string(text)})
			}
		}
	}
}

func (s *Signal) bytesIn(record []byte, width int) []byte { return record[s.at:][:s.Count*width] }

// strays reports whether the record has a count outside its signal's range.
func (r *Reader) strays() bool {
	lowest, highest := r.limits()
	for c := range r.Channels {
		s := &r.Channels[c]
		if s.min == lowest && s.max == highest {
			continue
		}
		stored, least, most := s.bytesIn(r.record.Bytes(), r.Width), int32(s.min), int32(s.max)
		for at := 0; at < len(stored); at += r.Width {
			if n := sample(stored, at, r.Width); n < least || n > most {
				return true
			}
		}
	}
	return false
}

// Notes returns those of the last Read.
func (r *Reader) Notes() []codec.Note { return r.notes }

// warnOfLength warns of a file that other programs may not read to its end. A
// count of −1 is no flaw: it says that the recording was still going on.
func (r *Reader) warnOfLength() {
	if recordsField.whole(r.Bytes) != r.records && recordsField.number(r.Bytes) != -1 {
		r.warn.Warnf("the %s header counts %q records, and the file has %d: all are read, and the header is kept as it is",
			r.Name(), recordsField.text(r.Bytes), r.records)
	}
	if n := r.next.Len(); n > 0 {
		r.warn.Warnf("the %s file ends %s into a record of %d: that part is kept as it is, and not as samples", r.Name(), plural.Count(n, "byte"), r.recordSize)
	}
}

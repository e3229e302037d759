package codec

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/packet"
)

// DecoderOptions adjust a [Decoder]. The zero value is fine.
type DecoderOptions struct {
	// Threads is the most goroutines kept busy. The default is GOMAXPROCS.
	Threads int
	// Salvage, if set, makes damage no error. It is called for each damaged
	// stretch as Read reaches it, and Read then delivers the lost frames as
	// missing samples, so that every other frame keeps its time.
	Salvage func(loss *DamageError)
	// SpareHeader lets Salvage get past a damaged header. It is another stream that
	// was made the same way, or enough of its start to hold its header.
	SpareHeader []byte
	// Embedded is for a stream that other data follows. The decoder stops at the
	// stream's end, and when Read returns [io.EOF] no later byte has been consumed.
	Embedded bool
	// Joins decides whether a stream continues the one that it is joined to, when
	// their formats differ in Metadata alone. By default it does not.
	Joins func(first, next Format) bool
}

// A Decoder reads a .nutc stream. It delivers no sample that it has not checked.
// It is not safe for concurrent use.
//
// Streams of one [Format] that are joined end to end are read as one signal. If a
// stream of another format follows, Read fails there and names its offset.
type Decoder struct {
	options DecoderOptions
	scanner scanner
	err     error        // from Reset
	state   packet.State // of a live stream

	frames   int64 // the length, once measured
	measured bool
	queue    []*batch // the first is being delivered, and the others decoded
	spare    []*batch
	notes    []Note // of the last Read
	position int64  // of the next frame to deliver
}

// NewDecoder reads a stream's header.
func NewDecoder(r io.Reader, o DecoderOptions) (*Decoder, error) {
	d := &Decoder{options: o}
	if err := d.Reset(r); err != nil {
		return nil, err
	}
	return d, nil
}

// Reset starts on another stream, of any format, with the same options. It keeps the
// buffers, so a short stream allocates next to nothing. After an error, Read returns
// that error until the next Reset.
func (d *Decoder) Reset(r io.Reader) error {
	d.retireAll()
	last := d.scanner.first
	d.state, d.position, d.measured = packet.State{}, 0, false
	if d.err = d.scanner.reset(r, d.options); d.err != nil {
		d.scanner.first, d.frames, d.measured = last, -1, true
	}
	return d.err
}

// Format describes the decoded signal.
func (d *Decoder) Format() Format { return formatOf(d.scanner.first) }

// Frames returns the signal's length, or −1 if the input cannot seek or is cut off.
// The first call reads through the input, since another stream may start anywhere.
func (d *Decoder) Frames() int64 {
	if !d.measured {
		d.frames, d.measured = d.scanner.length(), true
	}
	return d.frames
}

// Options returns how the first stream was encoded, with the defaults filled in.
func (d *Decoder) Options() Options { return optionsOf(d.scanner.first) }

// SeekFrame makes a frame the next one to be read. If the input is an
// [io.Seeker], its block is found by checking the records before it, once and
// without decoding them. Damage among those matters only if it hides how much time has
// passed. In other inputs only later frames can be reached. Past the end, Read
// returns [io.EOF].
func (d *Decoder) SeekFrame(frame int64) error {
	if d.err != nil {
		return d.err
	}
	if frame < 0 {
		return fmt.Errorf("there is no frame %d", frame)
	}
	switch err := d.scanner.find(frame); {
	case err == nil:
		d.retireAll()
	case !errors.Is(err, bitstream.ErrNotSeekable):
		return err
	case frame < d.position:
		return fmt.Errorf("cannot go back to frame %d: %w", frame, err)
	}
	d.position = frame
	return nil
}

// Read decodes whole frames into dst and returns the number of samples, which
// may be fewer than fit. At the end it returns 0 and [io.EOF]. Damage is a
// [*DamageError], once all that precedes it has been delivered.
func (d *Decoder) Read(dst []float64) (int, error) {
	if d.err != nil {
		return 0, d.err
	}
	channels := d.scanner.first.Signal.Channels
	d.notes = d.notes[:0]
	room := int64(len(dst) / channels)
	if room == 0 {
		return 0, io.ErrShortBuffer
	}
	for {
		b := d.current()
		var p *packet.Incoming
		var loss *DamageError
		var start, end int64
		switch {
		case b.next < len(b.blocks):
			if p = b.blocks[b.next]; b.failures[b.next] == nil {
				b.failures[b.next] = p.ReadNotes()
			}
			if start, end = p.Start, p.Start+int64(p.Frames); b.failures[b.next] != nil {
				loss = damage(b.header, b.offsets[b.next], start, b.failures[b.next])
				loss.Frames = end - start
			}
		case b.loss != nil:
			loss, start, end = b.loss, b.loss.Frame, b.loss.Frame+max(0, b.loss.Frames)
		case b.end != nil:
			return 0, b.end
		default:
			d.retire()
			continue
		}

		if loss != nil && !b.reported && (end > d.position || end == start) {
			if d.options.Salvage == nil {
				return 0, loss
			}
			b.reported = true
			d.options.Salvage(loss)
		}
		frames := min(room, end-d.position)
		if frames <= 0 {
			b.pass()
			continue
		}
		dst = dst[:int(frames)*channels]
		if loss == nil {
			span := packet.Span{From: int(d.position - start), To: int(d.position - start + frames)}
			p.Get(dst, span)
			d.notes = appendNotes(d.notes, p, span)
		}
		for i := 0; loss != nil && i < len(dst); i++ {
			dst[i] = math.NaN()
		}
		d.position += frames
		return len(dst), nil
	}
}

package codec

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/nutc/nutc/bitstream"
)

// DecoderOptions adjust a [Decoder]. The zero value is fine.
type DecoderOptions struct {
	// Threads is the most goroutines kept busy. The default is GOMAXPROCS.
	Threads int
	// Salvage, if set, makes damage no error. It is called for each damaged
	// stretch as Read reaches it, and Read then delivers the lost frames as
	// missing samples, so that every other frame keeps its time.
	Salvage func(loss *DamageError)
}

// A Decoder reads a .nutc stream. It delivers no sample that it has not checked.
// It is not safe for concurrent use.
type Decoder struct {
	*header
	scanner  *scanner
	settings DecoderOptions
	carry    carry // of a live stream

	current, ahead, spare *batch // each may be nil
	position              int64  // of the next frame to deliver
}

// A batch is a window of blocks to decode, and what comes after them.
type batch struct {
	window
	offsets  []int64
	failures []error
	next     int // the first block that is not yet delivered

	loss     *DamageError // may follow the blocks
	reported bool
	end      error // io.EOF or worse, if nothing follows
	pauses   bool  // the writer may not have written more yet
}

// NewDecoder reads a stream's header.
func NewDecoder(r io.Reader, o DecoderOptions) (*Decoder, error) {
	s, err := newScanner(r, o.Salvage != nil)
	if err != nil {
		return nil, err
	}
	o.Threads = threadsOrDefault(o.Threads)
	return &Decoder{header: s.header, scanner: s, settings: o}, nil
}

// Format describes the decoded signal.
func (d *Decoder) Format() Format { return d.publicFormat() }

// Frames returns the signal's length. That stands at the stream's end, so it is
// −1 if the input cannot seek or is cut off.
func (d *Decoder) Frames() int64 {
	if d.scanner.held == nil { // else the scanner's buffer is in use
		if frames, err := d.scanner.container.Length(); err == nil {
			return frames
		}
	}
	return -1
}

// SeekFrame makes a frame the next one to be read. If the input is an
// [io.Seeker], its block is found by bisection. Otherwise only later frames can be
// reached. Past the end, Read returns [io.EOF].
func (d *Decoder) SeekFrame(frame int64) error {
	if frame < 0 {
		return fmt.Errorf("there is no frame %d", frame)
	}
	switch err := d.scanner.find(frame); {
	case err == nil:
		if d.ahead != nil {
			_ = d.ahead.wait() // its failures are in its blocks, which are dropped
		}
		d.current, d.ahead = nil, nil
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
	room := int64(len(dst) / d.format.Channels)
	if room == 0 {
		return 0, io.ErrShortBuffer
	}
	for {
		if d.current == nil {
			d.advance()
		}
		b := d.current
		var p *packet
		var loss *DamageError
		var start, end int64
		switch {
		case b.next < len(b.blocks):
			p = b.blocks[b.next]
			if start, end = p.start, p.start+int64(p.frames); b.failures[b.next] != nil {
				loss = d.damage(b.offsets[b.next], start, b.failures[b.next])
			}
		case b.loss != nil:
			loss, start, end = b.loss, b.loss.Frame, b.loss.Frame+b.loss.Frames
		case b.end != nil:
			return 0, b.end
		default:
			d.current, d.spare = nil, b
			continue
		}

		if loss != nil && !b.reported && (end > d.position || end == start) {
			if d.settings.Salvage == nil {
				return 0, loss
			}
			loss.Frames, b.reported = end-start, true
			d.settings.Salvage(loss)
		}
		frames := min(room, end-d.position)
		if frames <= 0 {
			b.pass()
			continue
		}
		dst = dst[:int(frames)*d.format.Channels]
		if loss == nil {
			p.get(dst, span{int(d.position - start), int(d.position - start + frames)})
		}
		for i := 0; loss != nil && i < len(dst); i++ {
			dst[i] = math.NaN()
		}
		d.position += frames
		return len(dst), nil
	}
}

// pass moves on from the block or the loss that is being delivered.
func (b *batch) pass() {
	if b.reported = false; b.next < len(b.blocks) {
		b.next++
	} else {
		b.loss = nil
	}
}

// advance makes the next batch the current one, and starts on the one after it
// if there are threads to spare.
func (d *Decoder) advance() {
	if d.current, d.ahead = d.ahead, nil; d.current == nil {
		d.current = d.fetch()
		d.launch(d.current)
	}
	if b := d.current; d.settings.Threads > 1 && b.end == nil && !b.pauses {
		d.ahead = d.fetch()
	}
	_ = d.current.wait() // failures are kept block by block
	if d.ahead != nil {
		d.launch(d.ahead)
	}
}

// fetch reads the records of a batch.
func (d *Decoder) fetch() *batch {
	b := d.spare
	if d.spare = nil; b == nil {
		b = new(batch)
	}
	*b = batch{window: window{blocks: b.blocks[:0]}, offsets: b.offsets[:0], failures: b.failures[:0]}
	for size := 0; len(b.blocks) < d.windowBlocks() && size < bitstream.MaxPayload && !b.pauses; {
		e, err := d.scanner.next()
		if b.end, b.loss = err, e.loss; err != nil || e.loss != nil {
			break
		}
		b.pauses = d.live || e.record.Kind == bitstream.FlushedBlock
		if !d.live && d.scanner.position <= d.position {
			continue // a pipe is being skipped
		}
		p := b.grow(d.header, e.record.Position)
		p.frames, p.bytes = e.frames, append(p.bytes[:0], e.record.Payload...)
		b.offsets, b.failures, size = append(b.offsets, e.offset), append(b.failures, nil), size+len(p.bytes)
	}
	return b
}

func (d *Decoder) launch(b *batch) {
	if d.live { // a batch is one packet, which needs the one before
		b.start(1, func() error {
			for i := range b.blocks {
				frames := b.blocks[i].frames
				b.failures[i] = d.carry.decode(b.blocks[i : i+1])
				b.blocks[i].frames = frames
			}
			return nil
		})
		return
	}
	b.start(d.settings.Threads, func() error { return b.decode(d.settings.Threads) })
}

// decode reconstructs independent blocks, and notes the failure of each.
func (b *batch) decode(threads int) error {
	var sound []*packet
	for i, p := range b.blocks {
		if b.failures[i] = p.unmarshal(nil); b.failures[i] == nil {
			sound = append(sound, p)
		}
	}
	return inJobs(threads, sound, func(job []*packet) error {
		decodePackets(job[0].newCoder(), job)
		for _, p := range job {
			_, b.failures[slices.Index(b.blocks, p)] = p.verify(nil)
		}
		return nil
	})
}

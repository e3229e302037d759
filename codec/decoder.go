package codec

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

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
}

// A Decoder reads a .nutc stream. It delivers no sample that it has not checked.
// It is not safe for concurrent use.
type Decoder struct {
	header  *packet.Header
	scanner *scanner
	salvage func(*DamageError)
	state   packet.State // of a live stream

	frames   int64
	schedule schedule
	queue    []*batch // the first is being delivered, and the others decoded
	spare    []*batch
	position int64 // of the next frame to deliver
}

// A batch is a window of blocks to decode, and what comes after them.
type batch struct {
	task
	blocks   []*packet.Incoming // its capacity holds spare ones
	flushed  bool               // the next block may be long in coming
	offsets  []int64
	failures []error
	next     int // the first block that is not yet delivered

	loss     *DamageError // may follow the blocks
	reported bool
	end      error // io.EOF or worse, if nothing follows
}

// NewDecoder reads a stream's header.
func NewDecoder(r io.Reader, o DecoderOptions) (*Decoder, error) {
	s, err := newScanner(r, o.Salvage != nil)
	if err != nil {
		return nil, err
	}
	d := &Decoder{header: s.header, scanner: s, salvage: o.Salvage, schedule: independent(s.header, threadsOrDefault(o.Threads))}
	if d.frames, err = s.container.Length(); err != nil {
		d.frames = -1 // Read reports whatever is wrong
	}
	if d.header.Live { // each packet needs the one before
		d.schedule = schedule{blocks: 1}
	}
	return d, nil
}

// Format describes the decoded signal.
func (d *Decoder) Format() Format { return formatOf(d.header) }

// Frames returns the signal's length. That stands at the stream's end, so it is
// −1 if the input cannot seek or is cut off.
func (d *Decoder) Frames() int64 { return d.frames }

// Options returns how the stream was encoded, with the defaults filled in.
func (d *Decoder) Options() Options { return optionsOf(d.header) }

// SeekFrame makes a frame the next one to be read. If the input is an
// [io.Seeker], its block is found by bisection. Otherwise only later frames can be
// reached. Past the end, Read returns [io.EOF].
func (d *Decoder) SeekFrame(frame int64) error {
	if frame < 0 {
		return fmt.Errorf("there is no frame %d", frame)
	}
	switch err := d.scanner.find(frame); {
	case err == nil:
		for len(d.queue) > 0 {
			d.retire()
		}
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
	room := int64(len(dst) / d.header.Signal.Channels)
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
			p = b.blocks[b.next]
			if start, end = p.Start, p.Start+int64(p.Frames); b.failures[b.next] != nil {
				loss = damage(d.header, b.offsets[b.next], start, b.failures[b.next])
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
			if d.salvage == nil {
				return 0, loss
			}
			b.reported = true
			d.salvage(loss)
		}
		frames := min(room, end-d.position)
		if frames <= 0 {
			b.pass()
			continue
		}
		dst = dst[:int(frames)*d.header.Signal.Channels]
		if loss == nil {
			p.Get(dst, packet.Span{From: int(d.position - start), To: int(d.position - start + frames)})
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

// current returns the batch to deliver from, and keeps the threads busy with
// those after it. It does not read ahead of a writer that has paused.
func (d *Decoder) current() *batch {
	for len(d.queue) <= d.schedule.inFlight {
		if n := len(d.queue); n > 0 && (d.queue[n-1].end != nil || d.queue[n-1].flushed) {
			break
		}
		b := d.fetch()
		b.start(d.schedule.inFlight > 0, func() error { return d.decode(b) })
		d.queue = append(d.queue, b)
	}
	_ = d.queue[0].wait() // failures are kept block by block
	return d.queue[0]
}

// retire is done with the first batch of the queue.
func (d *Decoder) retire() {
	b := d.queue[0]
	_ = b.wait()
	*b = batch{blocks: b.blocks[:0], offsets: b.offsets[:0], failures: b.failures[:0]}
	d.queue, d.spare = slices.Delete(d.queue, 0, 1), append(d.spare, b)
}

// fetch reads the records of a batch.
func (d *Decoder) fetch() *batch {
	b := new(batch)
	if last := len(d.spare) - 1; last >= 0 {
		b, d.spare = d.spare[last], d.spare[:last]
	}
	for size := 0; len(b.blocks) < d.schedule.blocks && size < windowBytes/2 && !b.flushed; {
		e, err := d.scanner.next()
		if b.end, b.loss = err, e.loss; err != nil || e.loss != nil {
			break
		}
		b.flushed = e.record.Kind == bitstream.FlushedBlock
		if !d.header.Live && d.scanner.position <= d.position {
			continue // a pipe is being skipped
		}
		b.blocks = extend(b.blocks, d.header, packet.NewIncoming)
		p := b.blocks[len(b.blocks)-1]
		p.Start, p.Frames, p.Payload = e.record.Position, e.frames, append(p.Payload[:0], e.record.Payload...)
		b.offsets, b.failures, size = append(b.offsets, e.offset), append(b.failures, nil), size+len(p.Payload)
	}
	return b
}

// decode reconstructs a batch's blocks, and notes the failure of each.
func (d *Decoder) decode(b *batch) error {
	if d.header.Live && len(b.blocks) > 0 {
		frames := b.blocks[0].Frames // a packet that fails still takes its time
		b.failures[0] = b.blocks[0].DecodeAfter(&d.state)
		b.blocks[0].Frames = frames
		return nil
	}
	var sound []*packet.Incoming
	for i, p := range b.blocks {
		if b.failures[i] = p.Unmarshal(nil); b.failures[i] == nil {
			sound = append(sound, p)
		}
	}
	return packet.InJobs(1, sound, func(job []*packet.Incoming) error {
		packet.Decode(d.header.NewCoder(), job...)
		for _, p := range job {
			_, b.failures[slices.Index(b.blocks, p)] = p.Verify(nil)
		}
		return nil
	})
}

package codec

import (
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/packet"
)

// This file is how a Decoder keeps its threads busy ahead of its caller.

// A batch is a window of blocks to decode, and what comes after them.
type batch struct {
	task
	header   *packet.Header // of all the blocks
	schedule schedule
	blocks   []*packet.Incoming // its capacity holds spare ones
	flushed  bool               // the next block may be long in coming
	offsets  []int64
	failures []error
	next     int // the first block that is not yet delivered

	loss     *DamageError // may follow the blocks
	reported bool
	end      error // io.EOF or worse, if nothing follows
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
	for len(d.queue) == 0 || d.queue[len(d.queue)-1].leadsOn(len(d.queue)) {
		b := d.fetch()
		b.start(b.schedule.ahead > 0 && len(b.blocks) > 0, func() error { return d.decode(b) })
		d.queue = append(d.queue, b)
	}
	_ = d.queue[0].wait() // failures are kept block by block
	return d.queue[0]
}

// leadsOn reports whether to fetch what follows b, the last of so many in the queue.
func (b *batch) leadsOn(queued int) bool {
	return queued <= b.schedule.ahead && b.end == nil && !b.flushed
}

func (d *Decoder) retireAll() {
	for len(d.queue) > 0 {
		d.retire()
	}
}

// retire is done with the first batch of the queue.
func (d *Decoder) retire() {
	b := d.queue[0]
	_ = b.wait()
	*b = batch{header: b.header, blocks: b.blocks[:0], offsets: b.offsets[:0], failures: b.failures[:0]}
	d.queue, d.spare = slices.Delete(d.queue, 0, 1), append(d.spare, b)
}

// emptyBatch returns a batch for the blocks of a stream, a spare one if there is any.
func (d *Decoder) emptyBatch(h *packet.Header) (b *batch) {
	if last := len(d.spare) - 1; last >= 0 {
		b, d.spare = d.spare[last], d.spare[:last]
	}
	if b == nil || b.header.Tracks() != h.Tracks() || b.header.Signal.Encoding != h.Signal.Encoding {
		b = new(batch)
	}
	b.header, b.schedule = h, independent(h, threadsOrDefault(d.options.Threads))
	if h.Live { // each packet needs the one before
		b.schedule = schedule{blocks: 1}
	}
	return b
}

// fetch reads the records of a batch.
func (d *Decoder) fetch() *batch {
	b := d.emptyBatch(d.scanner.header)
	for size := 0; len(b.blocks) < b.schedule.blocks && size < windowBytes/2 && !b.flushed; {
		e, err := d.scanner.next()
		if b.end, b.loss = err, e.loss; e.frames == 0 {
			break
		}
		b.flushed = e.record.Kind == bitstream.FlushedBlock
		if !b.header.Live && d.scanner.position <= d.position {
			continue // a pipe is being skipped
		}
		b.blocks = extend(b.blocks, b.header, packet.NewIncoming)
		p := b.blocks[len(b.blocks)-1]
		p.Header, p.Start, p.Frames, p.Payload = b.header, e.start, e.frames, append(p.Payload[:0], e.record.Payload...)
		b.offsets, b.failures, size = append(b.offsets, e.offset), append(b.failures, nil), size+len(p.Payload)
	}
	return b
}

// decode reconstructs a batch's blocks, and notes the failure of each.
func (d *Decoder) decode(b *batch) error {
	if b.header.Live && len(b.blocks) > 0 {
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
		coder := b.header.NewCoder()
		defer track.Release(coder)
		packet.Decode(coder, job...)
		for _, p := range job {
			_, b.failures[slices.Index(b.blocks, p)] = p.Verify(nil)
		}
		return nil
	})
}

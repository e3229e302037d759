package codec

import (
	"errors"
	"io"

	"github.com/nutc/nutc/bitstream"
)

// An Encoder writes a signal as a .nutc stream. It holds back up to two million
// samples, so what it writes is only complete after [Encoder.Close]. Its first
// error is final. It is not safe for concurrent use.
type Encoder struct {
	*header
	out       io.Writer
	container *bitstream.Writer // nil until the first window has settled the header
	threads   int
	control   *control
	meter     *meter

	filling, busy, spare *window // busy and spare may be nil
	position             int64   // frames taken in this pass
	previewing           bool
	err                  error
}

// NewEncoder returns an encoder that writes to w.
func NewEncoder(w io.Writer, f Format, o Options) (*Encoder, error) {
	h, err := newHeader(f, o, false)
	if err != nil {
		return nil, err
	}
	e := &Encoder{header: h, out: w, threads: threadsOrDefault(o.Threads), meter: newMeter(h), filling: new(window)}
	e.control = newControl(h, e.threads, o.Forgetting == 0)
	return e, nil
}

// WantsPreview reports whether [Encoder.Preview] is of any use to the target.
func (e *Encoder) WantsPreview() bool { return e.control.budget != nil }

// Preview is an optional first pass. Give it the whole signal, in as many calls
// as suit, and then Write the same signal. Knowing what is to come, the encoder
// spends an [SNR] or [Bitrate] budget where it does the most good.
func (e *Encoder) Preview(samples []float64) error {
	switch {
	case e.err != nil || !e.WantsPreview():
	case !e.previewing && (e.position > 0 || e.control.previewed):
		e.err = errors.New("a preview must come before the first Write")
	default:
		e.previewing = true
		e.err = e.take(samples)
	}
	return e.err
}

// Write encodes whole frames.
func (e *Encoder) Write(samples []float64) error {
	if e.endPreview(); e.err == nil {
		e.err = e.take(samples)
	}
	return e.err
}

// Flush ends the present block and writes all that was held back, so that a
// decoder can deliver every sample so far. Short blocks compress worse.
func (e *Encoder) Flush() error {
	if e.endPreview(); e.err == nil {
		e.err = e.drain()
	}
	return e.err
}

// Close ends the stream. It does not close the underlying writer.
func (e *Encoder) Close() error {
	if e.endPreview(); errors.Is(e.err, errClosed) {
		return nil
	}
	if e.filling.last = true; e.err == nil {
		e.err = e.drain()
	}
	if e.err == nil {
		e.err = e.container.Write(bitstream.Record{Kind: bitstream.End, Position: e.position})
	}
	if e.err != nil {
		return e.err
	}
	e.err, e.filling, e.spare = errClosed, new(window), nil
	return nil
}

var errClosed = errors.New("the encoder is closed")

// Stats describes what has been written.
func (e *Encoder) Stats() Stats {
	if e.container == nil {
		return e.meter.stats(0)
	}
	return e.meter.stats(e.container.Size())
}

// take deals samples into blocks. A full window is only sent off when more
// samples come, because rate control must know which one is the last.
func (e *Encoder) take(samples []float64) error {
	frames, err := e.format.frames(len(samples))
	for frames > 0 && err == nil {
		blocks := e.filling.blocks
		switch {
		case len(blocks) > 0 && blocks[len(blocks)-1].frames < e.blockFrames:
			p := blocks[len(blocks)-1]
			n := min(frames, e.blockFrames-p.frames)
			err = p.put(samples[:n*e.format.Channels])
			samples, frames, e.position = samples[n*e.format.Channels:], frames-n, e.position+int64(n)
		case len(blocks) < e.windowBlocks():
			e.filling.grow(e.header, e.position)
		default:
			err = e.dispatch()
		}
	}
	return err
}

// dispatch starts work on the window that was being filled, and writes out the
// one before it meanwhile.
func (e *Encoder) dispatch() error {
	w, work, before := e.filling, e.control.encode, e.busy
	if e.previewing {
		work = e.control.preview
	}
	if before != nil {
		if err := before.wait(); err != nil {
			return err
		}
	}
	w.start(e.threads, func() error { return work(w) })
	e.busy = w
	if e.threads == 1 { // the work is done, and one window is enough
		before, e.busy = w, nil
	}
	err := e.collect(before, bitstream.Block)
	if e.filling, e.spare = e.spare, nil; e.filling == nil {
		e.filling = new(window)
	}
	return err
}

// drain codes and writes all that has been taken.
func (e *Encoder) drain() error {
	w, before := e.filling, e.busy
	e.busy = nil
	if err := e.collect(before, bitstream.Block); err != nil {
		return err
	}
	work, kind := e.control.encode, bitstream.FlushedBlock
	if e.previewing {
		work = e.control.preview
	} else if w.last {
		kind = bitstream.Block
	}
	w.start(1, func() error { return work(w) })
	spare := e.spare
	err := e.collect(w, kind)
	e.spare = spare
	return err
}

// collect waits for a window, writes its blocks, the last one as lastKind, and
// makes it the spare.
func (e *Encoder) collect(w *window, lastKind bitstream.Kind) (err error) {
	if w == nil {
		return nil
	}
	if err := w.wait(); err != nil {
		return err
	}
	blocks := w.blocks
	w.blocks, w.last, e.spare = w.blocks[:0], false, w
	if e.previewing {
		return nil
	}
	if e.container == nil {
		e.container, err = bitstream.NewWriter(e.out, e.encoded)
	}
	for i := 0; i < len(blocks) && err == nil; i++ {
		record := blocks[i].record()
		if i == len(blocks)-1 {
			record.Kind = lastKind
		}
		e.meter.add(blocks[i])
		err = e.container.Write(record)
	}
	return err
}

func (e *Encoder) endPreview() {
	if !e.previewing || e.err != nil {
		return
	}
	e.filling.last = true
	e.err = e.drain()
	e.previewing, e.position = false, 0
}

func (p *packet) record() bitstream.Record {
	return bitstream.Record{Kind: bitstream.Block, Position: p.start, Payload: p.bytes}
}

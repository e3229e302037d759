package codec

import (
	"errors"
	"io"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/ratecontrol"
)

// An Encoder writes a signal as a .nutc stream. It holds back up to a few million
// samples, so what it writes is only complete after [Encoder.Close]. Its first
// error is final, until [Encoder.Reset]. It is not safe for concurrent use.
type Encoder struct {
	options     Options
	opening     packet.Header  // as it is before any sample has been seen
	header      *packet.Header // which the first window settles
	schedule    schedule
	container   bitstream.Writer
	meter       *meter
	filling     *window
	busy, spare []*window // busy is oldest first
	stream
}

// A stream is the part of an [Encoder] that starts from nothing at each Reset.
type stream struct {
	out     io.Writer
	started bool // the header has been written
	control *ratecontrol.Controller
	settled bool // the first window has been seen

	notes                 []Note // for the next samples
	position              int64  // frames taken in this pass
	previewing, previewed bool
	err                   error
}

// A window is a run of blocks that is encoded as one piece of work.
type window struct {
	ratecontrol.Window
	task
}

func (w *window) empty() { w.Window = ratecontrol.Window{Packets: w.Packets[:0]} }

// NewEncoder returns an encoder that writes to w.
func NewEncoder(w io.Writer, f Format, o Options) (*Encoder, error) {
	h, err := newHeader(f, o, false)
	if err != nil {
		return nil, err
	}
	e := &Encoder{options: o, opening: *h, header: h, meter: newMeter(h), filling: new(window)}
	e.Reset(w)
	return e, nil
}

// Reset starts another stream, of the same format and options, as [NewEncoder] would.
// Anything that was held back is dropped, and any error is forgotten. It keeps the
// buffers, so a short stream allocates next to nothing.
func (e *Encoder) Reset(w io.Writer) {
	for _, busy := range e.busy {
		_ = busy.wait() // its stream is abandoned
		busy.empty()
	}
	e.busy, e.spare = e.busy[:0], append(e.spare, e.busy...)
	e.filling.empty()
	e.meter.reset()

	h := e.header
	*h = e.opening
	e.stream = stream{out: w, control: ratecontrol.New(h)}
	if threads := threadsOrDefault(e.options.Threads); !e.control.Sequential() {
		e.schedule = independent(h, threads)
	} else {
		e.schedule = sequential(h, threads)
	}
	e.control.Threads = e.schedule.threads
}

// WantsPreview reports whether [Encoder.Preview] is of any use to the target.
func (e *Encoder) WantsPreview() bool { return e.control.WantsPreview() }

// Preview is an optional first pass. Give it the whole signal, in as many calls
// as suit, and then Write the same signal. Knowing what is to come, the encoder
// spends an [SNR] or [Bitrate] budget where it does the most good.
func (e *Encoder) Preview(samples []float64) error {
	switch {
	case e.err != nil || !e.WantsPreview():
		e.notes = nil
	case !e.previewing && (e.position > 0 || e.previewed):
		e.err = errors.New("a preview must come before the first Write")
	default:
		e.previewing, e.previewed = true, true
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
	if e.filling.Last = true; e.err == nil {
		e.err = e.drain()
	}
	if e.err == nil {
		e.err = e.container.Write(bitstream.Record{Kind: bitstream.End, Position: e.position})
	}
	if e.err != nil {
		return e.err
	}
	e.err = errClosed
	return nil
}

var errClosed = errors.New("the encoder is closed")

// Stats describes what has been written.
func (e *Encoder) Stats() Stats {
	if !e.started {
		return e.meter.stats(0)
	}
	return e.meter.stats(e.container.Size())
}

// take deals samples into blocks. A full window is only sent off when more
// samples come, because rate control must know which one is the last.
func (e *Encoder) take(samples []float64) error {
	channels := e.header.Signal.Channels
	frames, err := framesIn(len(samples), channels)
	notes, taken := e.notes, 0
	if e.notes = nil; err == nil {
		err = checkNotes(e.header, notes, frames)
	}
	for frames > 0 && err == nil {
		blocks := e.filling.Packets
		switch {
		case len(blocks) > 0 && blocks[len(blocks)-1].Frames < e.header.BlockFrames && blocks[len(blocks)-1].NoteWeight < heavyNotes:
			p := blocks[len(blocks)-1]
			n := min(frames, e.header.BlockFrames-p.Frames)
			n, notes = annotateBlock(p, notes, taken, n)
			taken += n
			err = p.Put(samples[:n*channels])
			samples, frames, e.position = samples[n*channels:], frames-n, e.position+int64(n)
		case len(blocks) < e.schedule.blocks && noteWeight(blocks) < heavyNotes:
			e.filling.Packets = extend(blocks, e.header, packet.NewOutgoing)
			e.filling.Packets[len(blocks)].Reset(e.position)
		default:
			err = e.dispatch()
		}
	}
	return err
}

// dispatch starts work on the window that was being filled, and writes out earlier
// ones until the schedule has room for another.
func (e *Encoder) dispatch() error {
	w, work := e.filling, e.control.Encode
	if e.previewing {
		work = e.control.Preview
	}
	// Notes take memory that the schedule has not counted.
	ahead := min(e.schedule.ahead, max(1, 2*heavyNotes/(1+noteWeight(w.Packets))))
	if last := len(e.busy) - 1; last >= 0 && e.control.Sequential() {
		if err := e.busy[last].wait(); err != nil {
			return err
		}
	}
	if !e.settled {
		e.settle(w.Packets[:min(len(w.Packets), e.schedule.opening)])
	}
	w.start(ahead > 0, func() error { return exported(work(&w.Window)) })
	e.busy = append(e.busy, w)
	err := e.collect(ahead)

	if last := len(e.spare) - 1; last >= 0 {
		e.filling, e.spare = e.spare[last], e.spare[:last]
	} else {
		e.filling = new(window)
	}
	return err
}

// settle makes the header's choices that rest on a stream's first blocks: whether
// floats are coded as a sensor's, and the forgetting factor.
func (e *Encoder) settle(blocks []*packet.Outgoing) {
	if e.settled = true; !e.options.Baseline {
		e.header.Probe(blocks)
	}
	if e.options.Forgetting == 0 && e.opening.InLanes() {
		tune(e.header, blocks)
	}
}

// drain codes and writes all that has been taken.
func (e *Encoder) drain() error {
	e.filling.Flushed = !e.filling.Last
	if err := e.dispatch(); err != nil {
		return err
	}
	return e.collect(0)
}

// collect writes out the oldest windows, until only so many are busy.
func (e *Encoder) collect(keep int) error {
	for len(e.busy) > keep {
		w := e.busy[0]
		e.busy = slices.Delete(e.busy, 0, 1)
		err := w.wait()
		if err == nil && !e.previewing {
			err = e.emit(w)
		}
		w.empty()
		if e.spare = append(e.spare, w); err != nil {
			return err
		}
	}
	return nil
}

func (e *Encoder) emit(w *window) (err error) {
	if !e.started {
		e.started, err = true, e.container.Reset(e.out, e.header.Bytes())
	}
	for i := 0; i < len(w.Packets) && err == nil; i++ {
		record := w.Packets[i].Record()
		if w.Flushed && i == len(w.Packets)-1 {
			record.Kind = bitstream.FlushedBlock
		}
		e.meter.add(w.Packets[i])
		err = e.container.Write(record)
	}
	return err
}

func (e *Encoder) endPreview() {
	if !e.previewing || e.err != nil {
		return
	}
	e.filling.Last = true
	e.err = e.drain()
	e.previewing, e.position = false, 0
}

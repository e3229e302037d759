package codec

import (
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/ratecontrol"
)

// This file is how an Encoder keeps its threads busy behind its caller.

// A window is a run of blocks that is encoded as one piece of work.
type window struct {
	ratecontrol.Window
	task
}

func (w *window) empty() { w.Window = ratecontrol.Window{Packets: w.Packets[:0]} }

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
		e.settle(w.Packets[:min(len(w.Packets), e.schedule.settling)])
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
	if e.options.Forgetting == 0 && e.unsettled.InLanes() {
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

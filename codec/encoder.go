package codec

import (
	"errors"
	"io"
	"runtime"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/ratecontrol"
)

// An Encoder writes a signal as a .nutc stream. It holds back up to a few million
// samples, so what it writes is only complete after [Encoder.Close]. Its first
// error is final, until [Encoder.Reset]. It is not safe for concurrent use.
type Encoder struct {
	options     Options
	unsettled   packet.Header  // as it is before any sample has been seen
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

// NewEncoder returns an encoder that writes to w.
func NewEncoder(w io.Writer, f Format, o Options) (*Encoder, error) {
	h, err := newHeader(f, o, false)
	if err != nil {
		return nil, err
	}
	e := &Encoder{options: o, unsettled: *h, header: h, meter: newMeter(h), filling: new(window)}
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
	*h = e.unsettled
	e.stream = stream{out: w, control: ratecontrol.New(h)}
	threads := threadsOrDefault(e.options.Threads)
	if !e.control.Sequential() {
		e.schedule = independent(h, threads)
	} else {
		e.schedule = sequential(h, threads)
	}
	e.control.Threads, e.control.Pipelined = e.schedule.threads, threads > 1 && threads >= runtime.GOMAXPROCS(0)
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

func (e *Encoder) endPreview() {
	if !e.previewing || e.err != nil {
		return
	}
	e.filling.Last = true
	e.err = e.drain()
	e.previewing, e.position = false, 0
}

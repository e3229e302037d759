package pcm

import (
	"errors"
	"io"

	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A Reader reads stored frames.
type Reader struct {
	in        *stream.Input
	layout    Layout
	channels  int
	left      int64 // frames; negative to read to the end
	done      int64
	warn      stream.Warner
	strayBits bool
}

// NewReader reads a number of frames from in, or all of it if that is negative.
func NewReader(in *stream.Input, l Layout, channels int, frames int64, warn stream.Warner) *Reader {
	in.Enlarge()
	return &Reader{in: in, layout: l, channels: channels, left: frames, warn: warn}
}

// Read waits for one frame, and returns as many as have arrived and fit in dst.
// At io.EOF, any part of a frame is left in the input.
func (r *Reader) Read(dst []float64) (int, error) {
	if r.left == 0 {
		return 0, io.EOF
	}
	size := r.channels * r.layout.Width
	if _, err := r.in.Peek(size); err != nil {
		return 0, err
	}
	frames := min(len(dst)/r.channels, r.in.Buffered()/size)
	if r.left > 0 {
		frames = int(min(int64(frames), r.left))
		r.left -= int64(frames)
	}
	r.done += int64(frames)
	stored, _ := r.in.Peek(frames * size) // they are buffered
	if r.layout.Decode(dst[:frames*r.channels], stored) && !r.strayBits {
		r.strayBits = true
		r.warn.Warnf("the header says that each sample has %s, but the padding below is not all 0: it is left out",
			plural.Count(r.layout.Bits, "valid bit"))
	}
	_, err := r.in.Discard(len(stored))
	return frames * r.channels, err
}

// Done returns the number of frames read so far.
func (r *Reader) Done() int64 { return r.done }

// A RawReader reads a stream that is nothing but frames.
type RawReader struct{ *Reader }

// Read is as [Reader.Read], and warns of a last frame that is not whole.
func (r RawReader) Read(dst []float64) (int, error) {
	n, err := r.Reader.Read(dst)
	if errors.Is(err, io.EOF) && r.in.Buffered() > 0 {
		r.warn.Warnf("the input ends %s into a frame of %d, which is left out: check ReadOptions.Raw and ReadOptions.Channels",
			plural.Count(r.in.Buffered(), "byte"), r.channels*r.layout.Width)
	}
	return n, err
}

// A Writer stores frames.
type Writer struct {
	out     *stream.Output
	layout  Layout
	changes *Changes
}

// NewWriter writes to out, and counts in c the samples that it changes.
func NewWriter(out *stream.Output, l Layout, c *Changes) *Writer {
	return &Writer{out: out, layout: l, changes: c}
}

// Write converts samples straight into the output's buffer.
func (w *Writer) Write(samples []float64) error {
	for len(samples) > 0 {
		if w.out.Available() < w.layout.Width {
			if err := w.out.Flush(); err != nil {
				return err
			}
		}
		n := min(len(samples), w.out.Available()/w.layout.Width)
		stored := w.out.AvailableBuffer()[:n*w.layout.Width]
		w.layout.Encode(stored, samples[:n], w.changes)
		if _, err := w.out.Write(stored); err != nil {
			return err
		}
		samples = samples[n:]
	}
	return nil
}

// Flush passes on all that was written.
func (w *Writer) Flush() error { return w.out.Flush() }

// Close is Flush: raw samples have no ending.
func (w *Writer) Close() error { return w.out.Flush() }

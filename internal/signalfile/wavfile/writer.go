package wavfile

import (
	"errors"
	"fmt"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/pcm"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A Writer writes a WAV file, as RF64 if it outgrows RIFF's 32-bit sizes.
type Writer struct {
	header   Header
	out      *stream.Output
	samples  *pcm.Writer
	warn     stream.Warner
	promised int64 // frames that the header states, or −1
	frames   int64
	started  bool
	rf64     bool
	// maxSize is the most bytes of samples that RIFF's sizes can cover.
	maxSize int64
}

// NewWriter starts a file of so many frames, or of unknown length if that is
// negative. It counts in c the samples that it changes.
func NewWriter(out *stream.Output, h Header, frames int64, c *pcm.Changes, warn stream.Warner) *Writer {
	w := &Writer{header: h, out: out, samples: pcm.NewWriter(out, h.Layout, c), warn: warn, promised: frames}
	w.maxSize = unknownSize - 0x100 - int64(len(w.head(-1)))
	w.rf64 = w.size(frames) > w.maxSize
	return w
}

func (w *Writer) size(frames int64) int64 {
	return frames * int64(w.header.Channels*w.header.Layout.Width)
}

// head returns all that precedes the samples. The tags are there, so that they
// survive a pipe.
func (w *Writer) head(frames int64) []byte {
	size := w.size(frames)
	field := func(n int64) uint32 {
		if w.rf64 || frames < 0 || size > w.maxSize {
			return unknownSize
		}
		return uint32(n)
	}
	chunks := w.header.formatChunk().appendTo(nil)
	if w.header.Layout.Encoding != codec.Integer {
		chunks = Chunk{"fact", le.AppendUint32(nil, field(frames))}.appendTo(chunks)
	}
	for _, c := range w.header.Chunks {
		chunks = c.appendTo(chunks)
	}
	chunks = le.AppendUint32(append(chunks, "data"...), field(size))
	riffSize := int64(len("WAVE")+len(chunks)) + size + size%2
	if !w.rf64 {
		return append(append(le.AppendUint32([]byte("RIFF"), field(riffSize)), "WAVE"...), chunks...)
	}
	sizes := make([]byte, ds64Size-chunkHeader)
	le.PutUint64(sizes, uint64(riffSize+ds64Size))
	le.PutUint64(sizes[8:], uint64(size))
	le.PutUint64(sizes[16:], uint64(frames))
	return append(Chunk{"ds64", sizes}.appendTo([]byte("RF64\xff\xff\xff\xffWAVE")), chunks...)
}

const ds64Size = chunkHeader + 28

// start writes the header. That waits for the first samples, so that an empty
// signal gets its true length even in a pipe.
func (w *Writer) start() error {
	if w.started {
		return nil
	}
	w.started = true
	_, err := w.out.Write(w.head(w.promised))
	return err
}

// Write stores whole frames.
func (w *Writer) Write(samples []float64) error {
	if err := w.start(); err != nil {
		return err
	}
	fitted := w.size(w.frames) <= w.maxSize
	w.frames += int64(len(samples) / w.header.Channels)
	if !w.out.IsFile() && w.promised >= 0 && w.frames > w.promised {
		return fmt.Errorf("the WAV header went down the pipe with a length of %s, and there are more", plural.Count(w.promised, "frame"))
	}
	if fitted && w.size(w.frames) > w.maxSize && !w.rf64 && w.out.IsFile() {
		if err := w.growToRF64(); err != nil {
			return err
		}
	}
	return w.samples.Write(samples)
}

// growToRF64 makes room for the ds64 chunk. Moving 4 GiB, once, spares every
// shorter file a filler chunk in its header.
func (w *Writer) growToRF64() error {
	err := w.out.MakeRoom(ds64Size)
	if errors.Is(err, errors.ErrUnsupported) {
		w.warn.Warnf("the WAV file has passed 4 GiB and cannot be rewritten as RF64, so its header states no length")
		return nil
	}
	w.rf64 = true
	return err
}

// Flush passes on all that was written.
func (w *Writer) Flush() error {
	if err := w.start(); err != nil {
		return err
	}
	return w.out.Flush()
}

// Close ends the file, and corrects its header if it can.
func (w *Writer) Close() error {
	if !w.started {
		w.promised = 0
	}
	if err := w.start(); err != nil {
		return err
	}
	// With no length in the header, a pad byte would be taken for a sample.
	if w.size(w.frames)%2 == 1 && (w.out.IsFile() || w.frames == w.promised) {
		if err := w.out.WriteByte(0); err != nil {
			return err
		}
	}
	switch {
	case w.frames == w.promised:
	case w.out.IsFile():
		return w.out.Patch(w.head(w.frames))
	case w.promised >= 0:
		w.warn.Warnf("the WAV header went down the pipe with a length of %s, and the signal had only %d", plural.Count(w.promised, "frame"), w.frames)
	}
	return w.out.Flush()
}

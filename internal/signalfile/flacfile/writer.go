package flacfile

import (
	"crypto/md5"
	"io"

	"github.com/mewkiz/flac"
	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"

	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/pcm"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

const blockSize = 4096

// A Writer writes a FLAC stream.
type Writer struct {
	header   Header
	out      *stream.Output
	encoder  *flac.Encoder
	changes  *pcm.Changes
	warn     stream.Warner
	block    []*frame.Subframe
	digest   digest
	promised int64
	frames   int64
}

// Depth returns the fewest bits, no fewer than those given, that a Writer takes.
func Depth(bits int) int { return min(max(8, (bits+3)/4*4), MaxBits) }

// NewWriter starts a stream of so many frames, or of unknown length if that is
// negative. It counts in c the samples that it changes.
func NewWriter(out *stream.Output, h Header, frames int64, c *pcm.Changes, warn stream.Warner) (*Writer, error) {
	w := &Writer{header: h, out: out, changes: c, warn: warn, digest: newDigest(), promised: frames}
	for range h.Channels {
		w.block = append(w.block, &frame.Subframe{Samples: make([]int32, 0, blockSize)})
	}
	// The encoder's own header is dropped: it cannot hold unparsed blocks, and
	// is invalid if the last block is short.
	sink := &struct{ io.Writer }{io.Discard}
	var err error
	w.encoder, err = flac.NewEncoder(sink, &meta.StreamInfo{SampleRate: h.Rate, NChannels: uint8(h.Channels), BitsPerSample: uint8(h.Bits)})
	if err != nil {
		return nil, err
	}
	w.encoder.EnablePredictionAnalysis(false)
	sink.Writer = out
	_, err = out.Write(h.marshal(frames, make([]byte, md5.Size)))
	return w, err
}

// Write takes whole frames, and writes each block as it fills.
func (w *Writer) Write(samples []float64) error {
	fullScale := float64(int(1) << (w.header.Bits - 1))
	for ; len(samples) > 0; samples = samples[len(w.block):] {
		for c, channel := range w.block {
			channel.Samples = append(channel.Samples, w.changes.Integer(samples[c], fullScale))
		}
		if len(w.block[0].Samples) == blockSize {
			if err := w.writeBlock(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Writer) writeBlock() error {
	h, size := &w.header, len(w.block[0].Samples)
	f := &frame.Frame{Subframes: w.block, Header: frame.Header{
		HasFixedBlockSize: true, BlockSize: uint16(size), BitsPerSample: uint8(h.Bits), Channels: frame.Channels(h.Channels - 1),
	}}
	if h.Rate <= 0xFFFF || h.Rate%10 == 0 { // any other is in the stream's header alone
		f.SampleRate = h.Rate
	}
	w.digest.add(w.block, h.Bits)
	w.frames += int64(size)
	plan(f)
	err := w.encoder.WriteFrame(f)
	for _, channel := range w.block {
		channel.Samples = channel.Samples[:0]
	}
	return err
}

// Flush passes on the blocks that are full.
func (w *Writer) Flush() error { return w.out.Flush() }

// Close writes the last block, and in a file the length and the MD5 sum.
func (w *Writer) Close() error {
	if len(w.block[0].Samples) > 0 {
		if err := w.writeBlock(); err != nil {
			return err
		}
	}
	if w.out.IsFile() {
		return w.out.Patch(w.header.marshal(w.frames, w.digest.Sum(nil)))
	}
	if w.promised >= 0 && w.promised != w.frames {
		w.warn.Warnf("the FLAC header went down the pipe with a length of %s, and the signal had %d", plural.Count(w.promised, "frame"), w.frames)
	}
	return w.out.Flush()
}

package wavfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/pcm"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// Options say how to read a WAV file.
type Options struct {
	// IgnoreLength takes all that follows the header for samples.
	IgnoreLength bool
	// NoTags leaves Header.Chunks empty.
	NoTags bool
	Warn   stream.Warner
}

// A Reader reads a WAV file.
type Reader struct {
	Header
	// Frames is the length, or −1 for a pipe that does not state it. A pipe
	// that is cut short delivers fewer.
	Frames int64

	in       *stream.Input
	options  Options
	order    binary.ByteOrder
	wave64   bool
	riffSize int64
	size     int64 // of the samples as declared, in bytes; −1 if unknown
	samples  *pcm.Reader
	kept     int64 // bytes in Chunks
	losses   int
}

// NewReader reads up to the first sample. In a file it also reads the chunks
// that follow the last.
func NewReader(in *stream.Input, o Options) (*Reader, error) {
	r := &Reader{in: in, options: o, order: binary.LittleEndian, Frames: -1}
	if err := r.findSamples(); err != nil {
		if ignoreEOF(err) == nil {
			err = errors.New("the WAV file is cut short: it ends before its samples begin")
		}
		return nil, err
	}
	if r.Channels == 0 { // the fmt chunk must be among those after the samples
		if err := in.Spool(); err != nil {
			return nil, err
		}
	}
	length := r.size
	if left := in.Remaining(); left >= 0 {
		r.unwrapSize(left)
		if length = left; r.size >= 0 && r.size <= left {
			length = r.size
			if err := in.Ahead(r.size, r.readAfterSamples); err != nil {
				return nil, err
			}
		}
	}
	if r.Channels == 0 {
		return nil, errors.New("the WAV file has no fmt chunk, so nothing says how its samples are stored")
	}
	if length >= 0 {
		r.Frames = length / r.frameSize()
	}
	if o.NoTags {
		r.Chunks = nil
	}
	r.samples = pcm.NewReader(in, r.Layout, r.Channels, r.Frames, o.Warn)
	return r, nil
}

func (r *Reader) frameSize() int64 { return int64(r.Channels * r.Layout.Width) }

// findSamples walks the chunks up to the data chunk's body.
func (r *Reader) findSamples() error {
	var head [12]byte
	if _, err := io.ReadFull(r.in, head[:]); err != nil {
		return err
	}
	switch string(head[:4]) {
	case "riff":
		return r.findSamples64()
	case "RIFX":
		r.order = binary.BigEndian
	}
	r.riffSize = int64(r.order.Uint32(head[4:]))
	size64, walked := int64(-1), int64(4)
	for {
		if _, err := io.ReadFull(r.in, head[:chunkHeader]); err != nil {
			return err
		}
		id, size := string(head[:4]), int64(r.order.Uint32(head[4:]))
		walked += chunkHeader
		switch {
		case !isID(head[:4]):
			return fmt.Errorf("the WAV file is damaged: near byte %d, %q is not the name of a chunk", walked, id)
		case id == "data":
			r.size = r.settleSize(size, size64, r.riffSize-walked)
			return nil
		case id == "ds64" && size >= 16:
			sizes, err := r.in.Peek(16)
			if err != nil {
				return err
			}
			r.riffSize, size64 = int64(r.order.Uint64(sizes)), int64(r.order.Uint64(sizes[8:]))
		}
		if err := r.takeChunk(r.in.Reader, id, size); err != nil {
			return err
		}
		walked += size + size%2
	}
}

// settleSize returns the number of bytes of samples, or −1 if the header was
// written before that was known. The RIFF size leaves room for that many bytes
// of samples and later chunks.
func (r *Reader) settleSize(size, size64, room int64) int64 {
	exact := size == unknownSize && size64 >= 0
	if exact {
		size = size64
	}
	chunksFollow := room >= size+chunkHeader && r.riffSize != unknownSize
	// ffmpeg writes 2³²−1 to a pipe. sox, arecord and GStreamer write about 2³¹.
	placeholder := !exact && (size >= unknownSize-0xFF || size >= 0x7FFF0000 && size <= 0x80000000)
	switch {
	case r.options.IgnoreLength:
		return -1
	case size == 0 && chunksFollow:
		if next, _ := r.in.Peek(4); isID(next) {
			return 0
		}
		return -1
	case size == 0, placeholder && !chunksFollow:
		return -1
	}
	return size
}

// unwrapSize corrects the size in a plain WAV file that grew past 4 GiB, whose
// writer kept only the low 32 bits.
func (r *Reader) unwrapSize(left int64) {
	if wraps := (left - r.size) >> 32; !r.wave64 && r.size > 0 && r.size < unknownSize && wraps > 0 {
		r.size += wraps << 32
		r.options.Warn.Warnf("the WAV file is longer than its header can say: reading all %d bytes of samples", r.size)
	}
}

func (r *Reader) readAfterSamples(in *bufio.Reader) error {
	if r.skipPad(in, r.size); r.wave64 {
		return r.readTrailer64(in)
	}
	return r.readTrailer(in)
}

// Read is as [pcm.Reader.Read]. It must not be called again after an error.
func (r *Reader) Read(dst []float64) (int, error) {
	n, err := r.samples.Read(dst)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	done, frame := r.samples.Done(), r.frameSize()
	loose := r.size % frame // bytes of a last frame that is not whole
	switch {
	case r.size >= 0 && done < r.size/frame:
		r.options.Warn.Warnf("the WAV file is cut short: it holds %d of the %s that its header promises", done, plural.Count(r.size/frame, "frame"))
		return 0, io.EOF
	case r.size < 0:
		rest, _ := r.in.Peek(int(frame))
		loose = int64(len(rest))
	case !r.in.IsFile():
		if err := r.in.Skip(loose); err != nil {
			return 0, err
		}
		if err := r.readAfterSamples(r.in.Reader); err != nil {
			return 0, err
		}
	}
	if isPad := loose == 1 && done*frame%2 == 1; loose > 0 && !isPad {
		r.options.Warn.Warnf("the WAV file is cut short: it ends %s into a frame of %d, which is left out", plural.Count(loose, "byte"), frame)
	}
	return 0, io.EOF
}

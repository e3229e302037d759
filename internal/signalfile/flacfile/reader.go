package flacfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"

	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A Reader reads a FLAC stream, and checks it against its CRCs and its MD5 sum.
type Reader struct {
	Header
	// Frames is the length that the header states, or −1.
	Frames int64
	// ID3v1 is the tag of that kind at the end of a file, if it has one.
	ID3v1 []byte

	in     *stream.Input
	warn   stream.Warner
	sum    [16]byte
	digest digest
	block  []*frame.Subframe
	next   int // in the block
	done   int64
	noTags bool
	summed bool // the MD5 sum fits the frames that the header counts
}

// NewReader reads the metadata blocks. With noTags it keeps none of them.
func NewReader(in *stream.Input, noTags bool, warn stream.Warner) (*Reader, error) {
	r := &Reader{in: in, warn: warn, Frames: -1, digest: newDigest(), noTags: noTags}
	if err := r.readBlocks(); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("the FLAC file is cut short: it ends before its samples begin")
	} else if err != nil {
		return nil, fmt.Errorf("the FLAC header is damaged: %w", err)
	}
	if r.Bits > MaxBits || r.Bits < 4 {
		return nil, fmt.Errorf("the FLAC file has %d-bit samples, and 4 to %d bits are read here; convert it with: flac -d INPUT", r.Bits, MaxBits)
	}
	silencePleas(r.Rate)
	if noTags {
		r.Comments = nil
	} else if left := in.Remaining(); left >= id3v1Size {
		return r, in.Ahead(left-id3v1Size, r.readID3v1)
	}
	return r, nil
}

const id3v1Size = 128

func (r *Reader) readID3v1(in *bufio.Reader) error {
	tag, err := in.Peek(id3v1Size)
	if bytes.HasPrefix(tag, []byte("TAG")) {
		r.ID3v1 = tag
	}
	return err
}

func (r *Reader) readBlocks() error {
	if _, err := r.in.Discard(len("fLaC")); err != nil {
		return err
	}
	for kept, last := 0, false; !last; {
		head, err := r.in.Peek(4)
		if err != nil {
			return err
		}
		kind, size := meta.Type(head[0]&^lastBlock), int(binary.BigEndian.Uint32(head)&(1<<24-1))
		last = head[0]&lastBlock != 0
		if (kind == meta.TypeStreamInfo) != (r.Channels == 0) {
			return errors.New("it must have one STREAMINFO block, at its start")
		}
		wanted := kind == meta.TypeStreamInfo || kind == meta.TypeVorbisComment || Keepable(byte(kind)) && !r.noTags
		if wanted && kept+size+4 > MaxTags {
			wanted = false
			r.warn.Warnf("the FLAC file's %v block of %s is not kept: tags are limited to 960 KiB", kind, plural.Count(int64(size), "byte"))
		}
		if kind > meta.TypePicture && !r.noTags {
			r.warn.Warnf("the FLAC file's block of the unknown type %d is not kept", kind)
		}
		if !wanted {
			if _, err := r.in.Discard(4 + size); err != nil {
				return err
			}
			continue
		}
		block := make([]byte, 4+size)
		if _, err := io.ReadFull(r.in, block); err != nil {
			return err
		}
		kept += len(block)
		if err := r.takeBlock(kind, block); err != nil {
			return err
		}
	}
	if r.Channels == 0 {
		return errors.New("it has no STREAMINFO block")
	}
	return nil
}

func (r *Reader) takeBlock(kind meta.Type, block []byte) error {
	switch kind {
	case meta.TypeVorbisComment:
		return r.parseComments(block[4:])
	case meta.TypeStreamInfo:
		parsed, err := meta.Parse(bytes.NewReader(block))
		if err != nil {
			return err
		}
		info, ok := parsed.Body.(*meta.StreamInfo)
		if !ok {
			return errors.New("its STREAMINFO block is empty")
		}
		r.Rate, r.Channels, r.Bits, r.sum = info.SampleRate, int(info.NChannels), int(info.BitsPerSample), info.MD5sum
		if r.Mask = DefaultMask(r.Channels); info.NSamples > 0 {
			r.Frames = int64(info.NSamples)
		}
	default:
		block[3] = byte(kind)
		r.Blocks = append(r.Blocks, block[3:])
	}
	return nil
}

// Read returns whole frames from one block. It must not be called again after an error.
func (r *Reader) Read(dst []float64) (int, error) {
	if r.block == nil || r.next == len(r.block[0].Samples) {
		if err := r.readBlock(); err != nil {
			return 0, err
		}
	}
	frames := min(len(dst)/r.Channels, len(r.block[0].Samples)-r.next)
	for c, channel := range r.block {
		for i, sample := range channel.Samples[r.next:][:frames] {
			dst[i*r.Channels+c] = float64(sample)
		}
	}
	r.next += frames
	return frames * r.Channels, nil
}

// trailingTags are what taggers append to any file, by their first bytes.
var trailingTags = map[string]string{"TAG": "ID3v1", "ID3": "ID3v2", "APE": "APE", "LYR": "Lyrics3"}

func (r *Reader) readBlock() error {
	next, err := r.in.Peek(3)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if name := trailingTags[string(next)]; name != "" || len(next) == 0 {
		if kept := r.ID3v1 != nil && r.in.Remaining() == id3v1Size; name != "" && !kept && !r.noTags {
			r.warn.Warnf("the %s tag after the FLAC file's samples is left out", name)
		}
		return r.finish()
	}
	f, err := r.parseFrame()
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		r.warn.Warnf("the FLAC file is cut short: it ends inside a block, after %s", plural.Count(r.done, "frame"))
		return io.EOF
	case err != nil && r.Frames >= 0 && r.done >= r.Frames:
		r.warn.Warnf("what follows the end of the FLAC stream is left out")
		return r.finish()
	case err != nil:
		return fmt.Errorf("the FLAC file is damaged after %s (%w); `flac -d -F` decodes past damage", plural.Count(r.done, "frame"), err)
	}
	r.block, r.next = f.Subframes, 0
	r.digest.add(f.Subframes, r.Bits)
	if r.done += int64(f.BlockSize); r.done == r.Frames {
		r.summed = r.fitsSum()
	}
	return nil
}

func (r *Reader) parseFrame() (f *frame.Frame, err error) {
	defer func() {
		if recover() != nil { // mewkiz/flac indexes by lengths that it has not checked
			err = errors.New("a block contradicts itself")
		}
	}()
	if f, err = frame.New(r.in); err != nil {
		return nil, err
	}
	if f.BitsPerSample == 0 {
		f.BitsPerSample = uint8(r.Bits)
	}
	if f.BlockSize == 0 || f.Channels.Count() != r.Channels || int(f.BitsPerSample) != r.Bits || f.SampleRate != 0 && f.SampleRate != r.Rate {
		return nil, errors.New("a block's format is not the stream's")
	}
	if err := f.Parse(); err != nil {
		return nil, err
	}
	for _, channel := range f.Subframes {
		for _, sample := range channel.Samples {
			if sign := sample >> (r.Bits - 1); sign != 0 && sign != -1 {
				return nil, errors.New("a sample is beyond full scale")
			}
		}
	}
	return f, nil
}

func (r *Reader) finish() error {
	switch {
	case r.done < r.Frames:
		r.warn.Warnf("the FLAC file is cut short: it holds %d of the %s that its header promises", r.done, plural.Count(r.Frames, "frame"))
	case !r.summed && !r.fitsSum():
		return errors.New("the FLAC file is damaged: its samples do not match its MD5 sum; `flac -d -F` decodes them all the same")
	case r.Frames >= 0 && r.done > r.Frames:
		r.warn.Warnf("the FLAC header states %s, and the file holds %d: all are read", plural.Count(r.Frames, "frame"), r.done)
	}
	return io.EOF
}

func (r *Reader) fitsSum() bool {
	return r.sum == [16]byte{} || bytes.Equal(r.sum[:], r.digest.Sum(nil))
}

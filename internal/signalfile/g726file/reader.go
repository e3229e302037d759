package g726file

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A Reader decodes a G.726 file.
type Reader struct {
	// Bits is the width of a code.
	Bits int
	// Frames is the number of samples, or −1 for a pipe that does not state it.
	Frames int64

	in      *stream.Input
	options Options
	decoder *adpcm.Decoder
	done    int64 // samples
	pending uint  // its low `count` bits are read but not decoded
	count   int
}

// NewReader reads up to the first code.
func NewReader(in *stream.Input, o Options) (*Reader, error) {
	r, err := newReader(in, o)
	if err == nil && o.Kind != WAV {
		r.checkPacking()
	}
	return r, err
}

func newReader(in *stream.Input, o Options) (*Reader, error) {
	r := &Reader{Bits: cmp.Or(o.Bits, DefaultBits), Frames: -1, in: in, options: o}
	if o.Kind == WAV {
		h, err := readHeader(in)
		if err != nil {
			return nil, err
		}
		if o.Bits != 0 && o.Bits != h.bits {
			return nil, fmt.Errorf("the WAV file holds %d-bit G.726 codes, not %d-bit ones: leave the width out", h.bits, o.Bits)
		}
		r.Bits, r.Frames, o.Dialect = h.bits, h.frames, cmp.Or(o.Dialect, h.dialect)
	}
	var err error
	if r.decoder, err = adpcm.NewDecoder(r.Bits); err != nil {
		return nil, err
	}
	if o.isFFmpeg() {
		r.decoder.MatchFFmpeg()
	}
	if left := in.Remaining(); left >= 0 {
		if held := 8 * left / int64(r.Bits); r.Frames < 0 {
			r.Frames = held
		} else if held < r.Frames {
			r.endAt(held)
		}
	}
	return r, nil
}

// Format describes the samples that Read delivers.
func (r *Reader) Format() codec.Format {
	if law := r.options.Law; law == codec.MuLaw || law == codec.ALaw {
		return codec.Format{Rate: Rate, Channels: 1, Encoding: law}
	}
	return codec.Format{Rate: Rate, Channels: 1, Encoding: codec.Integer, Bits: 16}
}

// Read decodes up to len(dst) samples, and returns 0 and io.EOF after the last.
// Once it has a sample, it does not wait for a pipe to bring more.
func (r *Reader) Read(dst []float64) (int, error) {
	for n := range dst {
		if n > 0 && (r.done == r.Frames || r.count < r.Bits && r.in.Buffered() == 0) {
			return n, nil
		}
		if r.done == r.Frames {
			return 0, io.EOF
		}
		code, err := r.nextCode()
		if errors.Is(err, io.EOF) {
			r.endAt(r.done)
		}
		if err != nil {
			return n, err
		}
		dst[n] = r.decode(code)
		r.done++
	}
	return len(dst), nil
}

// endAt notes where the input really ends.
func (r *Reader) endAt(frames int64) {
	if frames < r.Frames {
		r.options.Warn.Warnf("the WAV file is cut short: it holds %d of the %d samples that its header promises", frames, r.Frames)
	}
	r.Frames = frames
}

// nextCode returns a byte whose low bits are the next code.
func (r *Reader) nextCode() (byte, error) {
	lowFirst := r.options.Kind == LittleEndian
	if r.count < r.Bits {
		b, err := r.in.ReadByte()
		if err != nil {
			return 0, err
		}
		if lowFirst {
			r.pending |= uint(b) << r.count
		} else {
			r.pending = r.pending<<8 | uint(b)
		}
		r.count += 8
	}
	r.count -= r.Bits
	if !lowFirst {
		return byte(r.pending >> r.count), nil
	}
	code := byte(r.pending)
	r.pending >>= r.Bits
	return code, nil
}

func (r *Reader) decode(code byte) float64 {
	const minusZero = 0x7F
	switch r.options.Law {
	case codec.MuLaw:
		pcm := r.decoder.DecodeMuLaw(code)
		if pcm == minusZero {
			return math.Copysign(0, -1)
		}
		return float64(adpcm.DecodeMuLaw(pcm))
	case codec.ALaw:
		return float64(adpcm.DecodeALaw(r.decoder.DecodeALaw(code)))
	default:
		return float64(r.decoder.Decode(code))
	}
}

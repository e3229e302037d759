package g726file

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// tags are the WAV format tags of G.726 and of G.721 and G.723, which it
// replaced. The first is the one that ffmpeg writes.
var tags = []uint16{0x0045, 0x0064, 0x0040, 0x0014}

// unknownSize stands in a header that was written before the length was known.
const unknownSize = math.MaxUint32

// ourName, and then the dialect, is the software that a written file names.
const ourName = "nutc "

var le = binary.LittleEndian

// A header is what a WAV file says about its codes.
type header struct {
	bits    int
	frames  int64   // or −1
	dialect Dialect // or empty
}

// A format is the body of a fmt chunk.
type format struct {
	Tag, Channels  uint16
	Rate, ByteRate uint32
	Align, Bits    uint16
}

// size returns the number of bytes of codes, if it is known and fits.
func (h header) size() uint32 {
	if h.frames < 0 || h.frames >= unknownSize {
		return unknownSize
	}
	return uint32((h.frames*int64(h.bits) + 7) / 8)
}

func (h header) bytes() []byte {
	f := format{tags[0], 1, Rate, uint32(Rate * h.bits / 8), 1, uint16(h.bits)}
	if h.bits%2 == 1 {
		f.Align = f.Bits // the fewest bytes that hold whole codes
	}
	size, frames := h.size(), uint32(h.frames)
	b, _ := binary.Append([]byte("RIFF\xFF\xFF\xFF\xFFWAVEfmt \x12\x00\x00\x00"), le, f) // f has a fixed size
	b = le.AppendUint16(b, 0)                                                            // no extension follows
	if size == unknownSize {
		frames = 0
	}
	b = le.AppendUint32(append(b, "fact\x04\x00\x00\x00"...), frames)
	software := fmt.Sprintf("%-15s\x00", ourName+h.dialect)
	b = append(b, "LIST\x1C\x00\x00\x00INFOISFT\x10\x00\x00\x00"+software...)
	b = le.AppendUint32(append(b, "data"...), size)
	if size != unknownSize {
		le.PutUint32(b[4:], uint32(len(b)-8)+size+size%2)
	}
	return b
}

// IsWAV reports whether the input is a WAV file of G.726, without consuming it.
func IsWAV(in *stream.Input) bool {
	if head, _ := in.Peek(12); !isRIFF(head) {
		return false
	}
	for at := int64(12); at+10 <= stream.BufferSize; {
		head, err := in.Peek(int(at) + 10)
		if err != nil || string(head[at:at+4]) == "data" {
			break
		}
		if string(head[at:at+4]) == "fmt " {
			return slices.Contains(tags, le.Uint16(head[at+8:]))
		}
		size := int64(le.Uint32(head[at+4:]))
		at += 8 + size + size%2
	}
	return false
}

func isRIFF(head []byte) bool {
	return len(head) == 12 && bytes.HasPrefix(head, []byte("RIFF")) && bytes.HasSuffix(head, []byte("WAVE"))
}

// readHeader walks the chunks up to the first code.
func readHeader(in *stream.Input) (header, error) {
	if head, _ := in.Peek(12); !isRIFF(head) {
		return header{}, errors.New("the input is not a WAV file")
	}
	h := header{frames: -1}
	for skip := int64(12); ; {
		if err := in.Skip(skip); err != nil {
			return h, err
		}
		var chunk struct {
			ID   [4]byte
			Size uint32
		}
		err := binary.Read(in, le, &chunk)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("the WAV file is cut short: it ends before its codes begin")
		}
		if err != nil {
			return h, err
		}
		if string(chunk.ID[:]) == "data" {
			return h, h.settle(chunk.Size)
		}
		body, _ := in.Peek(int(min(chunk.Size, 4096))) // the next Read reports a failure
		switch id := string(chunk.ID[:]); {
		case id == "fmt ":
			if h.bits, err = parseFormat(body); err != nil {
				return h, err
			}
		case id == "LIST":
			h.dialect = cmp.Or(h.dialect, dialectOf(body))
		case id == "fact" && len(body) >= 4:
			h.frames = int64(le.Uint32(body))
		}
		skip = int64(chunk.Size) + int64(chunk.Size%2)
	}
}

// dialectOf looks in a LIST chunk for the name of the software that made the file.
func dialectOf(list []byte) Dialect {
	_, software, _ := bytes.Cut(list, []byte("ISFT"))
	switch name := string(software[min(4, len(software)):]); {
	case strings.HasPrefix(name, "Lavf"), strings.HasPrefix(name, ourName+string(FFmpeg)):
		return FFmpeg
	case strings.HasPrefix(name, ourName+string(ITU)):
		return ITU
	}
	return ""
}

// settle works out the length from the size of the data. The fact chunk is
// believed only where it discounts the padding at the end.
func (h *header) settle(size uint32) error {
	if h.bits == 0 {
		return errors.New("the WAV file has no fmt chunk before its data")
	}
	held := 8 * int64(size) / int64(h.bits)
	switch {
	case size == unknownSize, size == 0 && h.frames != 0:
		h.frames = -1
	case h.frames < 0, h.frames > held, h.frames <= held-8:
		h.frames = held
	}
	return nil
}

// parseFormat returns the width of a code. Some recorders state the width of the
// decoded samples instead, so the byte rate comes first.
func parseFormat(body []byte) (int, error) {
	var f format
	if _, err := binary.Decode(body, le, &f); err != nil {
		return 0, fmt.Errorf("the WAV fmt chunk has %d bytes, and needs at least 16", len(body))
	}
	if !slices.Contains(tags, f.Tag) {
		return 0, fmt.Errorf("the WAV file does not hold G.726 (its format tag is 0x%04X)", f.Tag)
	}
	if f.Rate != Rate || f.Channels != 1 {
		return 0, fmt.Errorf("G.726 is 8000 Hz mono, and the WAV header says %d Hz with %d channels; "+
			"convert it with: ffmpeg -i INPUT -c:a pcm_s16le OUTPUT.wav", f.Rate, f.Channels)
	}
	for _, bits := range []uint32{f.ByteRate / (Rate / 8), uint32(f.Bits)} {
		if bits >= adpcm.MinBits && bits <= adpcm.MaxBits {
			return int(bits), nil
		}
	}
	return 0, fmt.Errorf("the WAV header says %d bits a sample and %d bytes a second, and G.726 has neither", f.Bits, f.ByteRate)
}

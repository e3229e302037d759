// Package flacfile reads and writes FLAC (RFC 9639) through mewkiz/flac, which
// codes the frames. The metadata blocks are handled here, so that they pass
// through unparsed and no size in them is trusted.
package flacfile

import (
	"crypto/md5"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"slices"
	"strconv"
	"strings"

	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
)

// What a FLAC file can hold here. The format allows 32 bits, but mewkiz/flac,
// ffmpeg 5 and sox do not.
const (
	MaxChannels = 8
	MaxBits     = 24
	MaxRate     = 655350
	// MaxTags is the most that is kept of comments and pictures, in bytes.
	MaxTags = 960 << 10
)

// A Header is all that a FLAC file holds but its samples.
type Header struct {
	Rate     uint32
	Channels int
	Bits     int
	// Mask has a bit for the loudspeaker of each channel, as in WAV.
	Mask uint32
	// Comments are tags of the form NAME=value.
	Comments []string
	// Blocks are pictures, cue sheets and applications' data: a type, then a body.
	Blocks [][]byte
}

// DefaultMask returns the loudspeakers that FLAC assumes for 1 to 8 channels.
func DefaultMask(channels int) uint32 {
	return [MaxChannels]uint32{0x4, 0x3, 0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F}[channels-1]
}

// Keepable reports whether a block of this type is carried through a round trip as it is.
func Keepable(blockType byte) bool {
	t := meta.Type(blockType)
	return t == meta.TypeApplication || t == meta.TypeCueSheet || t == meta.TypePicture
}

const (
	maskComment = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK="
	lastBlock   = 0x80
)

// parseComments reads a VORBIS_COMMENT block: the encoder's name, a count, and
// that many comments. Each string follows its length.
func (h *Header) parseComments(body []byte) error {
	for i := 0; len(body) >= 4; i++ {
		size := int64(binary.LittleEndian.Uint32(body))
		if body = body[4:]; i == 1 {
			continue
		}
		if size > int64(len(body)) {
			return errors.New("a comment overruns its block")
		}
		comment := string(body[:size])
		body = body[size:]
		if mask, ok := strings.CutPrefix(strings.ToUpper(comment), maskComment); ok {
			if bits, err := strconv.ParseUint(mask, 0, 32); err == nil {
				h.Mask = uint32(bits)
			}
		} else if i > 0 && comment != "" {
			h.Comments = append(h.Comments, comment)
		}
	}
	return nil
}

// marshal returns all that precedes the frames. A length or a sum of 0 is unknown.
func (h *Header) marshal(frames int64, sum []byte) []byte {
	be, le := binary.BigEndian, binary.LittleEndian
	if frames < 0 || frames >= 1<<36 {
		frames = 0
	}
	info := be.AppendUint16(be.AppendUint16([]byte{byte(meta.TypeStreamInfo)}, blockSize), blockSize)
	info = append(info, 0, 0, 0, 0, 0, 0) // the sizes of the smallest and largest frame
	info = be.AppendUint64(info, uint64(h.Rate)<<44|uint64(h.Channels-1)<<41|uint64(h.Bits-1)<<36|uint64(frames))
	info = append(info, sum...)

	comments := h.Comments
	if h.Mask != DefaultMask(h.Channels) {
		comments = append(slices.Clip(comments), fmt.Sprintf("%s0x%04X", maskComment, h.Mask))
	}
	tags := append(le.AppendUint32([]byte{byte(meta.TypeVorbisComment)}, 4), "nutc"...)
	tags = le.AppendUint32(tags, uint32(len(comments)))
	for _, comment := range comments {
		tags = append(le.AppendUint32(tags, uint32(len(comment))), comment...)
	}

	out := []byte("fLaC")
	blocks := append([][]byte{info, tags}, h.Blocks...)
	for i, block := range blocks {
		kind := uint32(block[0])
		if i == len(blocks)-1 {
			kind |= lastBlock
		}
		out = append(be.AppendUint32(out, kind<<24|uint32(len(block)-1)), block[1:]...)
	}
	return out
}

// A digest is the MD5 sum of a stream's samples.
type digest struct {
	hash.Hash
	buf []byte
}

func newDigest() digest { return digest{Hash: md5.New()} }

func (d *digest) add(channels []*frame.Subframe, bits int) {
	d.buf = d.buf[:0]
	spare := 4 - (bits+7)/8
	for i := range channels[0].Samples {
		for _, channel := range channels {
			d.buf = binary.LittleEndian.AppendUint32(d.buf, uint32(channel.Samples[i]))
			d.buf = d.buf[:len(d.buf)-spare]
		}
	}
	d.Write(d.buf)
}

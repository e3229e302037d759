// Package wavfile reads and writes WAV files as real programs save them: RIFF,
// RIFX, RF64 and Wave64, with the plain or the extensible header, from a file or from a
// pipe whose writer could not know the length.
//
// The chunks are walked here because go-audio/wav needs to seek, trusts every
// size, and takes all samples for integers.
package wavfile

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/pcm"
)

// A Header is all that a WAV file holds but its samples.
type Header struct {
	Rate     uint32
	Channels int
	Layout   pcm.Layout
	// Extensible selects WAVE_FORMAT_EXTENSIBLE even where the plain header would do.
	Extensible bool
	// Mask has a bit for the loudspeaker of each channel, or is 0.
	Mask uint32
	// Ambisonic says that the channels are B-format.
	Ambisonic bool
	// Chunks are the tags, markers and so on.
	Chunks []Chunk
}

// A Chunk is a named part of a RIFF file.
type Chunk struct {
	ID   string // four characters
	Body []byte
}

// Format tags, from RFC 2361.
const (
	tagPCM        = 0x0001
	tagFloat      = 0x0003
	tagALaw       = 0x0006
	tagMuLaw      = 0x0007
	tagExtensible = 0xFFFE
)

var encodings = map[uint16]codec.Encoding{
	tagPCM: codec.Integer, tagFloat: codec.Float, tagALaw: codec.ALaw, tagMuLaw: codec.MuLaw,
}

var compressed = map[uint16]string{
	0x0002: "Microsoft ADPCM", 0x0010: "OKI ADPCM", 0x0011: "IMA ADPCM", 0x0020: "Yamaha ADPCM",
	0x0022: "TrueSpeech", 0x0031: "GSM 6.10", 0x0050: "MPEG audio", 0x0055: "MP3", 0x0065: "G.722",
	0x0092: "AC-3", 0x00FF: "AAC", 0x0160: "WMA", 0x0161: "WMA", 0x028F: "G.722", 0x2000: "AC-3",
	0x0014: "G.726", 0x0040: "G.726", 0x0045: "G.726", 0x0064: "G.726",
	0x2001: "DTS", 0x566F: "Vorbis", 0xF1AC: "FLAC",
}

// An extensible header's subformat is a GUID: a format tag, then one of these.
const (
	standardGUID  = "\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"
	ambisonicGUID = "\x00\x00\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\x00\x00\x00"
)

// ConvertAdvice is the way to a file that is read here. Only 64-bit floats keep
// whatever ffmpeg decodes: 32-bit integers, and floats beyond full scale.
const ConvertAdvice = "convert it with: ffmpeg -i INPUT -c:a pcm_f64le -rf64 auto OUTPUT.wav"

// parseFormat reads the body of a fmt chunk. The byte rate is never needed, and
// often wrong, so it is ignored.
func (h *Header) parseFormat(body []byte, order binary.ByteOrder) error {
	if len(body) < 16 {
		return fmt.Errorf("the WAV fmt chunk has %s, and needs at least 16", plural.Count(len(body), "byte"))
	}
	tag, align, stored := order.Uint16(body), int(order.Uint16(body[12:])), int(order.Uint16(body[14:]))
	h.Channels, h.Rate = int(order.Uint16(body[2:])), order.Uint32(body[4:])
	bits := stored
	if h.Extensible = tag == tagExtensible; h.Extensible {
		if len(body) < 40 {
			return fmt.Errorf("the extensible WAV fmt chunk has %d bytes, and needs 40", len(body))
		}
		if valid := int(order.Uint16(body[18:])); valid != 0 {
			bits = valid
		}
		h.Mask, tag = order.Uint32(body[20:]), order.Uint16(body[24:])
		if tag == 0 { // RIFX writers differ on the GUID's byte order
			tag = order.Uint16(body[26:])
		}
		h.Ambisonic = string(body[32:40]) == ambisonicGUID[6:]
		if !h.Ambisonic && string(body[32:40]) != standardGUID[6:] {
			return fmt.Errorf("the WAV file has the unknown subformat %x; %s", body[24:40], ConvertAdvice)
		}
	}
	encoding, ok := encodings[tag]
	switch {
	case !ok:
		return refuseTag(tag)
	case h.Channels < 1 || h.Channels > codec.MaxChannels:
		return fmt.Errorf("the WAV header says %d channels, and a signal has 1 to %d", h.Channels, codec.MaxChannels)
	case h.Rate == 0:
		return errors.New("the WAV header gives a sample rate of 0")
	}
	width := (stored + 7) / 8
	if slot := align / h.Channels; slot > width && align%h.Channels == 0 && slot <= 4 && stored%8 == 0 {
		if !h.Extensible {
			return fmt.Errorf("the WAV file holds %d-bit PCM in %d-byte slots, and does not say which bytes are used: "+
				"save it again with an extensible header, or strip the header and use ReadOptions.Raw", stored, slot)
		}
		width = slot
	}
	h.Layout = pcm.Layout{Encoding: encoding, Width: width, Bits: bits, BigEndian: order == binary.BigEndian}
	return h.checkLayout(stored)
}

func (h *Header) checkLayout(stored int) error {
	l := &h.Layout
	var fits bool
	switch l.Encoding {
	case codec.Integer:
		l.Unsigned = l.Width == 1
		fits = l.Bits >= 4 && l.Bits <= 8*l.Width && l.Width <= 4
	case codec.Float:
		l.Bits = stored
		fits = stored == 32 || stored == 64
	default:
		l.Bits = 0
		fits = l.Width == 1
	}
	if !fits {
		return fmt.Errorf("the WAV file has %s samples of %s in %s, which are not supported; %s",
			l.Encoding, plural.Count(max(l.Bits, 0), "bit"), plural.Count(l.Width, "byte"), ConvertAdvice)
	}
	return nil
}

func refuseTag(tag uint16) error {
	name, ok := compressed[tag]
	if !ok {
		name = "an unknown format"
	}
	return fmt.Errorf("the WAV file holds %s (format tag 0x%04X), not plain samples; %s", name, tag, ConvertAdvice)
}

// formatChunk is the reverse of parseFormat.
func (h *Header) formatChunk() Chunk {
	l := h.Layout
	var tag uint16
	for t, encoding := range encodings {
		if encoding == l.Encoding {
			tag = t
		}
	}
	padded := l.Encoding == codec.Integer && l.Bits != 8*l.Width
	extensible := h.Extensible || h.Channels > 2 || h.Mask != 0 || h.Ambisonic || padded
	align := h.Channels * l.Width

	body := le.AppendUint16(nil, tag)
	body = le.AppendUint16(body, uint16(h.Channels))
	body = le.AppendUint32(body, h.Rate)
	body = le.AppendUint32(body, uint32(min(uint64(h.Rate)*uint64(align), unknownSize)))
	body = le.AppendUint16(body, uint16(align))
	body = le.AppendUint16(body, uint16(8*l.Width))
	switch {
	case extensible:
		valid, guid := 8*l.Width, standardGUID
		if padded {
			valid = l.Bits
		}
		if h.Ambisonic {
			guid = ambisonicGUID
		}
		le.PutUint16(body, tagExtensible)
		body = le.AppendUint16(body, 22) // bytes that follow
		body = le.AppendUint16(body, uint16(valid))
		body = le.AppendUint32(body, h.Mask)
		body = append(le.AppendUint16(body, tag), guid...)
	case tag != tagPCM:
		body = le.AppendUint16(body, 0)
	}
	return Chunk{"fmt ", body}
}

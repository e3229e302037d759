// Package g726file reads and writes G.726 as other programs store it: with no
// header, in either bit order, or in a WAV file.
//
// These are one unbroken run of codes from the standard's reset state, where
// the g726 mode of a .nutc file starts again at each block.
package g726file

import (
	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

const (
	// Rate is the only sample rate that G.726 is defined for.
	Rate = 8000
	// DefaultBits makes 32 kbit/s, which is also what ffmpeg assumes.
	DefaultBits = 4
)

// A Kind is a way to store the codes. The names are ffmpeg's.
type Kind string

const (
	// BigEndian has no header, and fills each byte from its highest bit.
	BigEndian Kind = "g726"
	// LittleEndian has no header, and fills each byte from its lowest bit, as RTP
	// does (RFC 3551, 4.5.4).
	LittleEndian Kind = "g726le"
	// WAV is BigEndian in a WAV file.
	WAV Kind = "wav"
)

// A Dialect is one of the two forms of G.726's arithmetic that are in use.
type Dialect string

const (
	// ITU is the standard, bit for bit.
	ITU Dialect = "itu"
	// FFmpeg is as [adpcm.Decoder.MatchFFmpeg] describes.
	FFmpeg Dialect = "ffmpeg"
)

// Options say how a file is stored and what is on its other side.
type Options struct {
	Kind Kind
	// Bits is the width of a code, 2 to 5. Zero takes it from a WAV file's header,
	// and is otherwise DefaultBits.
	Bits int
	// Law is codec.MuLaw or codec.ALaw to pass samples through G.711 on their way
	// into a Writer or out of a Reader. Anything else leaves them linear.
	Law codec.Encoding
	// Dialect is whose arithmetic to follow. If it is empty, a WAV file that names
	// ffmpeg as its maker is read as FFmpeg, and all else is ITU.
	Dialect Dialect
	Warn    stream.Warner
}

// isFFmpeg reports whether the dialect is ffmpeg's. It warns where none was
// chosen and the wrong one would ruin the sound.
func (o *Options) isFFmpeg() bool {
	if o.Dialect == "" && o.Bits == adpcm.MaxBits {
		o.Warn.Warnf("following the ITU's standard, which ffmpeg departs from at 40 kbit/s: " +
			"for a file that goes to or comes from ffmpeg, use G726Options.Dialect ffmpeg")
	}
	return o.Dialect == FFmpeg
}

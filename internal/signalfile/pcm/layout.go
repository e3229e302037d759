// Package pcm converts between stored samples and the codec's float64 values.
// It is all there is to a raw stream, and the inside of a WAV file.
package pcm

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
)

// A Layout is the way that one sample is stored.
type Layout struct {
	Encoding codec.Encoding
	// Width is the number of bytes: 1 to 4 for integers, 4 or 8 for floats and
	// 1 for G.711.
	Width int
	// Bits is as in [codec.Format]. Integers fill their width from the top.
	Bits      int
	BigEndian bool
	// Unsigned integers are stored with half their range added.
	Unsigned bool
}

// Names lists the layouts of raw streams, spelled as ffmpeg's -f spells them.
// Encoded files hold an index into this list, so it only ever grows at the end.
var Names = []string{
	"s16le", "s16be", "s24le", "s24be", "s32le", "s32be", "s8", "u8",
	"u16le", "u16be", "u24le", "u24be", "u32le", "u32be",
	"f32le", "f32be", "f64le", "f64be", "mulaw", "alaw",
}

// Parse returns the layout that has one of the [Names].
func Parse(name string) (Layout, error) {
	switch {
	case !slices.Contains(Names, name):
		return Layout{}, fmt.Errorf("%q is not a raw sample format: use one of %s", name, strings.Join(Names, ", "))
	case name == "mulaw" || name == "alaw":
		return Layout{Encoding: codec.Encoding(name), Width: 1}, nil
	}
	l := Layout{Encoding: codec.Integer, BigEndian: strings.HasSuffix(name, "be"), Unsigned: name[0] == 'u'}
	if name[0] == 'f' {
		l.Encoding = codec.Float
	}
	for _, digit := range strings.Trim(name, "suflbe") {
		l.Bits = 10*l.Bits + int(digit-'0')
	}
	l.Width = l.Bits / 8
	return l, nil
}

// For returns the narrowest little-endian layout that holds any sample of f.
// As in WAV, one-byte integers are unsigned.
func For(f codec.Format) Layout {
	switch f.Encoding {
	case codec.Table:
		return Layout{Encoding: codec.Float, Width: 8, Bits: 64}
	case codec.MuLaw, codec.ALaw:
		return Layout{Encoding: f.Encoding, Width: 1}
	}
	return Layout{Encoding: f.Encoding, Width: (f.Bits + 7) / 8, Bits: f.Bits, Unsigned: f.Bits <= 8}
}

// Name returns the one of the [Names] that reads samples of this layout.
func (l Layout) Name() string {
	kind, order := "s", "le"
	switch {
	case l.Encoding == codec.MuLaw || l.Encoding == codec.ALaw:
		return string(l.Encoding)
	case l.Encoding == codec.Float:
		kind = "f"
	case l.Unsigned:
		kind = "u"
	}
	if l.Width == 1 {
		order = ""
	} else if l.BigEndian {
		order = "be"
	}
	return fmt.Sprint(kind, 8*l.Width, order)
}

// FullScale returns the value that stands for the loudest sample.
func (l Layout) FullScale() float64 {
	switch l.Encoding {
	case codec.Integer:
		return float64(int64(1) << (l.Bits - 1))
	case codec.MuLaw, codec.ALaw:
		return 1 << 15
	}
	return 1
}

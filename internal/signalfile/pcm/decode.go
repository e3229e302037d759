package pcm

import (
	"encoding/binary"
	"math"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
)

// muLawMinusZero is the second of µ-law's two codes for silence. It is read as
// −0, so that it can be written back.
const muLawMinusZero = 0x7F

var muLawLevels, aLawLevels = func() (mu, a [256]float64) {
	for code := range 256 {
		mu[code] = float64(adpcm.DecodeMuLaw(byte(code)))
		a[code] = float64(adpcm.DecodeALaw(byte(code)))
	}
	mu[muLawMinusZero] = math.Copysign(0, -1)
	return mu, a
}()

// Decode fills dst from the len(dst) samples in src. It reports whether any
// integer had a bit set below its valid bits.
func (l Layout) Decode(dst []float64, src []byte) (strayBits bool) {
	src = src[:len(dst)*l.Width]
	done := l.widen(dst, src)
	dst, src = dst[done:], src[done*l.Width:]
	switch {
	case l == s16le:
		decode16(dst, src)
	case l.Encoding == codec.Integer:
		return l.decodeIntegers(dst, src)
	case l.Encoding == codec.MuLaw:
		lookUp(dst, src, &muLawLevels)
	case l.Encoding == codec.ALaw:
		lookUp(dst, src, &aLawLevels)
	case l.Width == 4:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(l.word(src[4*i:])))
		}
	case l.BigEndian:
		for i := range dst {
			dst[i] = math.Float64frombits(binary.BigEndian.Uint64(src[8*i:]))
		}
	default:
		for i := range dst {
			dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(src[8*i:]))
		}
	}
	return false
}

func decode16(dst []float64, src []byte) {
	for len(dst) >= 4 && len(src) >= 8 {
		four := binary.LittleEndian.Uint64(src)
		dst[0], dst[1] = float64(int16(four)), float64(int16(four>>16))
		dst[2], dst[3] = float64(int16(four>>32)), float64(int16(four>>48))
		dst, src = dst[4:], src[8:]
	}
	for i := range dst {
		dst[i] = float64(int16(binary.LittleEndian.Uint16(src[2*i:])))
	}
}

func lookUp(dst []float64, codes []byte, levels *[256]float64) {
	for i, code := range codes {
		dst[i] = levels[code]
	}
}

func (l Layout) decodeIntegers(dst []float64, src []byte) (strayBits bool) {
	// Whole words are loaded, with the sample at the top, while they fit in src.
	var last [4]byte
	var seen uint32
	spare, unused, offset := uint(32-8*l.Width)&31, uint(32-l.Bits)&31, l.offset()
	for i := range dst {
		stored := src[i*l.Width:]
		if len(stored) < 4 {
			copy(last[:], stored)
			stored = last[:]
		}
		word := l.word(stored)
		if l.BigEndian {
			word >>= spare
		}
		word = word<<spare ^ offset
		seen |= word
		dst[i] = float64(int32(word) >> unused)
	}
	return seen&(1<<unused-1) != 0
}

func (l *Layout) word(src []byte) uint32 {
	if l.BigEndian {
		return binary.BigEndian.Uint32(src)
	}
	return binary.LittleEndian.Uint32(src)
}

// offset is what turns a sample at the top of a word from signed to stored.
func (l *Layout) offset() uint32 {
	if l.Unsigned {
		return 1 << 31
	}
	return 0
}

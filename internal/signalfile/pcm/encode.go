package pcm

import (
	"encoding/binary"
	"math"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
)

// Changes counts the samples that could not be stored as they were.
type Changes struct {
	Rounded int64 // to the nearest value that can be stored
	Clipped int64 // to full scale
	Missing int64 // NaN, stored as 0
}

// Integer returns the whole number in [−fullScale, fullScale) nearest to v.
func (c *Changes) Integer(v, fullScale float64) int32 {
	nearest := math.RoundToEven(v)
	switch {
	case math.IsNaN(v):
		c.Missing++
		return 0
	case nearest >= fullScale:
		c.Clipped++
		return int32(fullScale - 1)
	case nearest < -fullScale:
		c.Clipped++
		return int32(-fullScale)
	case nearest != v:
		c.Rounded++
	}
	return int32(nearest)
}

// Encode stores the samples of src in dst, and counts those that it changes.
func (l Layout) Encode(dst []byte, src []float64, c *Changes) {
	dst = dst[:len(src)*l.Width]
	done := l.narrow(dst, src)
	dst, src = dst[done*l.Width:], src[done:]
	switch {
	case l == s16le:
		encode16(dst, src, c)
	case l.Encoding == codec.Integer:
		fullScale, unused, offset := l.FullScale(), uint(32-l.Bits), l.offset()
		for i, v := range src {
			l.put(dst[i*l.Width:], uint64(uint32(c.Integer(v, fullScale))<<unused^offset)<<32)
		}
	case l.Encoding == codec.MuLaw:
		compand(dst, src, adpcm.EncodeMuLaw, &muLawLevels, c)
		for i, v := range src {
			if v == 0 && math.Signbit(v) {
				dst[i] = muLawMinusZero
			}
		}
	case l.Encoding == codec.ALaw:
		compand(dst, src, adpcm.EncodeALaw, &aLawLevels, c)
	case l.Width == 4:
		for i, v := range src {
			if float64(float32(v)) != v && !math.IsNaN(v) {
				c.Rounded++
				v = max(-math.MaxFloat32, min(v, math.MaxFloat32))
			}
			l.put(dst[4*i:], uint64(math.Float32bits(float32(v)))<<32)
		}
	default:
		for i, v := range src {
			l.put(dst[8*i:], math.Float64bits(v))
		}
	}
}

func encode16(dst []byte, src []float64, c *Changes) {
	for i, v := range src {
		// The conversion of a v out of range depends on the CPU, but no result
		// of it passes the comparison.
		n := int16(int32(v))
		if float64(n) != v {
			n = int16(c.Integer(v, 1<<15))
		}
		binary.LittleEndian.PutUint16(dst[2*i:], uint16(n))
	}
}

func compand(codes []byte, src []float64, encode func(int16) byte, levels *[256]float64, c *Changes) {
	for i, v := range src {
		before := *c
		codes[i] = encode(int16(c.Integer(v, 1<<15)))
		if *c == before && levels[codes[i]] != v {
			c.Rounded++
		}
	}
}

// put stores the top Width bytes of word. It may spoil the bytes after them.
func (l *Layout) put(dst []byte, word uint64) {
	var last [8]byte
	into := dst
	if len(dst) < 8 {
		into = last[:]
	}
	if l.BigEndian {
		binary.BigEndian.PutUint64(into, word)
	} else {
		binary.LittleEndian.PutUint64(into, word>>(64-8*l.Width))
	}
	if len(dst) < 8 {
		copy(dst, last[:])
	}
}

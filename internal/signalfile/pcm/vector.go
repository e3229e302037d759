package pcm

import (
	"unsafe"

	"github.com/nutc/nutc/codec"
)

// The usual layouts, which have vector code.
var (
	s16le = Layout{Encoding: codec.Integer, Width: 2, Bits: 16}
	s24le = Layout{Encoding: codec.Integer, Width: 3, Bits: 24}
)

// lanes is the most samples that a kernel takes at a time.
const lanes = 16

// widen decodes as many of the first samples as vector code can, and counts them.
func (l Layout) widen(dst []float64, src []byte) (done int) {
	switch done = l.inVectors(len(dst)); {
	case done == 0:
	case l == s16le:
		widen16(dst[:done], firstWord(src))
	default:
		widen24(dst[:done], firstWord(src))
	}
	return done
}

// narrow is the reverse. It stops short of any sample that would be changed.
func (l Layout) narrow(dst []byte, src []float64) (done int) {
	switch n := l.inVectors(len(src)); {
	case n == 0:
		return 0
	case l == s16le:
		return narrow16(src[:n], firstWord(dst))
	default:
		return narrow24(src[:n], firstWord(dst))
	}
}

// inVectors returns how many of n samples a kernel can take.
func (l Layout) inVectors(n int) int {
	switch {
	case vectorised && l == s16le:
		return n &^ (lanes - 1)
	case vectorised && l == s24le: // two samples hold the word that it touches beyond them
		return max(0, n-2) &^ (lanes - 1)
	default:
		return 0
	}
}

func firstWord(stored []byte) *uint32 { return (*uint32)(unsafe.Pointer(&stored[0])) }

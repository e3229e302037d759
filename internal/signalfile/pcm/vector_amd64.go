//go:build !purego

package pcm

import "golang.org/x/sys/cpu"

//go:generate go run ./gen -out avx2_amd64.s -stubs avx2_amd64.go -pkg pcm

// widen16 converts as many 16-bit samples as vector code can, and counts them.
func widen16(dst []float64, src []byte) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return widen16AVX2(dst, src[:2*len(dst)])
}

// narrow16 is the reverse. It stops short of any sample that does not fit exactly.
func narrow16(dst []byte, src []float64) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return narrow16AVX2(dst[:2*len(src)], src)
}

//go:build !purego

package adpcm

import "golang.org/x/sys/cpu"

//go:generate go run ./internal/gen -out avx2_amd64.s -pkg adpcm

func advance(t *taps, gain, leak, first, second int32, difference, sample tiny) (zeros, all int32) {
	if cpu.X86.HasAVX2 {
		return advanceAVX2(&t.weights[0], gain, leak, first, second, uint32(difference), uint32(sample))
	}
	return advanceGo(t, gain, leak, first, second, difference, sample)
}

//go:noescape
func advanceAVX2(taps *int32, gain, leak, first, second int32, difference, sample uint32) (zeros, all int32)

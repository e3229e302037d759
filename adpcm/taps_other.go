//go:build !amd64 || purego

package adpcm

func advance(t *taps, gain, leak, first, second int32, difference, sample tiny) (zeros, all int32) {
	return advanceGo(t, gain, leak, first, second, difference, sample)
}

//go:build !amd64 || purego

package pcm

// With no vector code, the loops in decode16 and encode16 convert every sample.

func widen16([]float64, []byte) int { return 0 }

func narrow16([]byte, []float64) int { return 0 }

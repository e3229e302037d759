package spool

import (
	"math"
	"slices"
)

// A Mark stands for the first so many frames of an input.
type Mark struct {
	Frames int64
	Hash   uint64
}

// A Fingerprint lets an input be recognised when it is read again from its start.
type Fingerprint struct {
	Mark
	// Earlier has the marks after 1, 4, 16… frames, which soon tell another input apart.
	Earlier []Mark
}

// Add moves f past some whole frames.
func (f *Fingerprint) Add(samples []float64, channels int) {
	for frame := range slices.Chunk(samples, channels) {
		for _, x := range frame {
			const odd = 0x9E3779B97F4A7C15 // 2⁶⁴ over the golden ratio
			f.Hash = (f.Hash ^ math.Float64bits(x)) * odd
			f.Hash ^= f.Hash >> 32
		}
		if f.Frames++; f.Frames == 1<<(2*len(f.Earlier)) {
			f.Earlier = append(slices.Clip(f.Earlier), f.Mark)
		}
	}
}

// Begins reports whether f, which is no longer than whole, may be the start of it.
func (f *Fingerprint) Begins(whole Fingerprint) bool {
	if f.Frames == whole.Frames {
		return f.Mark == whole.Mark
	}
	shared := min(len(f.Earlier), len(whole.Earlier))
	return slices.Equal(f.Earlier[:shared], whole.Earlier[:shared])
}

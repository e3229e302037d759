package multirate

import (
	"slices"
	"sync"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A scratch holds the short tracks of one group. A coder lasts only a block, so
// these are pooled.
type scratch struct {
	wholes []*track.Track
	due    []int32 // the frames of the wholes that have a sample
	parts  []track.Track

	samples []int32
	marks   []bool
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

// gather makes a part of each whole. At the fastest rate that is the whole itself.
func (s *scratch) gather() {
	n := len(s.due)
	s.parts, s.samples, s.marks = s.parts[:0], s.samples[:0], s.marks[:0]
	for _, whole := range s.wholes {
		part := *whole
		if n < len(whole.Output) {
			part.Input, part.Missing = pick(&s.samples, whole.Input, s.due), pick(&s.marks, whole.Missing, s.due)
			part.Output = pick(&s.samples, whole.Output, s.due)
			if !slices.Contains(part.Missing, true) {
				part.Missing = nil
			}
		}
		s.parts = append(s.parts, part)
	}
}

// pick appends some elements to a store, and returns them.
func pick[T int32 | bool](store *[]T, from []T, frames []int32) []T {
	if from == nil {
		return nil
	}
	start := len(*store)
	for _, frame := range frames {
		*store = append(*store, from[frame])
	}
	return slices.Clip((*store)[start:])
}

// scatter gives each whole what a coder made of its part.
func (s *scratch) scatter() {
	for i, whole := range s.wholes {
		part := &s.parts[i]
		if whole.Sent = part.Sent; len(s.due) < len(whole.Output) {
			clear(whole.Output)
			for j, frame := range s.due {
				whole.Output[frame] = part.Output[j]
			}
		}
	}
	clear(s.wholes) // so that the pool keeps no packet alive
	clear(s.parts)
}

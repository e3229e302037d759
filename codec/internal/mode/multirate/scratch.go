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
	subset track.Subset
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

// gather makes a part of each whole. At the fastest rate that is the whole itself.
func (s *scratch) gather() {
	s.subset.Reset(s.due)
	s.parts = s.parts[:0]
	for _, whole := range s.wholes {
		part := *whole
		if len(s.due) < len(whole.Output) {
			if part = s.subset.Gather(whole); !slices.Contains(part.Missing, true) {
				part.Missing = nil
			}
		}
		s.parts = append(s.parts, part)
	}
}

// scatter gives each whole what a coder made of its part.
func (s *scratch) scatter() {
	for i, whole := range s.wholes {
		if part := &s.parts[i]; len(s.due) < len(whole.Output) {
			clear(whole.Output)
			s.subset.Scatter(whole, part)
		} else {
			whole.Sent = part.Sent
		}
	}
	clear(s.wholes) // so that the pool keeps no packet alive
	clear(s.parts)
}

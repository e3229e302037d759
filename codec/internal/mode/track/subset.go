package track

import "slices"

// A Subset makes shorter tracks out of some frames of whole ones, for a coder that is to
// see nothing else. Its zero value is ready to use.
type Subset struct {
	frames  []int32
	samples []int32
	marks   []bool
}

// Reset chooses the frames, and takes back the memory of the tracks that were gathered.
func (s *Subset) Reset(frames []int32) {
	s.frames, s.samples, s.marks = frames, s.samples[:0], s.marks[:0]
}

// Gather returns those frames of a track, on the same stream.
func (s *Subset) Gather(whole *Track) Track {
	part := *whole
	part.Input, part.Output = pick(&s.samples, whole.Input, s.frames), pick(&s.samples, whole.Output, s.frames)
	part.Missing, part.Series, part.Sent = pick(&s.marks, whole.Missing, s.frames), nil, 0
	return part
}

// Scatter gives a track what a coder has made of its part.
func (s *Subset) Scatter(whole, part *Track) {
	whole.Sent += part.Sent
	for i, frame := range s.frames {
		whole.Output[frame] = part.Output[i]
	}
}

// pick appends some elements to a store, and returns them.
func pick[T int32 | bool](store *[]T, from []T, frames []int32) []T {
	if from == nil {
		return nil
	}
	start := len(*store)
	*store = slices.Grow(*store, len(frames))[:start+len(frames)]
	picked := slices.Clip((*store)[start:])
	for i, frame := range frames {
		picked[i] = from[frame]
	}
	return picked
}

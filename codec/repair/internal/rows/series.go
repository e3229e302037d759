package rows

import "slices"

// seriesKey is the key of the note that names a frame's series.
const seriesKey = 0

// A Series is those frames of a buffer that come from one sensor.
type Series struct {
	Name   string
	buffer *Buffer
	frames []int // nil for all of them
}

// Split returns the series of a long table in order of appearance, or else the
// whole buffer as one.
func (b *Buffer) Split(long bool) []Series {
	if !long {
		return []Series{{buffer: b}}
	}
	var all []Series
	places := map[string]int{}
	for frame := range b.Frames() {
		var name string
		if notes := b.NotesOf(frame, frame+1); len(notes) > 0 && notes[0].Key == seriesKey {
			name = notes[0].Text
		}
		place, seen := places[name]
		if !seen {
			place, places[name] = len(all), len(all)
			all = append(all, Series{Name: name, buffer: b})
		}
		all[place].frames = append(all[place].frames, frame)
	}
	return all
}

// Len returns the number of frames.
func (s Series) Len() int { return s.Before(s.buffer.Frames()) }

// Before returns how many of the frames come before one of the buffer's.
func (s Series) Before(frame int) int {
	if s.frames != nil {
		frame, _ = slices.BinarySearch(s.frames, frame)
	}
	return frame
}

// Frame returns where frame i of the series is in the buffer.
func (s Series) Frame(i int) int {
	if s.frames == nil {
		return i
	}
	return s.frames[i]
}

// At returns one sample.
func (s Series) At(i, channel int) float64 {
	return s.buffer.Samples[s.Frame(i)*s.buffer.Width+channel]
}

// Column returns a copy of one channel of the frames from start up to end.
func (s Series) Column(channel, start, end int) []float64 {
	column := make([]float64, end-start)
	for i := range column {
		column[i] = s.At(start+i, channel)
	}
	return column
}

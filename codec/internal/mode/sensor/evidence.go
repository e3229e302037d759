package sensor

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// Evidence is the input that an encoder makes its plans from: the block, or on a
// live link its last few thousand frames.
type evidence struct {
	frames  int // taken in so far
	due     int // the plans are made again when frames has reached this
	inputs  [][]int32
	missing [][]bool
}

const (
	firstLook  = 128  // frames: fewer than this tell nothing
	shortLook  = 24   // but a short block may have no more
	keptFrames = 4096 // at least, and at most twice that
)

// clone shares the samples. Both copies only append, and of an encoder's attempts
// at a packet only the last lives on.
func (e evidence) clone() evidence {
	e.inputs, e.missing = slices.Clone(e.inputs), slices.Clone(e.missing)
	return e
}

// add takes in a call's tracks.
func (e *evidence) add(tracks []track.Track) {
	if e.inputs == nil {
		e.inputs, e.missing = make([][]int32, len(tracks)), make([][]bool, len(tracks))
	}
	keep := max(firstLook, min(keptFrames, 1<<20/len(tracks)))
	for i, t := range tracks {
		if had := len(e.inputs[i]); had > 2*keep {
			e.inputs[i], e.missing[i] = slices.Clone(e.inputs[i][had-keep:]), slices.Clone(e.missing[i][had-keep:])
		}
		e.inputs[i] = append(e.inputs[i], t.Input...)
		if t.Missing == nil {
			e.missing[i] = append(e.missing[i], make([]bool, len(t.Input))...)
		}
		e.missing[i] = append(e.missing[i], t.Missing...)
	}
}

// tracks returns all that is kept, at the steps of the latest tracks.
func (e *evidence) tracks(latest []track.Track) []track.Track {
	tracks := slices.Clone(latest)
	for i := range tracks {
		if tracks[i].Input, tracks[i].Missing = e.inputs[i], nil; slices.Contains(e.missing[i], true) {
			tracks[i].Missing = e.missing[i]
		}
	}
	return tracks
}

// excerpts is how many stretches a sample of a long track is made of.
const excerpts = 8

// A sample is a track for trials, with buffers of its own.
type sample struct {
	track.Track
	input   []int32
	missing []bool
}

// take fills s with so many frames from all over a track. If they are to be seamless,
// each stretch is moved up or down to meet the one before, since a jump that the track
// does not have would upset a linear predictor.
func (s *sample) take(t *track.Track, frames int, seamless bool) *track.Track {
	stream, output := s.Stream, s.Output
	if stream == nil {
		stream, output = new(track.Stream), make([]int32, frames)
	}
	s.Track = *t
	s.Stream, s.Output = stream, output
	if s.Encoder.Reset(); frames == len(t.Input) {
		return &s.Track
	}
	s.input, s.missing = slices.Grow(s.input[:0], frames), s.missing[:0]
	for k := range excerpts {
		at, length := len(s.input), frames*(k+1)/excerpts-len(s.input)
		from := at + (len(t.Input)-frames)*(2*k+1)/(2*excerpts)
		var offset int64
		if seamless && at > 0 && t.Missing == nil {
			offset, s.Bits = int64(s.input[at-1])-int64(t.Input[from-1]), min(32, t.Bits+3)
		}
		for _, x := range t.Input[from:][:length] {
			s.input = append(s.input, int32(max(math.MinInt32, min(math.MaxInt32, int64(x)+offset))))
		}
		if t.Missing != nil {
			s.missing = append(s.missing, t.Missing[from:][:length]...)
			s.Missing = s.missing
		}
	}
	s.Input = s.input
	return &s.Track
}

// bitWorth is the squared error, in steps, that one bit takes away.
const bitWorth = 0.12

// costOf returns the bits of a coded sample. Where only squared error counts, it
// adds that error's worth in bits.
func costOf(t *track.Track) float64 {
	bits := float64(8 * len(t.Encoder.Finish()))
	if t.Bounded {
		return bits
	}
	var noise float64
	for i, x := range t.Input {
		if miss := float64(x) - float64(t.Output[i]); t.Known(i) {
			noise += float64(miss * miss)
		}
	}
	return bits + noise/(bitWorth*t.Step*t.Step)
}

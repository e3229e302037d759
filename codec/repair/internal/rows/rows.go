// Package rows holds frames on their way through a repair, together with their
// notes, and tells apart the series of a long table.
package rows

import (
	"io"
	"slices"
	"sort"

	"github.com/nutc/nutc/codec"
)

// A Reader gives whole frames. If it has a method Notes, as a decoder does, their
// notes are taken too.
type Reader interface {
	Read(samples []float64) (int, error)
}

const (
	// maxNoteBytes bounds the memory of a buffer's notes.
	maxNoteBytes = 16 << 20
	noteOverhead = 32 // bytes
	// readSamples is the most that are asked of a source at once.
	readSamples = 1 << 14
)

// A Buffer is a run of frames. Its notes count from the first of them.
type Buffer struct {
	Width   int
	Samples []float64
	Notes   []codec.Note

	noteBytes int
}

// Frames returns how many the buffer holds.
func (b *Buffer) Frames() int { return len(b.Samples) / b.Width }

// Frame returns the samples of one.
func (b *Buffer) Frame(i int) []float64 { return b.Samples[i*b.Width:][:b.Width] }

// NotesOf returns the notes of the frames from start up to end.
func (b *Buffer) NotesOf(start, end int) []codec.Note {
	find := func(frame int) int {
		return sort.Search(len(b.Notes), func(i int) bool { return b.Notes[i].Frame >= frame })
	}
	return b.Notes[find(start):find(end)]
}

// Full reports whether the buffer has so many frames, or else so much text that
// fewer must do.
func (b *Buffer) Full(frames int) bool {
	return b.Frames() >= frames || b.noteBytes > maxNoteBytes && b.Frames() >= 8
}

// Load reads from source once, so that the buffer has at most so many frames.
func (b *Buffer) Load(source Reader, frames int) error {
	had, room := len(b.Samples), min(frames-b.Frames(), max(readSamples/b.Width, 1))*b.Width
	if had+room > cap(b.Samples) {
		b.Samples = append(make([]float64, 0, min(4*(had+room), frames*b.Width)), b.Samples...)
	}
	n, err := source.Read(b.Samples[had : had+room])
	if noted, ok := source.(interface{ Notes() []codec.Note }); ok && n > 0 {
		b.note(noted.Notes(), had/b.Width)
	}
	b.Samples = b.Samples[:had+n]
	return err
}

func (b *Buffer) note(notes []codec.Note, shift int) {
	for _, note := range notes {
		note.Frame += shift
		b.Notes, b.noteBytes = append(b.Notes, note), b.noteBytes+noteOverhead+len(note.Text)
	}
}

// Copy appends the frames of another buffer from start up to end.
func (b *Buffer) Copy(other *Buffer, start, end int) {
	b.note(other.NotesOf(start, end), b.Frames()-start)
	b.Samples = append(b.Samples, other.Samples[start*b.Width:end*b.Width]...)
}

// Drop removes the first frames.
func (b *Buffer) Drop(frames int) {
	kept := b.NotesOf(frames, b.Frames())
	b.Samples, b.Notes, b.noteBytes = slices.Delete(b.Samples, 0, frames*b.Width), b.Notes[:0], 0
	b.note(kept, -frames)
}

// A Stage is a [Reader] of frames that are made a batch at a time.
type Stage struct {
	next  func(out *Buffer) error
	out   Buffer
	given int
	notes []codec.Note
	err   error
}

// NewStage returns a stage whose batches next appends to out. The frames that
// come with an error are read before it.
func NewStage(width int, next func(out *Buffer) error) *Stage {
	return &Stage{next: next, out: Buffer{Width: width}}
}

// Read reads whole frames.
func (s *Stage) Read(samples []float64) (int, error) {
	if s.notes = s.notes[:0]; len(samples) < s.out.Width {
		return 0, io.ErrShortBuffer
	}
	for s.given == s.out.Frames() {
		if s.err != nil {
			return 0, s.err
		}
		s.out.Drop(s.given)
		s.given, s.err = 0, s.next(&s.out)
	}
	start := s.given
	s.given = min(start+len(samples)/s.out.Width, s.out.Frames())
	for _, note := range s.out.NotesOf(start, s.given) {
		note.Frame -= start
		s.notes = append(s.notes, note)
	}
	return copy(samples, s.out.Samples[start*s.out.Width:s.given*s.out.Width]), nil
}

// Notes returns those of the frames that the last Read gave.
func (s *Stage) Notes() []codec.Note { return s.notes }

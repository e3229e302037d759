package cli

import "github.com/nutc/nutc/codec"

// NotesOf returns the notes of the frames that a source last gave, if it has any.
func NotesOf(source interface{ Read([]float64) (int, error) }) []codec.Note {
	if noted, ok := source.(interface{ Notes() []codec.Note }); ok {
		return noted.Notes()
	}
	return nil
}

// Notes returns the notes of the frames that the last Read gave.
func (s *Signal) Notes() []codec.Note { return NotesOf(s.Source) }

// A Sink takes the samples of a signal, whole frames at a time.
type Sink interface{ Write(samples []float64) error }

// Annotated returns a function for [Pump] that hands a sink the source's notes, and
// then calls write, which is one of the sink's methods.
func Annotated(sink Sink, source Source, write func([]float64) error) func([]float64) error {
	annotator, ok := sink.(interface{ Annotate([]codec.Note) })
	if !ok {
		return write
	}
	return func(samples []float64) error {
		annotator.Annotate(NotesOf(source))
		return write(samples)
	}
}

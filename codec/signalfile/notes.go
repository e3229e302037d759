package signalfile

import "github.com/nutc/nutc/codec"

// Notes returns the notes of the frames that the last Read or ReadAll gave: a
// table's text, and whatever else its samples do not say. Pass them on with the
// samples, to an encoder's or a [Writer]'s Annotate, and every byte comes back.
// They are valid until the next Read.
func (r *Reader) Notes() []codec.Note { return r.notes }

// collectNotes adds the notes of a read that began at a frame, and returns the bytes of their text.
func (r *Reader) collectNotes(frame int) (size int) {
	if source, ok := r.samples.(interface{ Notes() []codec.Note }); ok {
		r.notes, size = appendNotes(r.notes, source.Notes(), frame)
	}
	return size
}

func appendNotes(dst, notes []codec.Note, frame int) (all []codec.Note, size int) {
	for _, note := range notes {
		note.Frame += frame
		dst, size = append(dst, note), size+len(note.Text)
	}
	return dst, size
}

// Annotate gives the notes of the frames of the next Write, as [Reader.Notes] or
// a decoder returned them. They must not change before then. A kind of file that
// has no place for them leaves them out, with a warning.
func (w *Writer) Annotate(notes []codec.Note) {
	if sink, ok := w.sink.(interface{ Annotate([]codec.Note) }); ok {
		sink.Annotate(notes)
	}
}

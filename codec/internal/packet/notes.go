package packet

import "github.com/nutc/nutc/codec/internal/notes"

// Annotate adds a note, whose frame counts from p's first. Notes come in order.
func (p *Outgoing) Annotate(n notes.Note) {
	if len(p.notes) == cap(p.notes) { // growing by less would leave several times the list in garbage
		p.notes = withRoom(p.notes, 2*len(p.notes))
	}
	p.notes, p.NoteWeight = append(p.notes, n), p.NoteWeight+notes.Weight(n.Text)
}

// encodeNotes gives p its part of notes, and each frame its series.
func (p *Outgoing) encodeNotes() {
	p.noted = len(p.notes) > 0
	if p.startNotes(); p.noted {
		p.notePart = p.noteCoder.Encode(p.notes, p.series)
	}
	// Growing a new list for each block is slow, but one that is mostly idle is not worth its memory.
	if clear(p.notes); 4*len(p.notes) < cap(p.notes) {
		p.notes = nil
	}
	if p.notes = p.notes[:0]; !p.Live {
		p.noteCoder = nil
	}
}

func (p *Packet) startNotes() {
	if p.Opens && p.Signal.Notes {
		p.noteCoder = new(notes.Coder)
	}
	if p.Signal.Series {
		p.series = append(p.series[:0], make([]uint16, p.Frames)...)
	}
}

// ReadNotes decodes an unmarshalled packet's notes, unless that has been done. A
// few bytes can stand for many notes, so a file's are left until they are wanted.
func (p *Incoming) ReadNotes() (err error) {
	if p.notesRead {
		return nil
	}
	if p.startNotes(); p.noted {
		p.notes, err = p.noteCoder.Decode(p.notePart, p.Frames, p.series)
	}
	if p.notesRead = true; !p.Live {
		p.noteCoder = nil
	}
	return err
}

// TakeNotes returns the notes before a frame that have not been taken yet.
func (p *Incoming) TakeNotes(to int) (taken []notes.Note) {
	n := 0
	for n < len(p.notes) && p.notes[n].Frame < to {
		n++
	}
	if taken, p.notes = p.notes[:n], p.notes[n:]; len(p.notes) == 0 {
		p.notes = nil
	}
	return taken
}

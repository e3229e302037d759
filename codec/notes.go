package codec

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/nutc/nutc/codec/internal/notes"
	"github.com/nutc/nutc/codec/internal/packet"
)

// A Note is text that travels beside a frame, and comes back exactly under every
// target: a cell of a table's text column, say, or an annotation of a recording.
// The [Format] must allow notes.
//
// A list of notes is in order of Frame and then of Key, with at most one for each
// pair. Those of one frame may take up to 4 MiB, and those of one packet up to
// 8 MiB, counting 32 bytes for each besides its text.
type Note struct {
	// Frame counts from the first frame of the call that the note goes with.
	Frame int
	// Key is the caller's, from 0 to [MaxNoteKey]. Each key's texts are modelled
	// apart, so a column of a few labels costs next to nothing.
	Key int
	// Text is any bytes, or none.
	Text string
}

// MaxNoteKey is the highest [Note.Key].
const MaxNoteKey = 4095

// heavyNotes is the weight of notes that ends a block or a window early. With one
// more frame's, they still fit a packet.
const heavyNotes = notes.MaxWeight / 2

// Annotate gives the notes of the frames of the next Write or Preview, which is
// where they are checked. The list must not change until that has returned.
func (e *Encoder) Annotate(list []Note) { e.notes = list }

// Annotate gives the notes of the frames of the next Encode, which is where they
// are checked. The list must not change until that has returned.
func (e *PacketEncoder) Annotate(list []Note) { e.notes = list }

// Notes returns the notes of the frames that the last Read gave. The list is valid
// until the next.
func (d *Decoder) Notes() []Note { return d.notes }

// Notes returns the notes of the frames that the last Decode gave. The list is
// valid until the next.
func (d *PacketDecoder) Notes() []Note { return d.notes }

// checkNotes checks the notes that go with so many frames.
func checkNotes(h *packet.Header, list []Note, frames int) error {
	last, weight := Note{Frame: -1}, 0
	for _, n := range list {
		if n.Frame != last.Frame {
			weight = 0
		}
		switch weight += notes.Weight(n.Text); {
		case !h.Signal.Notes:
			return errors.New("the signal has notes, and its format does not allow them")
		case n.Frame < 0 || n.Frame >= frames:
			return fmt.Errorf("a note is for frame %d of %d", n.Frame, frames)
		case n.Key < 0 || n.Key > MaxNoteKey:
			return fmt.Errorf("a note's key must be from 0 to %d, not %d", MaxNoteKey, n.Key)
		case n.Frame < last.Frame || n.Frame == last.Frame && n.Key <= last.Key:
			return fmt.Errorf("the note for frame %d and key %d is out of order", n.Frame, n.Key)
		case weight > heavyNotes:
			return fmt.Errorf("the notes of one frame take more than %d MiB", heavyNotes>>20)
		}
		last = n
	}
	return nil
}

// annotateBlock gives p the notes for the frames that it is about to take, which
// start at frame from of the list. It stops early, after a whole frame, once p's
// notes are heavy. It returns the frames covered and the notes that are left.
func annotateBlock(p *packet.Outgoing, list []Note, from, frames int) (covered int, rest []Note) {
	for len(list) > 0 && list[0].Frame < from+frames {
		n := list[0]
		p.Annotate(notes.Note{Frame: p.Frames + n.Frame - from, Key: n.Key, Text: n.Text})
		if list = list[1:]; p.NoteWeight >= heavyNotes {
			frames = n.Frame - from + 1
		}
	}
	return frames, list
}

// annotatePacket gives a live packet its notes.
func annotatePacket(p *packet.Outgoing, list []Note) error {
	for _, n := range list {
		p.Annotate(notes.Note(n))
	}
	if p.NoteWeight > notes.MaxWeight {
		return fmt.Errorf("the notes of one packet take more than %d MiB: give it fewer frames", notes.MaxWeight>>20)
	}
	return nil
}

// notesBefore returns the start of a list, up to a frame.
func notesBefore(list []Note, frame int) []Note {
	n, _ := slices.BinarySearchFunc(list, frame, func(n Note, frame int) int { return cmp.Compare(n.Frame, frame) })
	return list[:n]
}

func noteWeight(blocks []*packet.Outgoing) (sum int) {
	for _, p := range blocks {
		sum += p.NoteWeight
	}
	return sum
}

// appendNotes appends the notes of a span of a packet's frames, counted from the
// span's start, which may lie before the packet's.
func appendNotes(list []Note, p *packet.Incoming, s packet.Span) []Note {
	p.TakeNotes(s.From)
	for _, n := range p.TakeNotes(s.To) {
		list = append(list, Note{n.Frame - s.From, n.Key, n.Text})
	}
	return list
}

// Package notes codes the text that travels beside the samples.
//
// Notes are mostly the cells of a table's text columns, so they come in a fixed
// order and repeat themselves. Each is therefore guessed from those before it:
// its place from what followed the last note's key, and its text from three
// candidates and a dictionary. Only a new text is spelled out.
package notes

import (
	"errors"
	"maps"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// A Note is a text that belongs to a frame.
type Note struct {
	Frame int
	Key   int
	Text  string
}

const (
	// MaxKey is the highest key.
	MaxKey = 1<<12 - 1
	// MaxWeight is the most that the notes of one packet can weigh.
	MaxWeight = 8 << 20

	// A block's dictionary takes no more than this. Other texts are spelled out
	// each time.
	maxEntryBytes, maxEntriesOfKey, maxEntries = 128, 1 << 12, 1 << 15
)

// Weight returns about how many bytes of memory a note with this text takes.
func Weight(text string) int { return 32 + len(text) }

// A Coder is the adaptive state of one block. The zero value is its start.
type Coder struct {
	columns []column
	slots   map[int]int // the place of each key in columns
	current int         // the place of the last note's column, if there are any
	entries []entry
	lookup  map[wording]id // only an encoder has this
	before  id             // the text of the last note
	count   bitstream.NumberModel
	gap     bitstream.NumberModel
	key     bitstream.NumberModel
	speller speller
}

// A column is the state of one key.
type column struct {
	key int
	// next is the step that followed this key's last note, and nextSlot the place
	// that it led to.
	next     step
	nextSlot int
	stepped  bitstream.FlagModel

	known   []id   // its entries, oldest first
	last    id     // the text of its last note,
	above   string // and the start of that text, in the dictionary or not
	outcome int    // which candidate that was, or candidates for none
	guessed [candidates + 1][candidates]bitstream.FlagModel
	listed  bitstream.FlagModel
	rank    bitstream.NumberModel
	copied  [histories]bitstream.FlagModel // for the speller
}

// A step leads from one note to the next: so many frames on, to this key.
type step struct{ gap, key int }

// An id is 1 more than a place in [Coder.entries], or 0 for no entry.
type id int32

// An entry is a text in the dictionary.
type entry struct {
	wording
	rank      int // its place in column.known
	successor id  // the text that its column last changed to from this one
	companion id  // the text of the note that last came after this one
}

type wording struct {
	key  int
	text string
}

const candidates = 3

// Clone returns an independent copy.
func (c *Coder) Clone() *Coder {
	clone := *c
	clone.columns, clone.entries = slices.Clone(c.columns), slices.Clone(c.entries)
	clone.slots, clone.lookup, clone.speller = maps.Clone(c.slots), maps.Clone(c.lookup), c.speller.clone()
	for i := range clone.columns {
		clone.columns[i].known = slices.Clip(clone.columns[i].known) // so that appending copies
	}
	return &clone
}

// Encode returns the message for the notes of a packet, which must be in order.
// If series is not nil it receives, for each frame that has a note of key 0, a
// number above 0 that stands for its text throughout the block, or 0 if there is
// no room for another.
func (c *Coder) Encode(notes []Note, series []uint16) []byte {
	if c.lookup == nil {
		c.lookup = map[wording]id{}
	}
	var stream track.Stream
	stream.Encoder.Reset()
	w := new(wire.Over(&stream, true))
	number(w, &c.count, len(notes))
	frame := -1
	for _, n := range notes {
		c.move(w, step{n.Frame - frame, n.Key})
		c.text(w, n.Text, MaxWeight)
		frame = n.Frame
		c.label(series, frame)
	}
	return stream.Encoder.Finish()
}

var errDamaged = errors.New("its notes are out of order or too long")

// Decode returns the notes of a packet of so many frames, and fills series as
// Encode does.
func (c *Coder) Decode(message []byte, frames int, series []uint16) ([]Note, error) {
	var stream track.Stream
	stream.Decoder.Reset(message)
	w := new(wire.Over(&stream, false))
	count := number(w, &c.count, 0)
	room := MaxWeight - min(count, MaxWeight)*Weight("")
	if room < 0 {
		return nil, errDamaged
	}
	notes, last := make([]Note, 0, count), Note{Frame: -1, Key: MaxKey}
	for range count {
		s := c.move(w, step{})
		if s.gap >= frames-last.Frame || s.gap == 0 && s.key <= last.Key {
			return nil, errDamaged
		}
		last = Note{last.Frame + s.gap, s.key, c.text(w, "", room)}
		if room -= len(last.Text); room < 0 {
			return nil, errDamaged
		}
		notes = append(notes, last)
		c.label(series, last.Frame)
	}
	return notes, nil
}

// number passes v. It holds what it reads to 2³⁰, which is past every limit.
func number(w *wire.Wire, m *bitstream.NumberModel, v int) int {
	return int(min(w.Number(m, uint64(v)), 1<<30))
}

// move passes the step to a note, and makes that note's column the current one.
func (c *Coder) move(w *wire.Wire, s step) step {
	from := c.current
	if len(c.columns) > 0 {
		if col := &c.columns[from]; !w.Flag(&col.stepped, s != col.next) {
			c.current = col.nextSlot
			return col.next
		}
	}
	s = step{number(w, &c.gap, s.gap), min(number(w, &c.key, s.key), MaxKey)}
	slot, seen := c.slots[s.key]
	if !seen {
		if c.slots == nil {
			c.slots = map[int]int{}
		}
		slot, c.slots[s.key] = len(c.columns), len(c.columns)
		c.columns = append(c.columns, column{key: s.key, next: step{1, s.key}, nextSlot: slot})
	}
	if len(c.columns) > 1 || seen { // else no note came before
		c.columns[from].next, c.columns[from].nextSlot = s, slot
	}
	c.current = slot
	return s
}

// text passes the text of a note of the current column. A decoder gives up on one
// that is longer than limit.
func (c *Coder) text(w *wire.Wire, text string, limit int) string {
	col := &c.columns[c.current]
	found := c.guess(w, col, text)
	if found == 0 && len(col.known) > 0 {
		found = c.lookUp(w, col, text)
	}
	if found != 0 {
		text = c.entries[found-1].text
	} else {
		text = c.speller.spell(w, col, text, limit)
		found = c.add(col, text)
	}

	if col.last != 0 && col.last != found {
		c.entries[col.last-1].successor = found
	}
	if c.before != 0 {
		c.entries[c.before-1].companion = found
	}
	col.last, col.above, c.before = found, text, found
	if len(text) > maxEntryBytes {
		col.above = string([]byte(text[:maxEntryBytes])) // a copy, so that the rest can be freed
	}
	return text
}

// guess tries the candidates: a label that holds, one of a cycle, and one that goes
// with its neighbour. It starts with the kind that was right last time.
func (c *Coder) guess(w *wire.Wire, col *column, text string) id {
	guesses := [candidates]id{col.last}
	if col.last != 0 {
		guesses[1] = c.entries[col.last-1].successor
	}
	if c.before != 0 {
		guesses[2] = c.entries[c.before-1].companion
	}
	models := &col.guessed[col.outcome]
	var tried [candidates]id
	for turn := range candidates {
		i := (col.outcome + turn) % candidates
		guess := guesses[i]
		if guess == 0 || c.entries[guess-1].key != col.key || slices.Contains(tried[:turn], guess) {
			continue
		}
		tried[turn] = guess
		if !w.Flag(&models[i], c.entries[guess-1].text != text) {
			col.outcome = i
			return guess
		}
	}
	col.outcome = candidates
	return 0
}

func (c *Coder) lookUp(w *wire.Wire, col *column, text string) id {
	found, rank := c.lookup[wording{col.key, text}], 0
	if found != 0 {
		rank = c.entries[found-1].rank
	}
	if !w.Flag(&col.listed, found != 0) {
		return 0
	}
	return col.known[min(number(w, &col.rank, rank), len(col.known)-1)]
}

// add puts a new text in the dictionary, if there is room.
func (c *Coder) add(col *column, text string) id {
	if len(text) > maxEntryBytes || len(col.known) == maxEntriesOfKey || len(c.entries) == maxEntries {
		return 0
	}
	c.entries = append(c.entries, entry{wording: wording{col.key, text}, rank: len(col.known)})
	added := id(len(c.entries))
	if col.known = append(col.known, added); c.lookup != nil {
		c.lookup[wording{col.key, text}] = added
	}
	return added
}

// label notes the series of a frame, if the last note names it.
func (c *Coder) label(series []uint16, frame int) {
	if series != nil && c.columns[c.current].key == 0 && c.before != 0 {
		series[frame] = uint16(c.entries[c.before-1].rank + 1)
	}
}

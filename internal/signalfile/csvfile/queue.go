package csvfile

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
)

// These keep a reader's memory bounded, whatever text a table holds.
const (
	maxAside      = 64 << 10 // bytes of lines that wait for a frame to carry them
	maxQueuedText = 1 << 20  // bytes of notes in one Read
)

// A queue holds the frames that are read but not yet delivered, and their notes.
type queue struct {
	channels int
	samples  []float64
	notes    []codec.Note // whose frames count from the start of samples
	// The first of each that is not delivered.
	nextSample, nextNote int
	text                 int // bytes in the notes from there on

	taken []codec.Note // those that were delivered last
	aside []byte       // lines that are not rows, since the last row
}

// size returns the number of samples that wait.
func (q *queue) size() int { return len(q.samples) - q.nextSample }

// wants reports whether to read on, in order to deliver n samples and keep a frame back.
func (q *queue) wants(n int) bool {
	return q.size() <= q.channels || q.size() <= n && q.text < maxQueuedText
}

// annotate adds a note to the frame that will be pushed next.
func (q *queue) annotate(key int, text string) {
	q.notes = append(q.notes, codec.Note{Frame: len(q.samples) / q.channels, Key: key, Text: text})
	q.text += len(text)
}

func (q *queue) push(frame []float64) { q.samples = append(q.samples, frame...) }

// take delivers frames to dst, and returns the number of samples.
func (q *queue) take(dst []float64, keepLast bool) int {
	ready := q.samples[q.nextSample:]
	if keepLast {
		ready = ready[:len(ready)-q.channels]
	}
	n, first := copy(dst, ready), q.nextSample/q.channels
	q.nextSample += n
	q.taken = q.taken[:0]
	for end := q.nextSample / q.channels; q.nextNote < len(q.notes) && q.notes[q.nextNote].Frame < end; q.nextNote++ {
		note := q.notes[q.nextNote]
		note.Frame -= first
		q.taken, q.text = append(q.taken, note), q.text-len(note.Text)
	}
	if q.size() <= q.nextSample { // moving the rest to the front costs no more than delivering did
		q.notes, q.samples = slices.Delete(q.notes, 0, q.nextNote), slices.Delete(q.samples, 0, q.nextSample)
		for i := range q.notes {
			q.notes[i].Frame -= q.nextSample / q.channels
		}
		q.nextSample, q.nextNote = 0, 0
	}
	return n
}

// setAside keeps a line that is not a row, until a frame can carry it.
func (q *queue) setAside(l line) {
	if q.aside = append(append(q.aside, l.text...), l.end...); len(q.aside) >= maxAside {
		q.flushAside()
	}
}

// attachAside gives the lines that are set aside to the row above them, if that is still here.
func (q *queue) attachAside() {
	if len(q.aside) == 0 || q.size() == 0 {
		return
	}
	last, at := len(q.samples)/q.channels-1, len(q.notes)
	for ; at > 0 && q.notes[at-1].Frame == last && q.notes[at-1].Key >= keyAfter; at-- {
		if q.notes[at-1].Key == keyAfter {
			return
		}
	}
	q.notes = slices.Insert(q.notes, at, codec.Note{Frame: last, Key: keyAfter, Text: string(q.aside)})
	q.text, q.aside = q.text+len(q.aside), q.aside[:0]
}

// annotateAside gives them to the frame that will be pushed next.
func (q *queue) annotateAside() {
	if len(q.aside) > 0 {
		q.annotate(keyBefore, string(q.aside))
		q.aside = q.aside[:0]
	}
}

// flushAside is for when no row is coming. If the row above has gone too, a
// frame of missing samples carries the lines, and says that it is no row.
func (q *queue) flushAside() {
	if q.attachAside(); len(q.aside) > 0 {
		q.annotateAside()
		q.annotate(keyWidth, noRow)
		q.push(slices.Repeat([]float64{math.NaN()}, q.channels))
	}
}

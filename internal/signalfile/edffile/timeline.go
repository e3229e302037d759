package edffile

import (
	"strings"

	"github.com/nutc/nutc/codec"
)

// A Timeline tells the time of each frame in turn.
type Timeline struct {
	header *Header
	clock  Clock
	frame  int // within the record
	onset  float64
	rate   float64
}

// NewTimeline returns the timeline of a recording with this many frames a second.
func NewTimeline(h *Header, rate float64) *Timeline {
	return &Timeline{header: h, clock: Clock{duration: h.duration}, rate: rate}
}

// SkipTo moves a new timeline on to a frame. It takes a function that visits all the
// recording's notes in order.
func (t *Timeline) SkipTo(frame int64, notes func(visit func(frame int64, n codec.Note)) error) error {
	h := t.header
	t.frame, t.clock.Onset = int(frame%int64(h.frames)), h.onsetOf(frame/int64(h.frames))
	if !h.Timed() {
		return nil
	}
	clock := t.clock
	return notes(func(at int64, n codec.Note) {
		if n.Key == textKey && at <= frame {
			clock.advance(n.Text)
			t.clock.Onset = clock.Onset
		}
	})
}

// Next returns the seconds from the header's start to the next frame, which has these notes.
func (t *Timeline) Next(notes []codec.Note) float64 {
	if t.frame == 0 || !t.clock.started {
		var text string
		for _, note := range notes {
			if note.Key == textKey {
				text = note.Text
			}
		}
		t.clock.advance(text)
		t.onset = t.clock.Onset.Seconds()
	}
	seconds := t.onset + float64(t.frame)/t.rate
	if t.frame++; t.frame == t.header.frames {
		t.frame = 0
	}
	return seconds
}

// EachAnnotation calls visit on those that a note holds. Times are in seconds.
func EachAnnotation(note codec.Note, visit func(onset, duration float64, text string)) {
	if note.Key < textKey {
		return
	}
	lists, _ := parseAnnotations(note.Text)
	for _, a := range lists {
		for text := range strings.SplitSeq(strings.TrimSuffix(a.texts, textMark), textMark) {
			visit(a.onset.Seconds(), a.duration.Seconds(), text)
		}
	}
}

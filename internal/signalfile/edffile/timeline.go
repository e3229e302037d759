package edffile

import (
	"strings"

	"github.com/nutc/nutc/codec"
)

// A Timeline tells the time of each frame of a part, in turn.
type Timeline struct {
	clock  Clock
	frame  int // within the record
	frames int
	onset  float64
	rate   float64
}

// NewTimeline returns the timeline of a part of a recording with this many frames a second.
func NewTimeline(h *Header, p Part, rate float64) *Timeline {
	return &Timeline{clock: p.clock(h), frame: int(p.Start % int64(h.frames)), frames: h.frames, rate: rate}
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
	if t.frame++; t.frame == t.frames {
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

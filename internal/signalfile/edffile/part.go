package edffile

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A Part says how much of a recording is written. The zero value is all of it.
type Part struct {
	// Partial says that only the Frames from Start on are. Frames is negative if it is unknown.
	Partial       bool
	Start, Frames int64
	// Channels are the ones to write, in order, or nil for all.
	Channels []int
	// Survey is what [Header.Locate] found, if it was asked.
	Survey *Survey
}

// A Survey is what a part of a recording cannot tell of itself. Programs store an
// annotation in any record that has room, however far that is from its time.
type Survey struct {
	onset, end  time.Duration // of the part's records
	annotations []annotation  // those that overlap them
	left        int           // how many were too many, or made no sense
}

// maxSurveyed bounds the bytes of a part's annotations.
const maxSurveyed = 16 << 20

func (p *Part) channel(i int) int {
	if p.Channels == nil {
		return i
	}
	return p.Channels[i]
}

// clock returns the clock as it stands before the part's first record.
func (p *Part) clock(h *Header) Clock {
	c := Clock{Onset: h.onsetOf(p.Start / int64(h.frames)), duration: h.duration}
	if p.Survey != nil {
		c.Onset = p.Survey.onset
	}
	return c
}

// records returns the number that the part touches, or −1.
func (p *Part) records(h *Header) int64 {
	if p.Frames < 0 {
		return -1
	}
	return (p.Start%int64(h.frames) + p.Frames + int64(h.frames) - 1) / int64(h.frames)
}

// header returns the header of the part's own file.
func (p *Part) header(h *Header, c *cutter) (*Header, error) {
	var kept []Signal
	for i := range h.Channels {
		if p.Channels == nil || i < len(p.Channels) {
			kept = append(kept, h.Channels[p.channel(i)])
		}
	}
	if kept = append(kept, h.texts...); p.Channels == nil {
		slices.SortFunc(kept, func(a, b Signal) int { return a.number - b.number })
	}
	stored := slices.Grow(bytes.Clone(h.Bytes[:FixedSize]), FixedSize*len(kept))
	for _, f := range []field{
		labelField, transducerField, unitField, physicalMinField, physicalMaxField,
		digitalMinField, digitalMaxField, filterField, countField, reservedField,
	} {
		for _, s := range kept {
			stored = append(stored, h.Bytes[f.of(s.number, h.signals()).at:][:f.size]...)
			if f == countField && c != nil && h.Annotated() && s.number == h.texts[0].number && c.room > s.Count*h.Width {
				field{len(stored) - f.size, f.size}.set(stored, strconv.Itoa(c.room/h.Width))
			}
		}
	}
	sizeField.set(stored, strconv.Itoa(len(stored)))
	signalsField.set(stored, strconv.Itoa(len(kept)))
	recordsField.set(stored, strconv.FormatInt(p.records(h), 10))
	if c != nil {
		c.moveStart(stored)
	}
	return ParseHeader(stored)
}

// Widen returns the whole records that hold a part. Where only the header tells the
// time, which it does in whole seconds, they start on one if that is within a minute.
func (h *Header) Widen(p Part, warn stream.Warner) Part {
	frames := int64(h.frames)
	first, end := p.Start/frames, (p.Start+p.Frames+frames-1)/frames
	for record := first; !h.Annotated() && h.duration > 0 && first-record < 1<<16 && h.onsetOf(first-record) < time.Minute; record-- {
		if h.onsetOf(record)%time.Second == 0 {
			first = record
			break
		}
	}
	early, late := p.Start-first*frames, int64(0)
	if p.Frames > 0 {
		late = end*frames - p.Start - p.Frames
		p.Frames += early + late
	}
	if p.Start -= early; early+late > 0 && p.Frames != 0 {
		seconds := func(n int64) float64 { return float64(n) / float64(frames) * h.duration.Seconds() }
		warn.Warnf("%s holds whole records of %s s, so the excerpt starts %.4g s earlier and ends %.4g s later",
			h.Name(), formatSeconds(h.duration), seconds(early), seconds(late))
	}
	return p
}

// Locate returns the part that lies between two times, in seconds from the first
// record's. It takes a function that visits all the recording's notes in order.
func (h *Header) Locate(start, end float64, notes func(visit func(frame int64, n codec.Note)) error) (Part, error) {
	toDuration := func(seconds float64) time.Duration { return time.Duration(math.Round(min(seconds, maxSeconds) * 1e9)) }
	l := locator{Header: h, from: toDuration(start), to: toDuration(end), clock: Clock{duration: h.duration}, first: -1}
	err := notes(l.visit)
	if l.first < 0 {
		return Part{Partial: true, Start: max(l.records*int64(h.frames), 1), Survey: new(Survey)}, err
	}
	s := &l.survey
	s.annotations = slices.DeleteFunc(s.annotations, func(a annotation) bool {
		return a.onset < s.onset && a.end() <= s.onset && l.first >= int64(h.frames) || a.onset >= s.end && s.end <= l.clock.Onset
	})
	return Part{Partial: true, Start: l.first, Frames: l.end - l.first, Survey: s}, err
}

// A locator goes through a recording's notes.
type locator struct {
	*Header
	from, to   time.Duration // from origin
	origin     time.Duration
	clock      Clock
	records    int64
	first, end int64 // frames
	survey     Survey
	size       int
}

func (l *locator) visit(frame int64, n codec.Note) {
	if n.Key == textKey {
		l.enter(frame/int64(l.frames), n.Text)
	}
	if n.Key < textKey {
		return
	}
	lists, unreadable := parseAnnotations(n.Text)
	if l.first >= 0 && frame < l.end {
		l.survey.left += unreadable
	}
	for _, a := range lists {
		switch {
		case a.end() < l.origin+l.from-l.duration && l.from >= l.duration:
		case l.size > maxSurveyed:
			l.survey.left++
		case a.onset-l.origin <= l.to+l.duration:
			l.survey.annotations, l.size = append(l.survey.annotations, a), l.size+len(a.texts)+64
		}
	}
}

// enter takes in the time of a record. That of a continuous recording is known, so
// a writer's rounding of it does not move the part.
func (l *locator) enter(record int64, text string) {
	started := l.clock.started
	if l.clock.advance(text); !started {
		l.origin = l.clock.Onset - l.onsetOf(record)
	}
	l.records = record + 1
	since := l.onsetOf(record)
	if l.Discontinuous() {
		since = l.clock.Onset - l.origin
	}
	frameAt := func(t time.Duration) int64 {
		share := float64(min(max(t-since, 0), l.duration)) / float64(l.duration)
		return record*int64(l.frames) + int64(math.Round(share*float64(l.frames)))
	}
	if from, to := frameAt(l.from), frameAt(l.to); from < to {
		if l.first < 0 {
			l.first, l.survey.onset = from, l.clock.Onset
		}
		l.end, l.survey.end = to, l.clock.Onset+l.duration
	}
}

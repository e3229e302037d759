package edffile

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// A signal of annotations holds lists, each of which ends in a zero byte:
//
//	+onset [0x15 duration] 0x14 text 0x14 text 0x14 …
//
// Times are seconds from the header's start. The first list of a record has the
// record's own time as its onset, and an empty first text.
const (
	durationMark = "\x15"
	textMark     = "\x14"
)

// maxSeconds keeps the sum of two times within a [time.Duration].
const maxSeconds = 4e9

// An annotation is one list.
type annotation struct {
	onset, duration time.Duration
	texts           string // each followed by textMark
}

func (a annotation) end() time.Duration { return a.onset + a.duration }

func (a annotation) String() string {
	times := formatSeconds(a.onset)
	if a.onset >= 0 {
		times = "+" + times
	}
	if a.duration > 0 {
		times += durationMark + formatSeconds(a.duration)
	}
	return times + textMark + a.texts + "\x00"
}

// timeKeeping returns the list that opens a record.
func timeKeeping(onset time.Duration) string {
	return annotation{onset: onset, texts: textMark}.String()
}

// parseAnnotations returns the lists in a signal's text that have something to say,
// and counts those that make no sense.
func parseAnnotations(text string) (lists []annotation, unreadable int) {
	for list := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == 0 }) {
		a, ok := parseList(list)
		if a.texts = strings.TrimLeft(a.texts, textMark); !ok {
			unreadable++
		} else if a.texts != "" {
			a.texts = strings.TrimSuffix(a.texts, textMark) + textMark
			lists = append(lists, a)
		}
	}
	return lists, unreadable
}

func parseList(list string) (a annotation, ok bool) {
	times, texts, found := strings.Cut(list, textMark)
	onset, duration, lasts := strings.Cut(times, durationMark)
	if a.onset, ok = parseSeconds(onset); ok && lasts {
		a.duration, ok = parseSeconds(duration)
	}
	a.texts = texts
	return a, ok && found && a.duration >= 0
}

// recordOnset returns the time of the record whose first signal of annotations has this text.
func recordOnset(text string) (time.Duration, bool) {
	first, _, _ := strings.Cut(text, "\x00")
	a, ok := parseList(first)
	return a.onset, ok
}

func parseSeconds(text string) (time.Duration, bool) {
	if _, err := strconv.ParseFloat(text, 64); err != nil { // which lets no unit in
		return 0, false
	}
	d, err := time.ParseDuration(text + "s")
	return d, err == nil && d.Abs() < maxSeconds*time.Second
}

func formatSeconds(d time.Duration) string {
	text := fmt.Sprintf("%d.%09d", d.Abs()/time.Second, d.Abs()%time.Second)
	if d < 0 {
		text = "-" + text
	}
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

// A Clock follows the times of records, by their notes or else by counting.
type Clock struct {
	// Onset is the time of the present record, from the header's start.
	Onset time.Duration

	duration time.Duration
	started  bool
}

// advance moves on to the next record, whose first signal of annotations has this text.
func (c *Clock) advance(text string) {
	if onset, ok := recordOnset(text); ok {
		c.Onset = onset
	} else if c.started {
		c.Onset = min(c.Onset+c.duration, maxSeconds*time.Second)
	}
	c.started = true
}

// onsetOf returns the time of a record, if none is missing before it.
func (h *Header) onsetOf(record int64) time.Duration {
	if h.duration > 0 && record > int64(maxSeconds*time.Second/h.duration) {
		return maxSeconds * time.Second
	}
	return time.Duration(record) * h.duration
}

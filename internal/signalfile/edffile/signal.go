package edffile

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// A Signal is what the header says of one signal.
type Signal struct {
	Label, Unit string
	// Count is the number of samples in a record.
	Count int
	// A sample's physical value is Gain times its count, plus Offset.
	Gain, Offset float64

	number   int     // among all the signals
	at       int     // the first byte in a record
	min, max float64 // the counts that the header allows
	exact    bool    // its values are not measurements
}

// parseSignal reads the signal that follows those in h so far.
func (h *Header) parseSignal(i int) Signal {
	text := func(f field) string { return printable(f.of(i, h.signals()).text(h.Bytes)) }
	number := func(f field) float64 { return f.of(i, h.signals()).number(h.Bytes) }
	s := Signal{
		Label: text(labelField), Unit: text(unitField), Count: countField.of(i, h.signals()).whole(h.Bytes),
		number: i, at: h.recordSize, min: number(digitalMinField), max: number(digitalMaxField),
	}
	s.Gain = (number(physicalMaxField) - number(physicalMinField)) / (s.max - s.min)
	s.Offset = number(physicalMinField) - float64(s.Gain*s.min)
	s.exact = isStatus(s.Label) || strings.EqualFold(s.Unit, "Boolean") || strings.EqualFold(text(transducerField), "Triggers and Status")
	if s.Gain == 0 || math.IsNaN(s.Gain*s.Offset*0) { // nothing says what an error would mean
		s.Gain, s.Offset, s.exact = 1, 0, true
	}
	lowest, highest := h.limits()
	if s.min, s.max = math.Ceil(max(s.min, lowest)), math.Floor(min(s.max, highest)); !(s.min < s.max) {
		s.min, s.max = lowest, highest
	}
	return s
}

// limits returns the counts that a sample's bits can hold.
func (h *Header) limits() (lowest, highest float64) {
	half := float64(int(1) << (8*h.Width - 1))
	return -half, half - 1
}

func (s *Signal) isText() bool {
	return strings.EqualFold(s.Label, "EDF Annotations") || strings.EqualFold(s.Label, "BDF Annotations")
}

// statusWords are what the labels of channels of codes are made of.
var statusWords = strings.Fields(`status stat trig trigger triggers trg sti stim event events marker markers mark mrk mk
	annotation annotations annot hypnogram hypno stage stages staging counter digital dig din ttl sync flag flags
	position pos bodypos posture button`)

// isStatus reports whether a label such as "Status", "STI 014" or "Event marker"
// names a channel of codes.
func isStatus(label string) bool {
	label = strings.ToLower(label)
	words := strings.FieldsFunc(label, func(r rune) bool { return !unicode.IsLetter(r) })
	return strings.Contains(label, "status") || strings.Contains(label, "trigger") || strings.Contains(label, "marker") ||
		slices.ContainsFunc(words, func(word string) bool { return slices.Contains(statusWords, word) })
}

// printable turns a field into one line of UTF-8. It should be ASCII, but µV and °C
// are often in Latin-1.
func printable(text string) string {
	if !utf8.ValidString(text) {
		text, _ = charmap.Windows1252.NewDecoder().String(text) // it takes any byte
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// sample returns the count that starts at a byte of a record.
func sample(record []byte, at, width int) int32 {
	if width == 2 {
		return int32(int16(uint16(record[at]) | uint16(record[at+1])<<8))
	}
	return int32(record[at]) | int32(record[at+1])<<8 | int32(int8(record[at+2]))<<16
}

// before returns how many of s's samples come before a frame of a record. Sample k
// is in frame ⌊k·frames/Count⌋, as [codec.Format.Rates] says.
func (s *Signal) before(frame, frames int) int {
	return int((int64(frame)*int64(s.Count) + int64(frames) - 1) / int64(frames))
}

func (s *Signal) frameOf(k, frames int) int {
	if s.Count == frames {
		return k
	}
	return int(int64(k) * int64(frames) / int64(s.Count))
}

// Labels returns a name for each channel of a recording's format.
func (h *Header) Labels() []string {
	if len(h.Channels) == 0 {
		return []string{"annotations"}
	}
	names := make([]string, len(h.Channels))
	for i, s := range h.Channels {
		if names[i] = s.Label; s.Label == "" {
			names[i] = "ch" + strconv.Itoa(i+1)
		}
	}
	return names
}

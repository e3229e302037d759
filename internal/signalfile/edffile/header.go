// Package edffile reads and writes EDF and BDF recordings and their + forms.
//
// Such a file is a header of text, and then records of one duration. Each record
// has a fixed number of samples of each signal, in 16 or 24 bits. In the + forms
// some signals hold text instead: the time of the record, and annotations.
//
// To the codec the other signals are the channels of a table, in counts. Its
// frames come at the fastest signal's rate, and [codec.Format.Rates] says in which
// of them the slower ones have a sample. The header is kept as it is, and all other
// bytes travel as notes, so any file that can be read comes back the same.
package edffile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nutc/nutc/codec"
)

const (
	// FixedSize is the size of the header's first part, and of each signal's share of the rest.
	FixedSize = 256
	// maxSignals leaves the header room in the metadata, and each signal a key for its notes.
	maxSignals = 2048
	// maxRecord and maxText bound a record's bytes, and those of its annotations.
	maxRecord = 64 << 20
	maxText   = 1 << 20

	bdfMark = "\xffBIOSEMI"
)

// A field is a place in the header. That of a signal is given as if it were the
// only one: each is really a list, with an element for every signal.
type field struct{ at, size int }

var (
	recordingField = field{88, 80}
	dateField      = field{168, 8}
	timeField      = field{176, 8}
	sizeField      = field{184, 8}
	formField      = field{192, 44}
	recordsField   = field{236, 8}
	durationField  = field{244, 8}
	signalsField   = field{252, 4}

	labelField       = field{0, 16}
	transducerField  = field{16, 80}
	unitField        = field{96, 8}
	physicalMinField = field{104, 8}
	physicalMaxField = field{112, 8}
	digitalMinField  = field{120, 8}
	digitalMaxField  = field{128, 8}
	filterField      = field{136, 80}
	countField       = field{216, 8}
	reservedField    = field{224, 32}
)

// of returns the place of one signal's element, among so many.
func (f field) of(signal, signals int) field {
	return field{FixedSize + f.at*signals + f.size*signal, f.size}
}

func (f field) text(header []byte) string {
	return strings.Trim(string(header[f.at:][:f.size]), " \x00")
}

// number returns NaN for anything but a finite number. Some writers follow their
// locale, and put a decimal comma.
func (f field) number(header []byte) float64 {
	v, err := strconv.ParseFloat(strings.Replace(f.text(header), ",", ".", 1), 64)
	if err != nil || math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

// whole returns −1 for anything but a whole number from 0 up.
func (f field) whole(header []byte) int {
	if v := f.number(header); v >= 0 && v < 1<<30 && v == math.Trunc(v) {
		return int(v)
	}
	return -1
}

func (f field) set(header []byte, text string) {
	copy(header[f.at:][:f.size], text+strings.Repeat(" ", f.size))
}

// A Header describes a recording.
type Header struct {
	// Bytes are the header as it is stored.
	Bytes []byte
	// Width is the bytes of a sample: 2 in EDF, and 3 in BDF.
	Width int
	// Channels are the signals that have samples.
	Channels []Signal

	texts      []Signal // those of annotations
	duration   time.Duration
	frames     int // in a record
	recordSize int
}

// MayStart reports whether head could be the start of a header, and so whether
// it is worth waiting for more.
func MayStart(head []byte) bool {
	return bytes.HasPrefix(head, []byte(bdfMark)) ||
		bytes.HasPrefix(head, []byte("0 ")) && !bytes.ContainsAny(head[:min(len(head), FixedSize)], "\r\n")
}

// Starts reports whether head is the start of a header. EDF's mark is only a 0, as
// a table might begin, so two more fields must be in their places.
func Starts(head []byte) bool {
	if bytes.HasPrefix(head, []byte(bdfMark)) {
		return true
	}
	if len(head) < FixedSize || (field{0, 8}).text(head) != "0" || signalsField.whole(head) < 0 {
		return false
	}
	_, err := time.Parse("15.04.05", timeField.text(head))
	return err == nil || sizeField.whole(head) == FixedSize*(signalsField.whole(head)+1)
}

// sizeOf returns the size of a whole header, given its first part.
func sizeOf(fixed []byte) (int, error) {
	signals := signalsField.whole(fixed)
	if signals < 1 || signals > maxSignals {
		return 0, fmt.Errorf("its number of signals is %q, and 1 to %d are read here", signalsField.text(fixed), maxSignals)
	}
	return FixedSize * (signals + 1), nil
}

// ParseHeader reads a whole header. It insists only on what locates the samples.
func ParseHeader(stored []byte) (*Header, error) {
	if len(stored) < FixedSize {
		return nil, errors.New("it is cut short")
	}
	if size, err := sizeOf(stored); err != nil {
		return nil, err
	} else if size != len(stored) {
		return nil, errors.New("it is cut short")
	}
	h := &Header{Bytes: stored, Width: 2, frames: 1}
	if stored[0] == bdfMark[0] {
		h.Width = 3
	}
	seconds := durationField.number(stored)
	if !(seconds >= 0 && seconds < maxSeconds) {
		return nil, fmt.Errorf("the duration of a record is %q, which is not a number of seconds", durationField.text(stored))
	}
	h.duration = time.Duration(math.Round(seconds * 1e9))
	return h, h.parseSignals()
}

func (h *Header) parseSignals() error {
	textSize := 0
	for i := range h.signals() {
		s := h.parseSignal(i)
		switch {
		case s.Count < 0:
			return fmt.Errorf("signal %q has %q samples in a record", s.Label, countField.of(i, h.signals()).text(h.Bytes))
		case s.Count > (maxRecord-h.recordSize)/h.Width:
			return fmt.Errorf("its records are longer than the limit of %d MiB", maxRecord>>20)
		case s.Count == 0:
		case s.isText():
			h.texts, textSize = append(h.texts, s), textSize+s.Count*h.Width
		default:
			h.Channels, h.frames = append(h.Channels, s), max(h.frames, s.Count)
		}
		h.recordSize += s.Count * h.Width
	}
	switch {
	case h.recordSize == 0:
		return errors.New("its records are empty")
	case textSize > maxText:
		return fmt.Errorf("a record has more than the limit of %d MiB for annotations", maxText>>20)
	case len(h.Channels) > codec.MaxChannels:
		return fmt.Errorf("it has %d channels, and the limit is %d", len(h.Channels), codec.MaxChannels)
	}
	return nil
}

func (h *Header) signals() int { return len(h.Bytes)/FixedSize - 1 }

// Name returns EDF or BDF.
func (h *Header) Name() string { return map[int]string{2: "EDF", 3: "BDF"}[h.Width] }

// Discontinuous reports whether time may pass between one record and the next.
func (h *Header) Discontinuous() bool {
	return len(h.texts) > 0 && strings.HasPrefix(formField.text(h.Bytes), h.Name()+"+D")
}

// Timed reports whether each record states its time, and lasts for some.
func (h *Header) Timed() bool { return h.Annotated() && h.duration > 0 }

// Annotated reports whether the records have text.
func (h *Header) Annotated() bool { return len(h.texts) > 0 }

// Rate returns a channel's samples a second. Records that have no duration, as
// where each is one event, count as a second each.
func (h *Header) Rate(s *Signal) float64 {
	if h.duration == 0 {
		return float64(s.Count)
	}
	return float64(s.Count) * 1e9 / float64(h.duration)
}

// Format describes the recording to the codec, but for its metadata. One that has
// only annotations gets a channel of zeros, for its notes to go with.
func (h *Header) Format() codec.Format {
	f := codec.Format{Rate: h.Rate(&Signal{Count: h.frames}), Channels: max(1, len(h.Channels)), Encoding: codec.Table, Notes: true}
	for _, s := range h.Channels {
		f.Rates, f.Exact = append(f.Rates, s.Count), append(f.Exact, s.exact)
	}
	if !slices.Contains(f.Exact, true) {
		f.Exact = nil
	}
	return f
}

// Describes reports whether f has the shape of this recording's format.
func (h *Header) Describes(f codec.Format) bool {
	own := h.Format()
	return f.Encoding == own.Encoding && f.Channels == own.Channels && !f.Timed && slices.Equal(f.Rates, own.Rates)
}

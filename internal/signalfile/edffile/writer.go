package edffile

import (
	"math"
	"strconv"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A Writer writes a recording, or a part of one.
type Writer struct {
	source *Header // describes the frames
	header *Header // describes the file; nil until it is written
	part   Part
	cutter *cutter // nil if times stay as they are
	out    *stream.Output
	warn   stream.Warner

	notes   []codec.Note // for the next Write
	clock   Clock
	record  []byte // as source lays it out
	texts   []string
	noted   bool // the record has its first text
	strays  bool
	frame   int // within the record
	records int64
	missing int64
	tail    []byte
}

// NewWriter starts a file. A tail is what followed a header that had no record.
func NewWriter(out *stream.Output, h *Header, tail []byte, p Part, warn stream.Warner) *Writer {
	w := &Writer{source: h, part: p, out: out, warn: warn, clock: p.clock(h), tail: tail}
	w.record, w.texts = make([]byte, h.recordSize), make([]string, len(h.texts))
	if w.frame = int(p.Start % int64(h.frames)); w.frame > 0 {
		w.pad(0, w.frame)
	}
	return w
}

// Annotate takes the notes of the next Write.
func (w *Writer) Annotate(notes []codec.Note) { w.notes = append(w.notes[:0], notes...) }

// Write takes whole frames, and writes each record as it fills.
func (w *Writer) Write(samples []float64) error {
	h, channels, notes := w.source, max(1, len(w.source.Channels)), w.notes
	w.notes = w.notes[:0]
	for done := 0; len(samples) > 0; {
		frames := min(len(samples)/channels, h.frames-w.frame)
		for done += frames; len(notes) > 0 && notes[0].Frame < done; notes = notes[1:] {
			w.take(notes[0])
		}
		w.pack(samples, w.frame, w.frame+frames)
		samples = samples[frames*channels:]
		if w.frame += frames; w.frame == h.frames {
			if err := w.writeRecord(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Writer) take(n codec.Note) {
	switch i := n.Key - textKey; {
	case n.Key == strayKey:
		w.strays = true
	case n.Key == tailKey && len(w.tail)+len(n.Text) < len(w.record):
		w.tail = append(w.tail, n.Text...)
	case i >= 0 && i < len(w.texts):
		w.texts[i], w.noted = n.Text, w.noted || i == 0
	}
}

// pack stores frames in the record. A lossy copy may overshoot the range that the
// original kept to, so clamping it only brings it nearer.
func (w *Writer) pack(samples []float64, from, to int) {
	h := w.source
	for c := range h.Channels {
		s := &h.Channels[c]
		lowest, highest := s.min, s.max
		if w.strays {
			lowest, highest = h.limits()
		}
		for k, end := s.before(from, h.frames), s.before(to, h.frames); k < end; k++ {
			v := samples[(s.frameOf(k, h.frames)-from)*len(h.Channels)+c]
			n := int32(v)
			if float64(n) != v || v < lowest || v > highest { // out of range, the conversion depends on the CPU
				if math.IsNaN(v) {
					w.missing, v = w.missing+1, 0
				}
				n = int32(math.RoundToEven(min(max(v, lowest), highest)))
			}
			at := s.at + k*h.Width
			if w.record[at], w.record[at+1] = byte(n), byte(n>>8); h.Width == 3 {
				w.record[at+2] = byte(n >> 16)
			}
		}
	}
}

// pad completes a record that the frames start or end in.
func (w *Writer) pad(from, to int) {
	missing := make([]float64, len(w.source.Channels))
	for i := range missing {
		missing[i] = math.NaN()
	}
	for frame := from; frame < to; frame++ {
		w.pack(missing, frame, frame+1)
	}
}

func (w *Writer) writeRecord() (err error) {
	h := w.source
	if h.Annotated() {
		if w.clock.advance(w.texts[0]); !w.noted { // it was lost to damage
			w.texts[0] = timeKeeping(w.clock.Onset)
		}
	}
	if err := w.start(); err != nil {
		return err
	}
	if w.cutter != nil {
		w.cutter.annotate(w.texts, w.clock.Onset)
	}
	for _, piece := range w.pieces() {
		if _, err = w.out.Write(piece); err != nil {
			break
		}
	}
	clear(w.texts)
	w.frame, w.noted, w.strays, w.records = 0, false, false, w.records+1
	return err
}

// pieces returns the bytes of each of the file's signals.
func (w *Writer) pieces() [][]byte {
	h := w.source
	pieces := make([][]byte, w.header.signals())
	for i, s := range w.header.Channels {
		pieces[s.number] = h.Channels[w.part.channel(i)].bytesIn(w.record, h.Width)
	}
	for i, s := range w.header.texts {
		pieces[s.number] = make([]byte, s.Count*h.Width)
		copy(pieces[s.number], w.texts[i])
	}
	return pieces
}

// start writes the header. That waits for the first record, which tells the time.
func (w *Writer) start() (err error) {
	if w.header != nil {
		return nil
	}
	w.header = w.source
	if w.part.Partial || w.part.Channels != nil {
		if w.part.Partial && w.source.duration > 0 {
			w.cutter = newCutter(w.source, &w.part, w.clock.Onset, w.warn)
		}
		if w.header, err = w.part.header(w.source, w.cutter); err != nil {
			return err
		}
	}
	_, err = w.out.Write(w.header.Bytes)
	return err
}

// Flush passes on the records that are whole.
func (w *Writer) Flush() error { return w.out.Flush() }

// Close ends the file. That of a part gets its true number of records if it can.
func (w *Writer) Close() error {
	if w.frame > 0 {
		w.pad(w.frame, w.source.frames)
		if err := w.writeRecord(); err != nil {
			return err
		}
	}
	if err := w.start(); err != nil {
		return err
	}
	if w.missing > 0 {
		w.warn.Warnf("%s cannot mark gaps, so it has a flat line in place of %s", w.source.Name(), plural.Count(w.missing, "missing sample"))
	}
	if w.header == w.source {
		if _, err := w.out.Write(w.tail); err != nil {
			return err
		}
		return w.out.Flush()
	}
	if len(w.tail) > 0 {
		w.warn.Warnf("leaving out the %s after the last whole record", plural.Count(len(w.tail), "byte"))
	}
	if w.cutter != nil {
		w.cutter.close()
	}
	if !w.out.IsFile() {
		return w.out.Flush()
	}
	recordsField.set(w.header.Bytes, strconv.FormatInt(w.records, 10))
	return w.out.Patch(w.header.Bytes)
}

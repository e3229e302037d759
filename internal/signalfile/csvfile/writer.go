package csvfile

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A Writer writes frames as the rows of a table.
type Writer struct {
	layout   *Layout
	out      *stream.Output
	text     io.Writer // out, or an encoder in front of it
	warn     stream.Warner
	guard    *guard // nil if formulas are kept
	spellers []speller
	channels []int // of each column, or −1
	width    int   // of a frame
	tail     string
	hasGaps  bool // some column has a note for its missing samples

	notes []codec.Note // for the next Write
	row   []string     // the current row's, by key
	buf   []byte
	rows  int64

	midLine bool  // the last line has no end
	guarded int64 // times that the guard has changed some lines
	leftOut bool  // a respelling has dropped a line
	guessed bool  // or has had to guess a code page
	err     error
}

// NewWriter writes the lines above the rows. Unless keepFormulas is set, text
// that a spreadsheet would run is written with an apostrophe in front.
func NewWriter(out *stream.Output, l *Layout, keepFormulas bool, warn stream.Warner) (*Writer, error) {
	w := &Writer{
		layout: l, out: out, text: out, warn: warn,
		channels: l.channelOf(), width: len(l.Channels()), tail: l.tail(), row: make([]string, keyCell+len(l.Columns)),
	}
	for i := range l.Columns {
		w.spellers, w.hasGaps = append(w.spellers, l.speller(i)), w.hasGaps || l.Columns[i].Gap != ""
	}
	if !keepFormulas {
		w.guard = newGuard(l)
	}
	if wide := wideCharsets[l.Charset]; wide != nil {
		w.text = wide.NewEncoder().Writer(out)
	}
	if l.BOM {
		w.buf = append(w.buf, byteOrderMark...)
	}
	for i, text := range l.Preamble {
		safe, end := []byte(text), l.LineEnd
		if w.guard != nil {
			safe = w.guard.header(safe)
		}
		if string(safe) != text {
			w.noticeGuard(fmt.Sprint("line ", i+1))
		}
		if l.PreambleEnds != nil {
			end = l.PreambleEnds[i]
		}
		w.buf = append(append(w.buf, safe...), end...)
	}
	return w, w.drain()
}

// tail returns what usually follows a row's last cell.
func (l *Layout) tail() string {
	if l.Trailing {
		return string(l.Delimiter) + l.LineEnd
	}
	return l.LineEnd
}

// Annotate gives the notes of the frames of the next Write.
func (w *Writer) Annotate(notes []codec.Note) { w.notes = notes }

// Write writes whole frames.
func (w *Writer) Write(samples []float64) error {
	notes := w.notes
	w.notes = nil
	for i := 0; len(samples) > 0 && w.err == nil; i, samples = i+1, samples[w.width:] {
		own := 0
		for own < len(notes) && notes[own].Frame <= i {
			own++
		}
		w.appendFrame(samples[:w.width], notes[:own])
		if notes = notes[own:]; len(w.buf) >= stream.BufferSize && w.err == nil {
			w.err = w.drain()
		}
	}
	return w.err
}

func (w *Writer) appendFrame(frame []float64, notes []codec.Note) {
	w.gather(notes)
	w.appendComments(w.row[keyBefore])
	if w.row[keyWidth] != noRow {
		start := w.startLine()
		w.appendRow(frame)
		if w.guard != nil && (len(notes) > 0 || w.hasGaps) { // samples alone are numbers and times
			w.replace(start, w.guard.row(w.buf[start:]))
		}
		w.noteEnd(start)
	}
	w.appendComments(w.row[keyAfter])
}

func (w *Writer) appendComments(text string) {
	if text == "" {
		return
	}
	start := w.startLine()
	if w.buf = append(w.buf, text...); w.guard != nil {
		w.replace(start, w.guard.comments(w.buf[start:]))
	}
	w.noteEnd(start)
}

// startLine returns where the next line starts in w.buf. A table's last line may have
// no end, and then gets one, as it must when another table is joined on.
func (w *Writer) startLine() int {
	if w.midLine {
		w.buf, w.midLine = append(w.buf, w.layout.LineEnd...), false
	}
	return len(w.buf)
}

func (w *Writer) noteEnd(start int) {
	if last := len(w.buf) - 1; last >= start {
		w.midLine = w.buf[last] != '\n' && w.buf[last] != '\r'
	}
}

func (w *Writer) appendRow(frame []float64) {
	w.rows++
	blank := !slices.ContainsFunc(frame, isPresent)
	for i := range w.columnsOf(frame) {
		if i > 0 && w.layout.Delimiter != ' ' {
			w.buf = append(w.buf, w.layout.Delimiter)
		}
		w.appendCell(i, frame, blank)
	}
	w.buf = append(w.buf, w.row[keyTail]...)
}

func isPresent(v float64) bool { return !math.IsNaN(v) }

// gather sorts a row's notes into w.row.
func (w *Writer) gather(notes []codec.Note) {
	clear(w.row)
	w.row[keyTail] = w.tail
	for _, note := range notes {
		switch {
		case note.Key == keySeries:
			w.spreadSeries(note.Text)
		case note.Key > 0 && note.Key < len(w.row):
			w.row[note.Key] = note.Text
		}
	}
	l := w.layout
	if l.source == nil || len(notes) == 0 {
		return
	}
	if l.isPlain && l.source.Charset == "" && !w.guessed && slices.ContainsFunc(notes, func(n codec.Note) bool { return !utf8.ValidString(n.Text) }) {
		w.guessed = true
		w.warn.Warnf("row %d has text that is not UTF-8, so such text is read as Windows-1252; encoding with CSVOptions.Charset gives another code page", w.rows+1)
	}
	w.leftOut = l.respell(w.row, w.tail) || w.leftOut
}

// spreadSeries gives the columns that name the series their cells. Those that
// are channels have theirs as samples too.
func (w *Writer) spreadSeries(name string) {
	for i := range w.layout.Columns {
		if c := &w.layout.Columns[i]; c.Series {
			var cell string
			if cell, name, _ = strings.Cut(name, seriesBreak); c.Text {
				w.row[keyCell+i] = cell
			}
		}
	}
}

// columnsOf returns the number of columns to write. A short row grows if a
// repair has given it more samples.
func (w *Writer) columnsOf(frame []float64) int {
	n := len(w.channels)
	if note := w.row[keyWidth]; note != "" {
		short, _ := digitsAt([]byte(note), 4)
		for n > max(1, short) && (w.channels[n-1] < 0 || math.IsNaN(frame[w.channels[n-1]])) {
			n--
		}
	}
	return n
}

func (w *Writer) appendCell(i int, frame []float64, blank bool) {
	s, note := &w.spellers[i], w.row[keyCell+i]
	if s.Text {
		if note == "" && w.layout.Delimiter == ' ' {
			note = s.lead + `""`
		}
		w.buf = append(w.buf, note...)
		return
	}
	v, ok := frame[w.channels[i]], false
	if w.buf, ok = s.appendCell(w.buf, v, note, blank); !ok {
		w.err = fmt.Errorf("the time %g cannot be written in the form of its column", v)
	}
}

// replace puts what the guard made of the text from start on in its place.
func (w *Writer) replace(start int, safe []byte) {
	if len(safe) > len(w.buf)-start {
		w.buf = append(w.buf[:start], safe...)
		w.noticeGuard(fmt.Sprint("row ", max(1, w.rows)))
	}
}

func (w *Writer) noticeGuard(place string) {
	if w.guarded++; w.guarded == 1 {
		w.warn.Warnf("%s has text that a spreadsheet would run as a formula, so it is written with a ' in front; WriteOptions.KeepFormulas writes it as it was", place)
	}
}

func (w *Writer) drain() error {
	_, err := w.text.Write(w.buf)
	w.buf = w.buf[:0]
	return err
}

// Flush passes on all the rows that were written.
func (w *Writer) Flush() error {
	if err := w.drain(); err != nil {
		return err
	}
	return w.out.Flush()
}

// Close flushes, and tells what was changed. A table has no ending.
func (w *Writer) Close() error {
	if w.guarded > 1 {
		w.warn.Warnf("in all, %d rows or lines were given a ' in front", w.guarded)
	}
	if w.leftOut {
		w.warn.Warnf("comments and other lines among the rows are left out, since the table is not written as it went in")
	}
	return w.Flush()
}

package csvfile

import (
	"bytes"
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
	guards   bool // against formulas
	spellers []speller
	channels []int // of each column, or −1
	width    int   // of a frame
	tail     string

	notes []codec.Note // for the next Write
	row   []string     // the current row's, by key
	buf   []byte
	rows  int64

	guarded   int64 // texts that the guard has changed
	openQuote bool  // a note has left one, so those after it may not hold
	openSign  bool  // a note has left one, which the text after it must not make a formula
	leftOut   bool  // a respelling has dropped a line
	guessed   bool  // or has had to guess a code page
	err       error
}

// NewWriter writes the lines above the rows. Unless keepFormulas is set, text
// that a spreadsheet would run is written with an apostrophe in front.
func NewWriter(out *stream.Output, l *Layout, keepFormulas bool, warn stream.Warner) (*Writer, error) {
	w := &Writer{
		layout: l, out: out, text: out, warn: warn, guards: !keepFormulas,
		channels: l.channelOf(), width: len(l.Channels()), tail: l.tail(), row: make([]string, keyCell+len(l.Columns)),
	}
	for i := range l.Columns {
		w.spellers = append(w.spellers, l.speller(i))
	}
	if wide := wideCharsets[l.Charset]; wide != nil {
		w.text = wide.NewEncoder().Writer(out)
	}
	if l.BOM {
		w.buf = append(w.buf, byteOrderMark...)
	}
	for i, text := range l.Preamble {
		safe, end := []byte(text), l.LineEnd
		if w.guards {
			safe = guardLine(safe, l.Delimiter, isNumber)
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
		w.appendRow(samples[:w.width], notes[:own])
		if notes = notes[own:]; len(w.buf) >= stream.BufferSize && w.err == nil {
			w.err = w.drain()
		}
	}
	return w.err
}

func (w *Writer) appendRow(frame []float64, notes []codec.Note) {
	w.gather(notes)
	w.appendText(w.row[keyBefore])
	if w.row[keyWidth] != noRow {
		w.rows++
		blank := !slices.ContainsFunc(frame, isPresent)
		for i := range w.columnsOf(frame) {
			if i > 0 && w.layout.Delimiter != ' ' {
				w.buf = append(w.buf, w.layout.Delimiter)
			}
			w.appendCell(i, frame, blank)
		}
		w.appendText(w.row[keyTail])
	}
	w.appendText(w.row[keyAfter])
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
		w.warn.Warnf("row %d has text that is not UTF-8, so such text is read as Windows-1252; encoding with --charset gives another code page", w.rows+1)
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
	s, note, start := &w.spellers[i], w.row[keyCell+i], len(w.buf)
	if s.Text {
		if note == "" && w.layout.Delimiter == ' ' {
			note = s.lead + `""`
		}
		w.appendText(note)
		return
	}
	v, ok := frame[w.channels[i]], false
	if w.buf, ok = s.appendCell(w.buf, v, note, blank); !ok {
		w.err = fmt.Errorf("the time %g cannot be written in the form of its column", v)
	}
	if start = w.keepApart(start); note != "" && note[0] != noteTime || s.Gap != "" && math.IsNaN(v) {
		w.guard(start, s.Unit)
	}
}

func (w *Writer) appendText(text string) {
	start := len(w.buf)
	w.buf = append(w.buf, text...)
	if start = w.keepApart(start); text != "" && text != w.tail {
		w.guard(start, "")
	}
}

// guard takes any formula out of what a note has added from start on. A number
// may end in its column's unit.
func (w *Writer) guard(start int, unit string) {
	if !w.guards {
		return
	}
	text := w.buf[start:]
	trustsQuotes := !w.openQuote
	w.openQuote = w.openQuote || leavesQuoteOpen(text)
	if !mayHoldFormula(text) {
		return
	}
	w.openSign = !bytes.ContainsAny(text[len(text)-1:], "\r\n")
	if isHarmless(bytes.TrimSuffix(bare(text), []byte(unit))) {
		return
	}
	if safe := guardNote(text, w.layout.Delimiter, trustsQuotes); !bytes.Equal(safe, text) {
		w.buf = append(w.buf[:start], safe...)
		w.noticeGuard(fmt.Sprint("row ", max(1, w.rows)))
	}
}

// keepApart breaks the line if the text from start on would run into a cell that was
// harmless alone, such as =. Only forged notes do that. It returns the text's new start.
func (w *Writer) keepApart(start int) int {
	if !w.openSign || start == len(w.buf) {
		return start
	}
	delimiter, next := w.layout.Delimiter, w.buf[start]
	if rest := bytes.TrimLeft(w.buf[start:], " \t"); next != delimiter && delimiter != ' ' && len(rest) > 0 {
		next = rest[0]
	}
	if w.openSign = false; next <= ' ' || next == delimiter || start > 0 && w.buf[start-1] == delimiter {
		return start
	}
	w.buf = slices.Insert(w.buf, start, '\n')
	return start + 1
}

func (w *Writer) noticeGuard(place string) {
	if w.guarded++; w.guarded == 1 {
		w.warn.Warnf("%s has text that a spreadsheet would run as a formula, so it is written with a ' in front; --keep-formulas writes it as it was", place)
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
		w.warn.Warnf("in all, %d cells or lines were given a ' in front", w.guarded)
	}
	if w.leftOut {
		w.warn.Warnf("comments and other lines among the rows are left out, since the table is not written as it went in")
	}
	return w.Flush()
}

package csvfile

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/nutc/nutc/codec/signalfile/internal/stream"
)

// A Writer writes frames as the rows of a table.
type Writer struct {
	layout    *Layout
	out       *stream.Output
	text      io.Writer // out, or an encoder in front of it
	separator []byte
	buf       []byte
}

// NewWriter writes the lines above the numbers.
func NewWriter(out *stream.Output, l *Layout, warn stream.Warner) (*Writer, error) {
	w := &Writer{layout: l, out: out, text: out, separator: []byte{l.Delimiter}}
	if wide := wideCharsets[l.Charset]; wide != nil {
		w.text = wide.NewEncoder().Writer(out)
	}
	if l.Spaced {
		w.separator = append(w.separator, ' ')
	}
	if l.BOM {
		w.buf = append(w.buf, byteOrderMark...)
	}
	for i, text := range l.Preamble {
		// A spreadsheet splits by its own locale's delimiter, whatever the file's is.
		safe, numeric := []byte(text), isNumeric([]byte(text), l.Delimiter)
		for _, delimiter := range []byte{l.Delimiter, ',', ';', '\t'} {
			if !numeric {
				safe = defuse(safe, delimiter)
			}
		}
		if len(safe) > len(text) {
			warn.Warnf("line %d has text that a spreadsheet would run as a formula, so it is written with a ' in front", i+1)
		}
		w.buf = append(append(w.buf, safe...), l.LineEnd...)
	}
	return w, w.drain()
}

// isNumeric reports whether a line holds only numbers, and so is as harmless as
// the rows below it.
func isNumeric(text []byte, delimiter byte) bool {
	return !slices.ContainsFunc(split(nil, text, delimiter), func(cell []byte) bool {
		var n number
		return len(cell) > 0 && !n.scan(bytes.TrimSpace(cell))
	})
}

// defuse puts an apostrophe before each cell that starts like a formula.
func defuse(text []byte, delimiter byte) []byte {
	cells, changed := split(nil, text, delimiter), false
	for i, cell := range cells {
		content := bytes.TrimLeft(cell, "\" \t\r\n"+byteOrderMark)
		var n number
		if len(content) > 0 && bytes.IndexByte([]byte("=+-@"), content[0]) >= 0 &&
			!n.scan(bare(cell)) && len(bytes.Trim(content, `-" `)) > 0 {
			cells[i], changed = slices.Concat(cell[:len(cell)-len(content)], []byte("'"), content), true
		}
	}
	if !changed {
		return text
	}
	return bytes.Join(cells, []byte{delimiter})
}

// Write writes whole frames.
func (w *Writer) Write(samples []float64) error {
	l := w.layout
	for frame := range slices.Chunk(samples, len(l.Columns)) {
		missing := l.Missing
		if missing == "" && (l.Delimiter == ' ' || !slices.ContainsFunc(frame, isPresent)) {
			missing = "NaN" // nothing at all would be no cell, or a blank row
		}
		for place := range frame {
			if place > 0 {
				w.buf = append(w.buf, w.separator...)
			}
			if err := w.appendCell(l.channelAt(place), frame, missing); err != nil {
				return err
			}
		}
		if l.Trailing {
			w.buf = append(w.buf, l.Delimiter)
		}
		if w.buf = append(w.buf, l.LineEnd...); len(w.buf) >= stream.BufferSize {
			if err := w.drain(); err != nil {
				return err
			}
		}
	}
	return nil
}

func isPresent(v float64) bool { return !math.IsNaN(v) }

func (w *Writer) appendCell(channel int, frame []float64, missing string) error {
	l, v, start := w.layout, frame[channel], len(w.buf)
	style, isTime := &l.Columns[channel], channel == 0 && l.Time != 0
	switch {
	case math.IsNaN(v):
		if w.buf = append(w.buf, missing...); isTime && l.Clock.has("|") {
			w.buf = append(append(w.buf, w.separator...), missing...)
		}
		return nil
	case isTime && (l.Clock != "" || l.Origin != 0):
		t, ok := after(l.Origin, v)
		if !ok || t.whole < 0 && !l.Clock.has("Dd") || l.Clock != "" && (t.whole > lastSecond || t.whole < firstSecond) {
			return fmt.Errorf("the time %g cannot be written in the form of its column", v)
		}
		if l.Clock != "" {
			w.appendClock(t, style)
			return nil
		}
		w.buf = appendFraction(strconv.AppendInt(w.buf, t.whole, 10), t.nanos, style)
	default:
		w.buf = style.appendNumber(w.buf, v)
	}
	if l.DecimalComma {
		if point := bytes.IndexByte(w.buf[start:], '.'); point >= 0 {
			w.buf[start+point] = ','
		}
	}
	if style.Quoted || l.DecimalComma {
		w.quote(start, style)
	}
	return nil
}

// The years 0000 to 9999, in Unix time.
const (
	firstSecond = -62167219200
	lastSecond  = 253402300799
)

func (w *Writer) appendClock(t instant, style *Style) {
	l, mark := w.layout, byte('.')
	if l.ClockComma {
		mark = ','
	}
	var buf [80]byte
	first, second, paired := bytes.Cut(l.Clock.appendTime(buf[:0], t, style, mark, l.Zone), []byte{cellBreak})
	w.buf = append(w.buf, first...)
	w.quote(len(w.buf)-len(first), style)
	if paired {
		w.buf = append(append(w.buf, w.separator...), second...)
		w.quote(len(w.buf)-len(second), style)
	}
}

// quote puts the cell from start on in quotes, if it had them or needs them.
func (w *Writer) quote(start int, style *Style) {
	if style.Quoted || bytes.IndexByte(w.buf[start:], w.layout.Delimiter) >= 0 {
		w.buf = append(slices.Insert(w.buf, start, '"'), '"')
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

// Close is Flush: a table has no ending.
func (w *Writer) Close() error { return w.Flush() }

// WithDelimiter returns the same table with another delimiter.
func (l *Layout) WithDelimiter(delimiter byte) *Layout {
	other := *l
	other.Delimiter, other.Spaced, other.Preamble = delimiter, false, slices.Clone(l.Preamble)
	for i := max(0, l.NamesLine-1); l.NamesLine != 0 && i < len(l.Preamble); i++ {
		cells := split(nil, []byte(l.Preamble[i]), l.Delimiter)
		for k, cell := range cells {
			if cells[k] = bytes.TrimSpace(cell); bytes.IndexByte(cells[k], delimiter) >= 0 && cells[k][0] != '"' {
				cells[k] = slices.Concat([]byte(`"`), bytes.ReplaceAll(cells[k], []byte(`"`), []byte(`""`)), []byte(`"`))
			}
		}
		other.Preamble[i] = string(bytes.Join(cells, []byte{delimiter}))
	}
	return &other
}

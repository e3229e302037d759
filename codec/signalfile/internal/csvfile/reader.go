package csvfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/nutc/nutc/codec/signalfile/internal/stream"
)

// The head is the part of a table that is studied before any of it is delivered.
const (
	maxPreambleLines = 1000
	headLines        = 2 * maxPreambleLines
	headBytes        = 512 << 10
	// patience is how long a pipe may take to deliver the head. After that, the
	// table is taken to be live, and its first few rows have to do.
	patience = 250 * time.Millisecond
)

// A Reader reads a table as frames: the time, if there is a time column, and
// then the other columns in order.
type Reader struct {
	Layout Layout
	// Rate is the number of rows per second that the time column shows, or 0.
	Rate float64

	options Options
	warn    stream.Warner
	lines   *lineScanner
	width   int      // cells in a row
	columns []column // in the order of a frame
	paired  bool     // the time takes two cells
	headers map[string]bool
	head    []float64 // frames that are read but not delivered
	owed    int64     // missing samples that go before those
	err     error

	line       int // the current row's
	cells      [][]byte
	joined     [80]byte
	blankLine  int   // the first since the last row, in a table of one column
	emptyLine  int   // the first of a run of rows of empty cells
	emptyRun   int64 // its length
	sawMissing bool
	sawClock   bool
	noticed    [oddities]int64
}

// NewReader reads the head of a table. From a live pipe it needs two rows, or
// three if there is no header.
func NewReader(in *stream.Input, o Options, warn stream.Warner) (*Reader, error) {
	var text io.Reader
	text, o.Charset = openText(in, o.Charset)
	h := head{lines: newLineScanner(text)}
	for {
		err := h.gather(in.IsFile())
		live := errors.Is(err, errNotYet)
		if err != nil && !live {
			return nil, err
		}
		var warnings []string
		r := &Reader{options: o, lines: h.lines, warn: func(message string) { warnings = append(warnings, message) }}
		r.Layout = Layout{Charset: o.Charset, BOM: h.bom}
		err = r.study(h.read)
		if live && !h.suffices(r, err) {
			continue
		}
		if err != nil {
			return nil, err
		}
		for _, message := range warnings {
			warn.Warnf("%s", message)
		}
		r.warn = warn
		return r, nil
	}
}

// A head collects the first lines.
type head struct {
	lines *lineScanner
	read  []line
	size  int
	bom   bool
}

// gather adds lines until the head is full, or the input ends. From a pipe it
// adds at least one, and returns errNotYet when its patience runs out.
func (h *head) gather(isFile bool) error {
	var timeout <-chan time.Time
	for len(h.read) < headLines && h.size < headBytes {
		l, err := h.lines.next(timeout)
		switch {
		case errors.Is(err, io.EOF) && len(h.read) == 0:
			return errNoNumbers
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case isBinary(l.text) && len(h.read) < 8:
			return ErrNotText
		case len(h.read) == 0:
			l.text, h.bom = bytes.CutPrefix(l.text, []byte(byteOrderMark))
		}
		l.text = bytes.Clone(l.text)
		h.read, h.size = append(h.read, l), h.size+len(l.text)
		if timeout == nil && !isFile {
			timeout = time.After(patience)
		}
	}
	return nil
}

// suffices reports whether a live table has shown enough, given what came of
// studying it. An error may only mean that the rows have not begun.
func (h *head) suffices(r *Reader, err error) bool {
	switch {
	case errors.Is(err, errNoNumbers):
		return false
	case err != nil:
		return len(h.read) >= 8
	case r.Layout.NamesLine == 0:
		return len(r.head) >= 3*len(r.columns)
	}
	return len(r.head) >= 2*len(r.columns)
}

// Read waits for one frame, and returns as many as have arrived and fit in dst,
// whose length is whole frames.
func (r *Reader) Read(dst []float64) (int, error) {
	channels := len(r.columns)
	n := 0
	for ; r.owed > 0 && n < len(dst); n++ {
		dst[n] = math.NaN()
		r.owed--
	}
	queued := copy(dst[n:], r.head)
	n, r.head = n+queued, r.head[queued:]
	for r.err == nil && n+channels <= len(dst) {
		l, ok := r.lines.arrived()
		if !ok && n > 0 {
			break
		}
		if !ok {
			if l, r.err = r.lines.next(nil); r.err != nil {
				r.sumUp()
				break
			}
		}
		if ok, r.err = r.readRow(dst[n:n+channels], l); ok && r.emptyRun > 0 {
			r.owed, r.head = r.endEmptyRun()*int64(channels), slices.Clone(dst[n:n+channels])
			if n == 0 {
				return r.Read(dst)
			}
			break
		} else if ok {
			n += channels
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, r.err
}

// readHead reads the rows of the head, and learns each column's style from them.
func (r *Reader) readHead(rows []row) error {
	frame := make([]float64, len(r.columns))
	for _, row := range rows {
		ok, err := r.readRow(frame, row.line)
		if err != nil && len(r.head) == 0 && row.values < len(frame) && r.options.DataLine == 0 && len(rows) > 1 && rows[1].values > row.values {
			return fmt.Errorf("%w; if the line belongs to the header, give --data-line %d", err, rows[1].number)
		} else if err != nil {
			return err
		}
		if ok {
			for range r.endEmptyRun() {
				r.head = append(r.head, slices.Repeat([]float64{math.NaN()}, len(frame))...)
			}
			r.head = append(r.head, frame...)
		}
	}
	if len(r.head) == 0 {
		return fmt.Errorf("no row could be read, out of %s: leave out --bad-rows to see why", stream.Count(len(rows), "line"))
	}
	r.Layout.Columns = make([]Style, len(r.columns))
	for i := range r.columns {
		r.Layout.Columns[i], r.columns[i].tally = r.columns[i].tally.style(), nil
	}
	return nil
}

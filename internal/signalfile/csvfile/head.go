package csvfile

import (
	"bytes"
	"errors"
	"io"
	"time"
)

const (
	maxPreambleLines = 1000
	headLines        = 2 * maxPreambleLines
	headBytes        = 512 << 10
	// patience is how long a pipe may take to deliver the head. After that, the
	// table is taken to be live, and its first few rows have to do.
	patience = 250 * time.Millisecond
)

// A head is the first lines of a table, which are studied before any is delivered.
type head struct {
	lines *lineScanner
	read  []line
	size  int
	bom   bool
	whole bool // the table ends here
	live  bool // more lines were slow to come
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
			h.whole = true
			return nil
		case err != nil:
			return err
		case isBinary(l.text) && len(h.read) < 8:
			return errNotText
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
		return r.queue.size() >= 3*r.queue.channels
	}
	return r.queue.size() >= 2*r.queue.channels
}

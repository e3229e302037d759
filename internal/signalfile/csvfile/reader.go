package csvfile

import (
	"errors"
	"io"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// A Reader reads a table as frames and their notes. A frame has the time, if
// there is a time column, and then the other columns of samples in order.
type Reader struct {
	Layout *Layout
	// Rate is the number of rows per second that the table shows, or 0.
	Rate float64
	// Exact is nil, or says of each channel whether it is plainly no measurement.
	Exact []bool
	// Series says that each row names its sensor, as [codec.Format] has it.
	Series bool
	// Annotated says that the table has notes, or may have further on.
	Annotated bool
	// Adopted says that the Layout is the one that NewReader was offered.
	Adopted bool

	options Options
	warn    stream.Warner
	lines   *lineScanner
	isFile  bool
	sources []source // one for each of the layout's columns
	width   int      // cells in a row
	named   int      // cells in the row of names
	ragged  bool     // short rows are usual
	tail    string   // what usually follows the last column
	headers map[string]bool
	queue   queue
	err     error

	line       int // the current row's
	cells      [][]byte
	frame      []float64
	note, back []byte // room for a note, and for what it spells
	empties    []line // rows of empty cells, which are samples only if a row follows
	blankLine  int    // the first since the last row, in a table of one column
	noticed    [oddities]int64
}

// NewReader reads the head of a table. From a live pipe it needs two rows, or
// three if there is no header. If like is a layout with the same columns, the
// table is read by that.
func NewReader(in *stream.Input, o Options, like *Layout, warn stream.Warner) (*Reader, error) {
	var text io.Reader
	text, o.Charset = openText(in, o.Charset)
	h := head{lines: newLineScanner(text)}
	for {
		err := h.gather(in.IsFile())
		if h.live = errors.Is(err, errNotYet); err != nil && !h.live {
			return nil, err
		}
		var warnings []string
		r := &Reader{options: o, lines: h.lines, isFile: in.IsFile(), warn: func(message string) { warnings = append(warnings, message) }}
		r.Layout = &Layout{Charset: o.Charset, BOM: h.bom}
		err = r.study(&h, like)
		if h.live && !h.suffices(r, err) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if h.whole {
			r.end(io.EOF)
		}
		r.Annotated = !h.whole || len(r.queue.notes) > 0 || len(r.Layout.TextColumns()) > 0
		for _, message := range warnings {
			warn.Warnf("%s", message)
		}
		r.warn = warn
		return r, nil
	}
}

// Read waits for one frame, and returns as many as have arrived and fit in dst,
// whose length is whole frames. It stops sooner if their notes are long.
func (r *Reader) Read(dst []float64) (int, error) {
	// One frame more is read than is wanted. So the last row of a file is still
	// here when the lines below it are found, and can take them as a note.
	for r.err == nil && r.queue.wants(len(dst)) {
		l, ok := r.lines.arrived()
		var err error
		switch {
		case ok:
		case !r.isFile && r.queue.size() > 0:
			r.queue.attachAside()
			return r.queue.take(dst, false), nil
		default:
			l, err = r.lines.next(nil)
		}
		if err != nil {
			r.end(err)
			break
		}
		r.takeLine(l)
	}
	if n := r.queue.take(dst, r.err == nil); n > 0 {
		return n, nil
	}
	return 0, r.err
}

// Notes returns those of the frames that the last Read gave. They are valid until the next.
func (r *Reader) Notes() []codec.Note { return r.queue.taken }

// end finds a frame for whatever text is left, and makes err the last result.
func (r *Reader) end(err error) {
	r.releaseEmpties(false)
	r.queue.flushAside()
	if r.err = err; r.noticed[badRows] > 1 {
		r.warn.Warnf("in all, %d rows were left out", r.noticed[badRows])
	}
}

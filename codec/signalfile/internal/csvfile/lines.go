package csvfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"
)

// maxLine is the longest row, in bytes.
const maxLine = 256 << 10

// errNotYet says that no whole line arrived in the time allowed.
var errNotYet = errors.New("no line has arrived")

// A line is one row's text. Quotes may carry it over several lines of the file.
type line struct {
	text   []byte
	number int  // in the file, from 1
	cut    bool // by the end of the input
}

// A lineScanner splits text at LF, CRLF or CR.
type lineScanner struct {
	src     io.Reader
	buf     []byte
	unread  []byte // part of buf
	err     error  // from src
	pending chan readResult
	passed  int // lines
	afterCR bool
	ending  string // the first line's
}

type readResult struct {
	n   int
	err error
}

func newLineScanner(src io.Reader) *lineScanner {
	buf := make([]byte, maxLine)
	return &lineScanner{src: src, buf: buf, unread: buf[:0]}
}

// next returns the next line, which is valid until the next call. If timeout
// fires first it returns errNotYet. A nil timeout never does.
func (s *lineScanner) next(timeout <-chan time.Time) (line, error) {
	for {
		if l, ok := s.arrived(); ok {
			return l, nil
		}
		switch {
		case s.err == nil && len(s.unread) < maxLine:
			if !s.fill(timeout) {
				return line{}, errNotYet
			}
		case s.err != nil && (len(s.unread) == 0 || !errors.Is(s.err, io.EOF)):
			return line{}, s.err
		case s.passed == 0 && isBinary(s.unread):
			return line{}, ErrNotText
		case bytes.ContainsAny(s.unread, "\r\n"):
			return line{}, fmt.Errorf("line %d opens a quote that is never closed", s.passed+1)
		case s.err == nil:
			return line{}, fmt.Errorf("line %d is longer than %d KiB: samples must run down the columns, one frame to a row", s.passed+1, maxLine>>10)
		default:
			last := line{text: bytes.TrimRight(s.unread, "\x1a"), number: s.passed + 1, cut: true} // DOS ends a file with ^Z
			s.unread = s.unread[len(s.unread):]
			return last, nil
		}
	}
}

// arrived returns the next line if all of it has been read.
func (s *lineScanner) arrived() (line, bool) {
	if s.afterCR && len(s.unread) > 0 {
		if s.afterCR = false; s.unread[0] == '\n' {
			s.unread = s.unread[1:]
			if s.passed == 1 {
				s.ending = "\r\n"
			}
		}
	}
	end, inner := lineEnd(s.unread)
	if end < 0 {
		return line{}, false
	}
	l := line{text: s.unread[:end], number: s.passed + 1}
	if s.passed == 0 {
		s.ending = string(s.unread[end])
	}
	s.afterCR, s.unread = s.unread[end] == '\r', s.unread[end+1:]
	if s.passed == 0 && s.afterCR && bytes.HasPrefix(s.unread, []byte("\n")) {
		s.ending = "\r\n"
	}
	s.passed += 1 + inner
	return l, true
}

// lineEnd returns the index of the first line break outside quotes, or −1, and
// the number of line feeds inside them.
func lineEnd(text []byte) (end, inner int) {
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c > '"':
		case c == '\n' || c == '\r':
			return i, inner
		case c == '"' && opensCell(text[:i]):
			size := closingQuote(text[i+1:])
			if size < 0 {
				return -1, 0
			}
			inner += bytes.Count(text[i:][:size+1], []byte("\n"))
			i += size + 1
		}
	}
	return -1, 0
}

// opensCell reports whether a quote after this text can begin a cell, unlike
// the one in 5" pipe.
func opensCell(before []byte) bool {
	before = bytes.TrimRight(before, " ")
	return len(before) == 0 || string(before) == byteOrderMark || bytes.IndexByte([]byte(",;\t|"), before[len(before)-1]) >= 0
}

// closingQuote returns the index of the first quote that is not doubled, or −1.
func closingQuote(text []byte) int {
	for i := 0; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}

// fill reads more. A read that outlasts the timeout carries on in a goroutine,
// and the next fill collects it.
func (s *lineScanner) fill(timeout <-chan time.Time) bool {
	if s.pending == nil {
		s.unread = s.buf[:copy(s.buf, s.unread)]
		free := s.buf[len(s.unread):]
		if timeout == nil {
			s.take(s.read(free))
			return true
		}
		done := make(chan readResult, 1)
		go func() { done <- s.read(free) }()
		s.pending = done
	}
	select {
	case result := <-s.pending:
		s.pending = nil
		s.take(result)
		return true
	case <-timeout:
		return false
	}
}

func (s *lineScanner) read(into []byte) readResult {
	n, err := io.ReadAtLeast(s.src, into, 1)
	return readResult{n, err}
}

func (s *lineScanner) take(r readResult) { s.unread, s.err = s.unread[:len(s.unread)+r.n], r.err }

// split appends the cells of a row to cells, each as it was written. A space as
// the delimiter stands for any run of spaces and tabs.
func split(cells [][]byte, row []byte, delimiter byte) [][]byte {
	for {
		end := 0
		for end < len(row) && (row[end] == ' ' || delimiter == ' ' && row[end] == '\t') {
			end++
		}
		if delimiter == ' ' {
			if row, end = row[end:], 0; len(row) == 0 {
				return cells
			}
		}
		if end < len(row) && row[end] == '"' {
			end += 2 + closingQuote(row[end+1:])
		}
		for end < len(row) && row[end] != delimiter && (delimiter != ' ' || row[end] != '\t') {
			end++
		}
		cells = append(cells, row[:end])
		if end == len(row) {
			return cells
		}
		row = row[end+1:]
	}
}

// bare returns a cell without the spaces and quotes around it.
func bare(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[0] > '\'' && cell[0] <= '~' && cell[n-1] > '\'' && cell[n-1] <= '~' {
		return cell
	}
	cell = bytes.TrimSpace(cell)
	if n := len(cell); n >= 2 && cell[0] == cell[n-1] && (cell[0] == '"' || cell[0] == '\'') {
		return bytes.TrimSpace(cell[1 : n-1])
	}
	return cell
}

// filled returns the number of cells up to the last one that is not empty.
func filled(cells [][]byte) int {
	n := len(cells)
	for n > 0 && len(bare(cells[n-1])) == 0 {
		n--
	}
	return n
}

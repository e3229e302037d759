package csvfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

// maxLine is the longest row, in bytes.
const maxLine = 256 << 10

// errNotYet says that no whole line arrived in the time allowed.
var errNotYet = errors.New("no line has arrived")

// A line is one row's text. Quotes may carry it over several lines of the file.
type line struct {
	text   []byte
	end    string // LF, CRLF or CR; at the end of the input, nothing or DOS's ^Z
	number int    // in the file, from 1
}

// isCut reports whether the input ends in this line.
func (l *line) isCut() bool { return l.end == "" || l.end[0] == endOfFile }

const endOfFile = '\x1a'

// A lineScanner splits text at LF, CRLF or CR.
type lineScanner struct {
	src     io.Reader
	buf     []byte
	unread  []byte // part of buf
	err     error  // from src
	pending chan readResult
	passed  int  // lines
	afterCR bool // the last line ended in a bare CR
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
			return line{}, errNotText
		case bytes.ContainsAny(s.unread[:len(s.unread)-1], "\r\n"), s.err != nil && bytes.ContainsAny(s.unread, "\r\n"):
			return line{}, fmt.Errorf("line %d opens a quote that is never closed", s.passed+1)
		case s.err == nil:
			return line{}, fmt.Errorf("line %d is longer than %d KiB: samples must run down the columns, one frame to a row", s.passed+1, maxLine>>10)
		default:
			last := line{text: bytes.TrimRight(s.unread, string(endOfFile)), number: s.passed + 1}
			last.end, s.unread = string(s.unread[len(last.text):]), s.unread[len(s.unread):]
			return last, nil
		}
	}
}

// arrived returns the next line if all of it has been read. An LF may yet follow
// a CR, so that is waited for unless the last line had none.
func (s *lineScanner) arrived() (line, bool) {
	end, inner := lineEnd(s.unread)
	if end < 0 {
		return line{}, false
	}
	l := line{text: s.unread[:end], end: "\n", number: s.passed + 1}
	switch rest := s.unread[end:]; {
	case rest[0] == '\n':
	case len(rest) > 1 && rest[1] == '\n':
		l.end = "\r\n"
	case len(rest) > 1 || s.afterCR || s.err != nil:
		l.end = "\r"
	default:
		return line{}, false
	}
	s.afterCR, s.unread, s.passed = l.end == "\r", s.unread[end+len(l.end):], s.passed+1+inner
	return l, true
}

// isOneLine reports whether text closes its quotes, and has no line break outside them.
func isOneLine(text []byte) bool {
	end, _ := lineEnd(append(slices.Clip(text), '\n'))
	return end == len(text)
}

// leavesQuoteOpen reports whether text opens a quote that it does not close.
func leavesQuoteOpen(text []byte) bool {
	for bytes.IndexByte(text, '"') >= 0 {
		end, inner := lineEnd(text)
		if end < 0 {
			return inner < 0
		}
		text = text[end+1:]
	}
	return false
}

// lineEnd returns the index of the first line break outside quotes, or −1, and
// the number of line feeds inside them, or −1 if a quote is still open.
func lineEnd(text []byte) (end, inner int) {
	if end = bytes.IndexByte(text[:min(len(text), 256)], '\n'); end > 0 && bytes.IndexByte(text[:end], '"') < 0 { // as in most rows
		if cr := bytes.IndexByte(text[:end], '\r'); cr >= 0 {
			return cr, 0
		}
		return end, 0
	}
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c > '"':
		case c == '\n' || c == '\r':
			return i, inner
		case c == '"' && opensCell(text[:i]):
			size := closingQuote(text[i+1:])
			if size < 0 {
				return -1, -1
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

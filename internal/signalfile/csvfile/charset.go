package csvfile

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/nutc/nutc/internal/signalfile/stream"
)

const byteOrderMark = "\uFEFF"

// wideCharsets are converted to UTF-8 and back. All others agree with ASCII on
// what numbers are made of, so their bytes pass through as they are.
var wideCharsets = map[string]encoding.Encoding{
	"utf-16le": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	"utf-16be": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	"utf-32le": utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
	"utf-32be": utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
}

// charsetNamed returns the encoding that decodes names. "" is UTF-8 if the text
// is valid as that, and otherwise Windows-1252.
func charsetNamed(name string) (encoding.Encoding, bool) {
	switch name = strings.ToLower(name); {
	case name == "":
		return charmap.Windows1252, true
	case name == "cp437":
		return charmap.CodePage437, true
	case name == "cp850":
		return charmap.CodePage850, true
	case wideCharsets[name] != nil, name == "utf-16":
		return encoding.Nop, true
	}
	return webCharset(name)
}

// toUTF8 decodes text from a table.
func toUTF8(text, charset string) string {
	e, ok := charsetNamed(charset)
	if !ok || charset == "" && utf8.ValidString(text) {
		return text
	}
	decoded, _ := e.NewDecoder().String(text) // what is invalid becomes U+FFFD
	return decoded
}

// errNotText is returned for an input that cannot be a table.
var errNotText = errors.New("the input is not WAV, FLAC or CSV: for bare samples, give ReadOptions.Raw and ReadOptions.Rate")

// openText returns the input as text that agrees with ASCII, and its charset.
func openText(in *stream.Input, charset string) (io.Reader, string) {
	head, _ := in.Peek(4) // a failure comes again with the first read
	zeros := bytes.Map(func(r rune) rune { return '0' + min(r, 1) }, bytes.ToValidUTF8(head, []byte("??")))
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		charset = "utf-32le"
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		charset = "utf-32be"
	case bytes.HasPrefix(head, []byte("\xff\xfe")), string(zeros) == "1010":
		charset = "utf-16le"
	case bytes.HasPrefix(head, []byte("\xfe\xff")), string(zeros) == "0101":
		charset = "utf-16be"
	case bytes.HasPrefix(head, []byte(byteOrderMark)):
		charset = ""
	case strings.EqualFold(charset, "utf-16"):
		charset = "utf-16le"
	}
	charset = strings.ToLower(charset)
	if wide := wideCharsets[charset]; wide != nil {
		return wide.NewDecoder().Reader(in), charset
	}
	return in, charset
}

// isBinary reports whether a line has control characters that text does not,
// other than a stray one in a line of some length.
func isBinary(line []byte) bool {
	controls := 0
	for _, c := range line {
		if c < '\t' || c > '\r' && c < endOfFile {
			controls++
		}
	}
	return controls > 1 || controls == 1 && len(line) < 8
}

package signalfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/nutc/nutc/internal/signalfile/stream"
)

// The formats of seismometers, heart monitors and fault recorders have no magic
// number, so they are known by the shape of their headers. Their samples are
// packed, or mixed with clocks and flags, so that ReadOptions.Raw would misread them.
var instruments = []struct {
	name, advice string
	matches      func(head []byte) bool
}{
	{"miniSEED", "ObsPy or mseed2ascii writes its samples as text", isMiniSEED},
	{"a SAC seismogram", "ObsPy writes its samples as text", isSAC},
	{"a WFDB record's header", wfdbAdvice, isWFDBHeader},
	{"a COMTRADE record's configuration", comtradeAdvice, isCOMTRADEConfiguration},
}

const (
	wfdbAdvice     = "`mit2edf -r RECORD` writes it as EDF, and `rdsamp -r RECORD -c -pd` as CSV"
	comtradeAdvice = "export the record as CSV"
	sacHeader      = 632
)

// instrumentFormat names the format that head is the start of, if it is one of these.
func instrumentFormat(head []byte) (name, advice string) {
	head = head[:min(len(head), 4096)]
	for _, format := range instruments {
		if format.matches(head) {
			return format.name, format.advice
		}
	}
	return "", ""
}

// refuseInstruments fails if the input is in one of these formats, or is the data
// file beside such a header.
func refuseInstruments(in *stream.Input, path string, warn stream.Warner) error {
	head, _ := in.Peek(in.Buffered())
	if isBinary(head) { // text may be a live source that has sent all it has
		head, _ = in.Peek(max(in.Buffered(), sacHeader))
	}
	if name, advice := instrumentFormat(head); name != "" {
		return fmt.Errorf("the input is %s, which is not read here: %s", name, advice)
	}
	switch text := !isBinary(head); {
	case extension(path) == "dat" && isCOMTRADEConfiguration(headBeside(path, ".cfg")):
		if !text {
			return fmt.Errorf("the input is a COMTRADE record's data, which is not read here: %s", comtradeAdvice)
		}
		warn.Warnf("this is a COMTRADE record's data, read as a plain table: its names and scales stay in the .cfg file")
	case text:
	case isWFDBHeader(headBeside(path, ".hea")):
		return fmt.Errorf("the input is part of a WFDB record, which is not read here: %s", wfdbAdvice)
	case extension(path) == "dat":
		return errors.New("the input is binary, with no header. If it is WFDB or COMTRADE data, which are not read here, export the record as EDF or CSV. " +
			"Only if it is nothing but samples, give their format with ReadOptions.Raw and ReadOptions.Rate")
	}
	return nil
}

// isBinary reports whether head has bytes that text does not. Text in UTF-16 or
// UTF-32 has any bytes, but starts with a mark or is mostly ASCII and zeros.
func isBinary(head []byte) bool {
	if bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff")) || bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")) {
		return false
	}
	return slices.ContainsFunc(head[:min(len(head), sacHeader)], func(b byte) bool { return 0 < b && b < '\t' || '\r' < b && b < 0x1A })
}

// headBeside returns the start of the file that has path's name with another
// extension, in either case.
func headBeside(path, ending string) []byte {
	for _, ending := range []string{ending, strings.ToUpper(ending)} {
		name := strings.TrimSuffix(path, filepath.Ext(path)) + ending
		if info, err := os.Stat(name); path == "" || err != nil || !info.Mode().IsRegular() {
			continue
		}
		if file, err := os.Open(name); err == nil {
			defer file.Close()                                //nolint:errcheck // it is only read
			head, _ := io.ReadAll(io.LimitReader(file, 4096)) // what cannot be read is no such header
			return head
		}
	}
	return nil
}

// isMiniSEED knows version 3 by its mark, and version 2 by a record's number, its
// quality code and a sound time of day. Full SEED starts with a volume header.
func isMiniSEED(head []byte) bool {
	if bytes.HasPrefix(head, []byte("MS\x03")) {
		return true
	}
	if len(head) < 48 || len(bytes.Trim(head[:6], "0123456789 \x00")) > 0 {
		return false
	}
	return string(head[6:11]) == "V 010" || bytes.ContainsAny(head[6:7], "DRQM") && head[7] <= ' ' &&
		(head[20] == 7 || head[21] == 7 || head[20] == 8 || head[21] == 8) && head[24] < 24 && head[25] < 60 && head[26] <= 60
}

// isSAC looks for the version of the header, and the −12345 of its unused fields.
func isSAC(head []byte) bool {
	const version = 304
	if lines := bytes.SplitN(head, []byte("\n"), 16); len(lines) == 16 && !isBinary(head) { // as text: 14 lines of 5 floats, then integers
		return len(bytes.TrimRight(lines[0], "\r")) == 75 && len(bytes.TrimRight(lines[14], "\r")) == 50 && bytes.Contains(head, []byte("-12345.0"))
	}
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(head) >= version+4 && bytes.Contains(head[:version], order.AppendUint32(nil, 0xC640E400)) &&
			(bytes.HasPrefix(head[version:], order.AppendUint32(nil, 6)) || bytes.HasPrefix(head[version:], order.AppendUint32(nil, 7))) {
			return true
		}
	}
	return false
}

// isWFDBHeader looks for a record's name and its number of signals, and then a
// signal's file and format, or a segment's name and length.
func isWFDBHeader(head []byte) bool {
	const comments, rest = `(?:[ \t]*(?:#.*)?\r?\n)*`, `(?:[ \t].*)?\r?\n`
	if !bytes.ContainsAny(head, " \t") || !bytes.Contains(head, []byte(".dat")) && !bytes.Contains(head, []byte(".mat")) && !bytes.Contains(head, []byte("/")) {
		return false // which spares most tables the expression
	}
	return regexp.MustCompile(`\A` + comments + `(?:[\w-]+[ \t]+\d+` + rest + comments + `\S+\.[dm]at[ \t]+\d+` +
		`|[\w-]+/\d+ \d+ [\d./()]+ \d+` + rest + `[\w~-]+ \d+\r?\n)`).Match(head)
}

// isCOMTRADEConfiguration looks for the counts of channels on the second line, as
// in 12,8A,4D, or the first line of a combined file.
func isCOMTRADEConfiguration(head []byte) bool {
	first, rest, _ := bytes.Cut(bytes.ToUpper(head[:min(len(head), 512)]), []byte("\n"))
	second, _, _ := bytes.Cut(rest, []byte("\n"))
	var all, analogue, digital int
	n, err := fmt.Sscanf(strings.ReplaceAll(string(second), " ", ""), "%d,%dA,%dD", &all, &analogue, &digital)
	return err == nil && n == 3 && all == analogue+digital || bytes.Contains(first, []byte("--- FILE TYPE: CFG"))
}

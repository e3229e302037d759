// Package signalfile reads and writes signals as people save them: WAV, FLAC,
// raw samples and sensor CSV, from a file or a pipe.
//
// A [Reader] delivers the exact values that were stored, and puts all else that
// the file said into [codec.Format.Metadata]. The codec carries that along, and
// a [Writer] uses it to give the file back as it was. Each format has a
// subpackage; this one recognises them and converts between them.
package signalfile

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile/internal/pcm"
)

// A Kind is a file format.
type Kind string

// The kinds of file.
const (
	WAV  Kind = "wav"
	FLAC Kind = "flac"
	Raw  Kind = "raw"
	CSV  Kind = "csv"
)

// Extension returns the usual ending of such a file's name, with its dot.
func (k Kind) Extension() string { return "." + string(k) }

// KindOf returns the kind of file that a signal was read from. If nothing says,
// that is CSV for a table and WAV for the rest.
func KindOf(f codec.Format) Kind {
	o, _ := originOf(f)
	return o.kind
}

// KindOfPath returns the kind that a file's extension stands for.
func KindOfPath(path string) (Kind, bool) {
	switch extension(path) {
	case "wav", "wave", "rf64", "bwf", "amb":
		return WAV, true
	case "flac":
		return FLAC, true
	case "csv", "tsv", "txt":
		return CSV, true
	case "raw", "pcm":
		return Raw, true
	}
	if rawOfPath(path) != "" {
		return Raw, true
	}
	return "", false
}

// foreignExtensions promise a format that no Kind is.
var foreignExtensions = strings.Fields("mp3 ogg oga opus m4a mp4 aac aif aiff aifc au caf w64 wma wv ape xls xlsx ods npy mat gz xz zip")

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// rawOfPath returns the raw layout that an extension names, as in x.s16le, or "".
func rawOfPath(path string) string {
	switch name := extension(path); {
	case name == "ul" || name == "ulaw":
		return "mulaw"
	case name == "al":
		return "alaw"
	case slices.Contains(pcm.Names, name):
		return name
	}
	return ""
}

package cli

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

// A SignalOutput is an [Output] that takes samples.
type SignalOutput struct {
	*signalfile.Writer
	file *Output
	live bool // a signal of unknown length is going down a pipe
}

// OutputKind returns the kind that a raw layout or a path's extension stands for, or
// else the kind that the signal came from.
func OutputKind(path, raw string, f codec.Format) signalfile.Kind {
	if raw != "" {
		return signalfile.Raw
	}
	if kind, known := signalfile.KindOfPath(path); known {
		return kind
	}
	return signalfile.KindOf(f)
}

// CreateSignal starts a signal file of its [OutputKind], as [Create] does.
func CreateSignal(path string, replace bool, f codec.Format, o signalfile.WriteOptions, inputs ...string) (*SignalOutput, error) {
	kind, known := signalfile.KindOfPath(path)
	switch ending := strings.ToLower(filepath.Ext(path)); {
	case IsEncoded(path):
		return nil, Usage(fmt.Errorf("this command writes .wav, .flac, .csv or .raw: `encoder` makes %s files", ending))
	case o.Raw != "" && known && kind != signalfile.Raw:
		Warn(fmt.Sprintf("with --raw, %s is not what its name says: give -o a name that ends in .raw", path))
	}
	kind = OutputKind(path, o.Raw, f)
	file, err := Create(path, replace, inputs...)
	if err != nil {
		return nil, err
	}
	if o.Warn == nil {
		o.Warn = Warn
	}
	out := &SignalOutput{file: file, live: path == Pipe && o.Frames < 0}
	if kind != signalfile.CSV {
		err = file.RefuseTerminal()
	}
	if o.Path = path; err == nil {
		out.Writer, err = signalfile.NewWriter(file, kind, f, o)
	}
	if err != nil {
		file.Discard()
		return nil, err
	}
	return out, nil
}

// Write writes whole frames, and passes them on at once if both ends may be live.
func (o *SignalOutput) Write(samples []float64) error {
	if err := o.Writer.Write(samples); err != nil || !o.live {
		return err
	}
	return o.Flush()
}

// Commit ends the file and gives it its name.
func (o *SignalOutput) Commit() error {
	if err := o.Close(); err != nil {
		return err
	}
	return o.file.Commit()
}

// Discard removes what was written, unless it has been committed.
func (o *SignalOutput) Discard() { o.file.Discard() }

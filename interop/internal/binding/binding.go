// Package binding is what the wrappers for other languages share: options that come as
// JSON, and the steps between files, samples and streams. It leaves out package
// repair, to keep WebAssembly small.
package binding

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/table"
)

// Parse reads options from JSON. It refuses a field that it does not know, and its
// error wraps [codec.ErrOptions].
func Parse[Options any](text []byte) (o Options, _ error) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&o)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		name := wrong.Field[strings.LastIndexByte(wrong.Field, '.')+1:]
		return o, fmt.Errorf("%w: %s cannot be this %s", codec.ErrOptions, name, wrong.Value)
	} else if err != nil {
		return o, fmt.Errorf("%w: %w", codec.ErrOptions, err)
	}
	return o, nil
}

// A Rewinder is a reader that can start again.
type Rewinder interface {
	table.Reader
	Rewind() error
}

// Progress is told of each piece of work, by the frames in it. An error ends the work.
type Progress func(frames int) error

// Each calls visit on all that is left in r, a piece at a time. The progress may be nil.
func Each(r table.Reader, progress Progress, visit func(samples []float64, notes []codec.Note) error) error {
	const cached = 4 * codec.MaxChannels // samples
	channels := r.Format().Channels
	buffer := make([]float64, cached/channels*channels)
	for {
		n, end := r.Read(buffer)
		if n > 0 {
			err := visit(buffer[:n], r.Notes())
			if err == nil && progress != nil {
				err = progress(n / channels)
			}
			if err != nil {
				return err
			}
		}
		if errors.Is(end, io.EOF) {
			return nil
		} else if end != nil {
			return end
		}
	}
}

// Encode writes a signal as a stream, and returns the closed encoder for its figures.
// Under an SNR or a bit rate the signal goes by twice.
func Encode(w io.Writer, r Rewinder, o Options, progress Progress) (*codec.Encoder, error) {
	format, options, err := o.resolve(r.Format())
	if err != nil {
		return nil, err
	}
	encoder, err := codec.NewEncoder(w, format, options)
	if err != nil {
		return nil, err
	}
	if encoder.WantsPreview() {
		if err := Each(r, progress, annotated(encoder.Annotate, encoder.Preview)); err != nil {
			return nil, err
		}
		if err := r.Rewind(); err != nil {
			return nil, err
		}
	}
	if err := Each(r, progress, annotated(encoder.Annotate, encoder.Write)); err != nil {
		return nil, err
	}
	return encoder, encoder.Close()
}

// Export writes a signal as a file of the given kind. [Source.WriteOptions] has the
// options that suit a source.
func Export(w io.Writer, r table.Reader, kind signalfile.Kind, o signalfile.WriteOptions, progress Progress) error {
	writer, err := signalfile.NewWriter(w, kind, r.Format(), o)
	if err != nil {
		return err
	}
	if err := Each(r, progress, annotated(writer.Annotate, writer.Write)); err != nil {
		return err
	}
	return writer.Close()
}

func annotated(annotate func([]codec.Note), write func([]float64) error) func([]float64, []codec.Note) error {
	return func(samples []float64, notes []codec.Note) error {
		annotate(notes)
		return write(samples)
	}
}

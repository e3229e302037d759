// Package decoding is what the decoder does with a file besides decoding it: it takes
// a range of time, conceals and lists what salvage has lost, and describes the result.
package decoding

import (
	"cmp"
	"io"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

// Options say what is wanted of a .nutc stream.
type Options struct {
	Range
	Threads int
	// Salvage, if set, makes damage no error, and lists it.
	Salvage *DamageLog
	// HeaderFrom is the path of a stream that lends Salvage its header, if any.
	HeaderFrom string
	// File, if set, has the options of the file that the signal goes to, and is told
	// which part of it that is.
	File *signalfile.WriteOptions
}

// Open returns a range of a stream's signal, and the target that it was encoded to.
func Open(in io.Reader, o Options) (cli.Source, codec.Target, error) {
	options := codec.DecoderOptions{Threads: o.Threads, Joins: origin.Joins}
	if o.Salvage != nil {
		options.Salvage = o.Salvage.note
	}
	if o.HeaderFrom != "" {
		var err error
		if options.SpareHeader, err = readStart(o.HeaderFrom); err != nil {
			return nil, codec.Target{}, err
		}
	}
	decoder, err := codec.NewDecoder(in, options)
	if err != nil {
		return nil, codec.Target{}, err
	}
	file := cmp.Or(o.File, new(signalfile.WriteOptions))
	source, err := o.selected(decoder, cli.OutputKind(file.Path, file.Raw, decoder.Format()), file)
	if err == nil && o.Salvage != nil {
		source, err = o.Salvage.conceal(source, file.Start)
	}
	if err == nil {
		source, err = o.during(source)
	}
	return source, decoder.Options().Target, err
}

// readStart returns enough of a stream to hold its header.
func readStart(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it is only read
	return io.ReadAll(io.LimitReader(file, 2*codec.MaxMetadata))
}

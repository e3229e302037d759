package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

// checkG726 says how to convert a signal that G.726 cannot take.
func checkG726(f codec.Format) error {
	_, err := signalfile.NewWriter(io.Discard, signalfile.G726, f, signalfile.WriteOptions{})
	return err
}

// newG726Sink starts a G.726 file for other programs.
func (c *encodeCommand) newG726Sink(out *cli.Output, path string, kind signalfile.Kind, f codec.Format, o codec.Options) (sink, error) {
	if kind == signalfile.G726WAV && o.Mode != codec.G726 {
		return nil, cli.Usage(fmt.Errorf("only --mode g726 can be stored in a WAV file: end the output's name in .nutc, not %s", path))
	}
	if o.Mode = cmp.Or(o.Mode, codec.G726); o.Mode != codec.G726 {
		return nil, cli.Usage(errors.New("a G.726 file needs --mode g726"))
	}
	if err := checkG726(f); err != nil {
		return nil, err
	}
	if _, err := codec.NewEncoder(io.Discard, f, o); err != nil { // the same options are valid
		return nil, err
	}
	codes := signalfile.G726Options{Bits: o.Bits, Dialect: c.Dialect}
	if o.Law != codec.LinearCodes {
		codes.Law = codec.Encoding(o.Law)
	}
	return signalfile.NewWriter(out.File, kind, f, signalfile.WriteOptions{Path: path, G726: codes, Warn: cli.WarnOf(path)})
}

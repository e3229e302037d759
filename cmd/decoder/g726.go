package main

import (
	"cmp"
	"errors"
	"io"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

type g726Flags struct {
	Bits int            `group:"G.726 files" placeholder:"B" help:"Code width of headerless G.726, 2 to 5 (default 4)."`
	Law  codec.Encoding `group:"G.726 files" placeholder:"LAW" help:"Write mulaw or alaw instead of linear samples."`
	cli.G726Flags
}

// openG726 returns a source if the input is G.726 as other programs store it.
// Otherwise it returns a reader that is at the input's start.
func (g *g726Flags) openG726(path string, file *os.File, raw string) (cli.Source, io.Reader, error) {
	kind, err := g.Kind(path)
	options := signalfile.ReadOptions{Path: path, G726: signalfile.G726Options{Bits: g.Bits, Law: g.Law, Dialect: g.Dialect}, Warn: cli.WarnOf(path)}
	if err := cmp.Or(err, cli.Usage(options.Validate())); err != nil {
		return nil, nil, err
	}
	magic, in := cli.Sniff(file, len(cli.StreamMagic))
	switch {
	case magic == cli.StreamMagic && *g != g726Flags{}:
		return nil, nil, cli.Usage(errors.New("a .nutc file describes itself: --bits, --law, --container and --dialect are for G.726 files"))
	case magic == cli.StreamMagic, magic != "RIFF" && kind == "":
		return nil, in, nil
	case magic != "RIFF" && kind == signalfile.G726WAV:
		return nil, nil, errNotEncoded
	case magic != "RIFF":
		options.Kind = kind
	}
	if law := codec.Encoding(raw); g.Law == "" && (law == codec.MuLaw || law == codec.ALaw) {
		options.G726.Law = law // G.726 has its own way to G.711, which plain rounding would miss
	}
	reader, err := signalfile.NewReader(in, options)
	if err == nil && reader.Kind() != cmp.Or(options.Kind, signalfile.G726WAV) {
		err = errNotEncoded
	}
	return reader, nil, err
}

var errNotEncoded = errors.New("this is neither a .nutc stream nor G.726; `encoder` compresses a signal file")

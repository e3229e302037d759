package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/codec/signalfile/g726file"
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
	switch {
	case err != nil:
		return nil, nil, err
	case g.Bits != 0 && (g.Bits < 2 || g.Bits > 5):
		return nil, nil, cli.Usage(fmt.Errorf("G.726 has codes of 2 to 5 bits, not %d", g.Bits))
	case g.Law != "" && g.Law != codec.MuLaw && g.Law != codec.ALaw:
		return nil, nil, cli.Usage(fmt.Errorf("--law is mulaw or alaw, not %q", g.Law))
	}
	magic, in := cli.Sniff(file, len("RIFF"))
	if magic == "RIFF" {
		kind = g726file.WAV
	}
	if magic == signalfile.StreamMagic || kind == "" {
		if magic == signalfile.StreamMagic && (g.Bits != 0 || g.Law != "" || g.Dialect != "" || g.Container != "") {
			return nil, nil, cli.Usage(errors.New("a .nutc file describes itself: --bits, --law, --container and --dialect are for G.726 files"))
		}
		return nil, in, nil
	}
	input, err := g726file.NewInput(in)
	if err != nil {
		return nil, nil, err
	}
	if kind == g726file.WAV && !g726file.IsWAV(input) {
		return nil, nil, errors.New("this is neither a .nutc stream nor G.726; `encoder` compresses a WAV file")
	}
	if law := codec.Encoding(raw); g.Law == "" && (law == codec.MuLaw || law == codec.ALaw) {
		g.Law = law // G.726 has its own way to G.711, which plain rounding would miss
	}
	reader, err := g726file.NewReader(input, g726file.Options{Kind: kind, Bits: g.Bits, Law: g.Law, Dialect: g.Dialect, Warn: cli.Warn})
	return g726Source{reader}, nil, err
}

type g726Source struct{ *g726file.Reader }

func (s g726Source) Frames() int64 { return s.Reader.Frames }

package main

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/live"
)

func (c *serveCommand) openOutput(log *slog.Logger) (_ *live.Output, err error) {
	o := live.OutputOptions{Log: log, Dir: c.Dir, Raw: c.Raw, KeepFormulas: c.KeepFormulas, Replace: c.Force, Encoded: c.Format == "nutc"}
	switch {
	case c.Dir == "" && c.Output == "":
		return nil, cli.Usage(errors.New("say where streams go: --dir DIR, or --once -o OUT"))
	case c.Output != "" && !c.Once:
		return nil, cli.Usage(errors.New("-o holds only one stream, so it needs --once"))
	case c.Rotate != rotation{} && (c.Dir == "" || c.Output != "" && c.Output != cli.Pipe):
		return nil, cli.Usage(errors.New("--rotate makes many files, so it needs --dir DIR and takes no -o FILE"))
	case c.Force && c.Output == "":
		return nil, cli.Usage(errors.New("-f goes with -o: a stream in --dir is never replaced"))
	case c.Output != "" && o.Encoded || filepath.Ext(c.Output) == ".nutc":
		return nil, cli.Usage(errors.New("-o takes samples: to keep a stream encoded, use --dir DIR --format nutc"))
	}
	if o.Kind, err = outputKind(c.Format, c.Raw, c.Output); err != nil {
		return nil, cli.Usage(err)
	}
	if c.Output == "" {
		return live.NewOutput(o), nil
	}

	out, err := cli.Create(c.Output, c.Force)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(c.Output); c.Output == cli.Pipe || err == nil && !info.Mode().IsRegular() {
		if o.Pipe = out.File; o.Kind != signalfile.CSV {
			err = out.RefuseTerminal()
		}
		return live.NewOutput(o), err
	}
	out.Discard() // it has shown that the file can be made
	o.File = c.Output
	return live.NewOutput(o), nil
}

// outputKind returns the kind of file that the flags ask for, if they do.
func outputKind(format, raw, path string) (signalfile.Kind, error) {
	switch kind := signalfile.Kind(format); {
	case raw != "" && format != "" && kind != signalfile.Raw:
		return "", fmt.Errorf("--raw does not go with --format %s", format)
	case raw != "":
		return signalfile.Raw, (&signalfile.WriteOptions{Raw: raw}).Validate()
	case kind == signalfile.WAV || kind == signalfile.FLAC || kind == signalfile.CSV || kind == signalfile.Raw:
		return kind, nil
	case format != "" && format != "nutc":
		return "", fmt.Errorf("--format is wav, flac, csv, raw or nutc, not %q", format)
	}
	if kind, known := signalfile.KindOfPath(path); known {
		return kind, nil
	}
	return "", nil
}

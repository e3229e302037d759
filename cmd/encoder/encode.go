package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

type encodeCommand struct {
	In      string `arg:"" help:"A WAV, FLAC, CSV or raw file, or - for standard input."`
	Output  string `short:"o" placeholder:"OUT" help:"The file to write, or - for standard output (default: the input's name, ending in .nutc)."`
	Force   bool   `short:"f" help:"Replace the output if it exists."`
	Threads int    `placeholder:"N" help:"Threads to use (default: one for each CPU)."`
	JSON    bool   `name:"json" help:"Print the summary as JSON."`

	cli.CodingFlags
	cli.G726Flags
	cli.InputFlags
}

// A sink is an encoder of either a .nutc stream or a G.726 file.
type sink interface {
	Write([]float64) error
	Close() error
	Stats() codec.Stats
}

func (c *encodeCommand) Run() error {
	in, err := cli.OpenSignal(c.In, &c.InputFlags)
	if err != nil {
		return err
	}
	defer in.Close()
	format, path := in.Format(), cli.OutputName(c.Output, c.In, ".nutc")
	options, err := c.Options(format)
	if err != nil {
		return err
	}
	options.Threads = c.Threads
	cli.Confine(c.Threads, format.Channels)

	out, err := cli.Create(path, c.Force, c.In)
	if err != nil {
		return err
	}
	defer out.Discard()
	if err := out.RefuseTerminal(); err != nil {
		return err
	}
	encoder, err := c.newSink(out, path, format, options)
	if err != nil {
		return err
	}
	if err := encode(encoder, in); err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}

	summary := cli.Summarise(format, options.Mode, encoder.Stats())
	if c.JSON {
		return cli.PrintJSON(cli.ReportTo(path), summary)
	}
	if path == cli.Pipe {
		path = "standard output"
	}
	fmt.Fprintf(os.Stderr, "%s: %s\n", path, summary)
	return nil
}

func (c *encodeCommand) newSink(out *cli.Output, path string, f codec.Format, o codec.Options) (sink, error) {
	if o.Mode == codec.G726 {
		if err := checkG726(f); err != nil {
			return nil, cli.In(c.In, err)
		}
	}
	kind, err := c.Kind(path)
	_, isSignal := signalfile.KindOfPath(path)
	switch {
	case err != nil:
		return nil, err
	case kind == "" && c.Dialect != "":
		return nil, cli.Usage(errors.New("--dialect is for G.726 files: in a .nutc file G.726 always follows the standard"))
	case kind == "" && isSignal:
		return nil, cli.Usage(fmt.Errorf("%s would not be what its name says: end the output's name in .nutc", path))
	case kind == "":
		return codec.NewEncoder(out, f, o)
	default:
		return c.newG726Sink(out, path, kind, f, o)
	}
}

// encode passes a whole signal to an encoder, twice if that helps it.
func encode(encoder sink, in *cli.Signal) error {
	previewer, previews := encoder.(*codec.Encoder)
	previews = previews && previewer.WantsPreview() && in.CanRewind()
	work := in.Frames()
	if previews {
		work *= 2
	}
	progress := cli.NewProgress("encoding", work)
	defer progress.Finish()
	if previews {
		if _, err := cli.Pump(in, progress, previewer.Preview); err != nil {
			return err
		}
		if err := in.Rewind(); err != nil {
			return err
		}
	}

	// Ctrl-C is how a recording from a pipe ends, so what has come is kept.
	var source cli.Source = in
	if !in.CanRewind() {
		source = cli.UntilInterrupted(in)
	}
	if _, err := cli.Pump(source, progress, encoder.Write); err != nil {
		return err
	}
	return encoder.Close()
}

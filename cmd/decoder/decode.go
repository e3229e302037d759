package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

type decodeCommand struct {
	In         string    `arg:"" help:"A .nutc or G.726 file, or - for standard input."`
	Output     string    `short:"o" placeholder:"OUT" help:"The .wav, .flac, .csv or .raw file to write, or - for standard output (default: the input's name, ending as the original did)."`
	Force      bool      `short:"f" help:"Replace the output if it exists."`
	Start      cli.Time  `placeholder:"T" help:"Start at this time, such as 90, 1.5s or 1:30."`
	Duration   *cli.Time `placeholder:"T" help:"Decode no more than this long."`
	Salvage    bool      `help:"Conceal damage instead of failing, list it, and exit with status 3."`
	Raw        string    `placeholder:"FORMAT" help:"Write bare samples: s16le, f32le, mulaw and so on."`
	PlainCSV   bool      `name:"plain-csv" help:"Write CSV as UTF-8 with commas and one header line, not as it went in."`
	WholeBytes bool      `help:"Label 12-bit samples as 16-bit and 20-bit as 24-bit, which sox needs."`
	Threads    int       `placeholder:"N" help:"Threads to use (default: one for each CPU)."`
	JSON       bool      `name:"json" help:"Print the summary as JSON."`

	g726Flags
}

// A decodeReport is the summary of a decoding.
type decodeReport struct {
	Frames   int64   `json:"frames"`
	Seconds  float64 `json:"seconds"`
	Rate     float64 `json:"rate"`
	Channels int     `json:"channels"`
	Losses   []loss  `json:"losses"`
}

func (c *decodeCommand) Run() error {
	if c.Threads < 0 {
		return cli.Usage(fmt.Errorf("the number of threads cannot be %d", c.Threads))
	}
	file, err := cli.Open(c.In)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it is only read
	damage := &damageLog{path: c.In, losses: []loss{}}
	source, err := c.open(file, damage)
	if err != nil {
		return cli.In(c.In, err)
	}

	format := source.Format()
	cli.Confine(c.Threads, format.Channels)
	path := cli.OutputName(c.Output, c.In, signalfile.KindOf(format).Extension())
	out, err := cli.CreateSignal(path, c.Force, format, signalfile.WriteOptions{Frames: source.Frames(), Start: c.Start.Frames(format.Rate), Raw: c.Raw, PlainCSV: c.PlainCSV, WholeBytes: c.WholeBytes}, c.In)
	if err != nil {
		return err
	}
	defer out.Discard()
	progress := cli.NewProgress("decoding", source.Frames())
	frames, err := cli.Pump(source, progress, out.Write)
	progress.Finish()
	switch {
	case errors.As(err, new(*codec.DamageError)):
		return fmt.Errorf("%w; --salvage decodes what is intact", cli.In(c.In, err))
	case err != nil:
		return err
	case frames == 0 && c.Start > 0 && (c.Duration == nil || c.Duration.Frames(format.Rate) > 0):
		return fmt.Errorf("%s has nothing at %g s", cli.Label(c.In), c.Start)
	}
	if err := out.Commit(); err != nil {
		return err
	}
	return c.report(path, decodeReport{frames, float64(frames) / format.Rate, format.Rate, format.Channels, damage.losses})
}

func (c *decodeCommand) report(path string, r decodeReport) error {
	if c.JSON {
		if err := cli.PrintJSON(cli.ReportTo(path), r); err != nil {
			return err
		}
	} else if path != cli.Pipe {
		fmt.Fprintf(os.Stderr, "%s: %s s, %d frames at %g Hz\n", path, cli.Figure(r.Seconds), r.Frames, r.Rate)
	}
	if len(r.Losses) > 0 {
		return cli.ErrConcealed
	}
	return nil
}

// open returns the part of the input that the flags ask for.
func (c *decodeCommand) open(file *os.File, damage *damageLog) (cli.Source, error) {
	source, in, err := c.openG726(c.In, file, c.Raw)
	if err != nil {
		return nil, err
	}
	part := &excerpt{Source: source, left: math.MaxInt64}
	if source == nil {
		options := codec.DecoderOptions{Threads: c.Threads}
		if c.Salvage {
			options.Salvage = damage.note
		}
		decoder, err := codec.NewDecoder(in, options)
		if err != nil {
			return nil, err
		}
		part.Source = decoder
	}

	rate := part.Format().Rate
	part.channels, part.frames, part.skip = int64(part.Format().Channels), part.Source.Frames(), c.Start.Frames(rate)
	if c.Duration != nil {
		part.left = c.Duration.Frames(rate)
	}
	if part.frames >= 0 {
		part.frames = max(0, min(part.frames-part.skip, part.left))
	}
	damage.rate, damage.first = rate, part.skip
	if decoder, ok := part.Source.(*codec.Decoder); ok && part.skip > 0 {
		if err := decoder.SeekFrame(part.skip); err != nil {
			return nil, err
		}
		part.skip = 0
	}
	if c.Salvage {
		return damage.conceal(part)
	}
	return part, nil
}

// An excerpt is a range of a source's frames.
type excerpt struct {
	cli.Source
	channels, frames int64
	skip, left       int64
}

func (e *excerpt) Frames() int64 { return e.frames }

func (e *excerpt) Read(dst []float64) (int, error) {
	limited := func(frames int64) []float64 { return dst[:min(int64(len(dst))/e.channels, frames)*e.channels] }
	for e.skip > 0 {
		n, err := e.Source.Read(limited(e.skip))
		if e.skip -= int64(n) / e.channels; err != nil {
			return 0, err
		}
	}
	if e.left == 0 {
		return 0, io.EOF
	}
	n, err := e.Source.Read(limited(e.left))
	e.left -= int64(n) / e.channels
	return n, err
}

package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/bench"
	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/demo"
)

type benchCommand struct {
	Files  []string  `arg:"" optional:"" help:"WAV, FLAC, CSV, EDF, BDF or raw files (default: a built-in sample of speech)."`
	JSON   bool      `name:"json" help:"Print the figures as JSON, each file's too."`
	HTML   string    `name:"html" placeholder:"OUT" help:"Also write a self-contained page with curves, a waveform and audio."`
	Plot   string    `placeholder:"OUT" help:"Also draw SNR against bit rate, as .svg or .png."`
	Force  bool      `short:"f" help:"Replace the page and the plot if they exist."`
	Papers bool      `help:"Instead, rerun the papers' experiments and print our figures beside theirs."`
	Peers  bool      `help:"Instead, compare the presets with FLAC, WavPack, G.726 and Opus for size and speed."`
	Loss   bool      `help:"Instead, score speech against the share of packets lost, beside Opus. --plot draws that."`
	Length *cli.Time `placeholder:"T" help:"The length of the 8 kHz speech that --peers times (default 30m), or 0 for no timing."`

	cli.InputFlags
}

func (*benchCommand) Help() string {
	return `Examples:
  encoder bench
  encoder bench talk.wav --html report.html
  encoder bench --papers speech/*.wav
  encoder bench --peers speech/*.wav music/*.wav
  encoder bench --loss speech/*.wav --plot loss.svg`
}

func (c *benchCommand) Run() error {
	options := c.ReadOptions(nil)
	if err := cmp.Or(c.checkFlags(), options.Validate()); err != nil {
		return cli.Usage(err)
	}
	sources := c.sources()
	for _, source := range sources { // a bad file is better found now than minutes on
		if _, err := source(); err != nil {
			return err
		}
	}
	if c.Papers {
		return c.rerunPapers(sources)
	}
	// Ctrl-C then stops the peers and removes their scratch files.
	ctx, progress := cli.Interruptible(), new(benchProgress)
	var err error
	switch {
	case c.Peers:
		err = c.comparePeers(ctx, sources, progress)
	case c.Loss:
		err = c.sweepLoss(ctx, sources, progress)
	default:
		err = c.sweep(ctx, sources, progress)
	}
	if err != nil && ctx.Err() != nil {
		return errors.New("interrupted")
	}
	return err
}

func (c *benchCommand) checkFlags() error {
	switch {
	case c.Papers && c.Peers:
		return errors.New("--papers and --peers are separate reports: run one at a time")
	case (c.Papers || c.Peers) && (c.HTML != "" || c.Plot != ""):
		return errors.New("--html and --plot show the sweep, so they go with neither --papers nor --peers")
	case c.Loss && (c.Papers || c.Peers || c.HTML != ""):
		return errors.New("--loss is a report of its own, and goes with none of --papers, --peers and --html")
	case c.Length != nil && !c.Peers:
		return errors.New("--length goes with --peers")
	case c.Plot == "":
		return nil
	case filepath.Clean(c.Plot) == filepath.Clean(c.HTML):
		return errors.New("the page and the plot need different names")
	}
	_, err := chart.FormatOf(c.Plot)
	return err
}

func builtInSample() (*bench.Signal, error) {
	return bench.Load("built-in sample", bytes.NewReader(demo.WAV), signalfile.ReadOptions{})
}

func (c *benchCommand) sources() (sources []bench.Source) {
	if len(c.Files) == 0 {
		return []bench.Source{builtInSample}
	}
	for _, path := range c.Files {
		warn := cli.WarnOf(path)
		load := func() (*bench.Signal, error) {
			file, err := cli.Open(path)
			if err != nil {
				return nil, err
			}
			defer file.Close() //nolint:errcheck // it is only read
			options := c.ReadOptions(warn)
			warn = nil // once is enough
			return bench.Load(filepath.Base(cli.Label(path)), file, options)
		}
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // a pipe can be read only once
			load = sync.OnceValues(load)
		}
		sources = append(sources, load)
	}
	return sources
}

func (c *benchCommand) sweep(ctx context.Context, sources []bench.Source, progress *benchProgress) error {
	var report *bench.Report
	type extra struct {
		path  string
		write func(io.Writer) error
		file  *cli.Output
	}
	extras := slices.DeleteFunc([]*extra{
		{path: c.HTML, write: func(w io.Writer) error { return report.WriteHTML(ctx, w, sources[0]) }},
		{path: c.Plot, write: func(w io.Writer) error {
			kind, _ := chart.FormatOf(c.Plot) // checkFlags has seen to it
			return report.RateChart().Write(w, kind)
		}},
	}, func(e *extra) bool { return e.path == "" })
	var err error
	for _, e := range extras {
		if e.file, err = cli.Create(e.path, c.Force, c.Files...); err != nil {
			return err
		}
		defer e.file.Discard()
	}

	report, err = bench.Sweep(ctx, sources, progress.show)
	progress.Finish()
	if err != nil {
		return err
	}
	for _, e := range extras {
		if err := e.write(e.file); err != nil {
			return err
		}
	}
	for _, e := range extras {
		if err := e.file.Commit(); err != nil {
			return err
		}
	}
	return c.print(report)
}

func (c *benchCommand) comparePeers(ctx context.Context, sources []bench.Source, progress *benchProgress) (err error) {
	race := bench.Race{Length: 30 * time.Minute}
	if c.Length != nil {
		race.Length = time.Duration(min(float64(*c.Length), 1e9) * float64(time.Second))
	}
	if race.Length > 0 {
		if race.Encoder, race.Decoder, err = findPrograms(); err != nil {
			return err
		}
	}
	report, err := bench.ComparePeers(ctx, sources, race, progress.show)
	progress.Finish()
	if err != nil {
		return err
	}
	return c.print(report)
}

func findPrograms() (encoder, decoder string, err error) {
	if encoder, err = os.Executable(); err != nil {
		return "", "", err
	}
	for _, candidate := range []string{filepath.Join(filepath.Dir(encoder), "decoder"), "decoder"} {
		if decoder, err = exec.LookPath(candidate); err == nil { // which adds .exe where that is needed
			return encoder, decoder, nil
		}
	}
	return "", "", fmt.Errorf("timing needs the decoder program, and it is neither beside %s nor on the PATH: --length 0 leaves the timing out", encoder)
}

func (c *benchCommand) print(report *bench.Report) error {
	if c.JSON {
		return cli.PrintJSON(cli.ReportTo(c.HTML), report)
	}
	return report.WriteText(cli.ReportTo(c.HTML))
}

// A benchProgress starts a new bar for each phase of the work.
type benchProgress struct{ *cli.Progress }

func (p *benchProgress) show(phase string, done, total int) {
	if done == 0 {
		p.Finish()
		p.Progress = cli.NewProgress(phase, int64(total))
	}
	p.Add(1)
}

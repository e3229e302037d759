package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

type fillCommand struct {
	In     string `arg:"" help:"A WAV, FLAC, CSV, raw or .nutc file, or - for standard input."`
	Output string `short:"o" required:"" placeholder:"OUT" help:"The file to write, or - for standard output."`
	Force  bool   `short:"f" help:"Replace the output and the plot if they exist."`
	Plot   string `placeholder:"FILE" help:"Draw the signal before and after, as .svg or .png."`
	JSON   bool   `name:"json" help:"Print the summary as JSON."`

	Gap  []timeRange `group:"Gaps, besides NaN and empty cells" placeholder:"RANGE" help:"Times from the first sample, as FROM-TO or FROM+LENGTH: 1.5s-1.52s, 1:30+20ms. Can be repeated."`
	Mask string      `group:"Gaps, besides NaN and empty cells" placeholder:"FILE" help:"A CSV or WAV file as long as the input, in which anything but 0 marks a missing sample. One channel applies to all."`

	Method     repair.Method `group:"Method" placeholder:"M" help:"auto (default), lattice, kalman-rls, rls, lms, lms-growing, lms-sliding, k-step, incomplete-past, open-loop, ar or armax."`
	Causal     bool          `group:"Method" help:"Use the past only, and add no delay. Every method but auto always does."`
	Order      *int          `group:"Method" placeholder:"N" help:"Past samples that a prediction draws on: 1 to 32, or to 16 for open-loop, ar and armax."`
	Forgetting *float64      `group:"Method" placeholder:"FACTOR" help:"The memory of lattice to incomplete-past, 0.5 to 1."`
	Input      string        `group:"Method" placeholder:"COLUMN" help:"open-loop, ar, armax: the channel that drives the others, and is known through their gaps."`
	Model      string        `group:"Method" placeholder:"FILE" help:"open-loop, ar, armax: a state-space model in JSON. By default one is identified from the data."`

	cli.InputFlags
}

func (*fillCommand) Help() string {
	return `Known samples are never changed.

Examples:
  decoder fill log.csv -o whole.csv --plot whole.svg
  decoder fill talk.wav -o fixed.wav --gap 1.5s+20ms --gap 3.1s-3.11s
  decoder fill motor.csv -o whole.csv --input volts`
}

// A fillReport is the summary of a filling. Its counts are of samples, over all channels.
type fillReport struct {
	Method     repair.Method `json:"method"`
	Samples    int64         `json:"samples"`
	Filled     int64         `json:"filled"`
	Unfilled   int64         `json:"unfilled"`
	Gaps       int64         `json:"gaps"`
	LongestGap int64         `json:"longest_gap"`
}

func (c *fillCommand) Run() error {
	options, err := c.options()
	if err != nil {
		return err
	}
	in, err := cli.OpenSignalOrStream(c.In, &c.InputFlags)
	if err != nil {
		return err
	}
	defer in.Close()
	c.WarnIfDecoded(in)
	format := in.Format()
	if c.Input != "" {
		if *options.Input, err = findChannel(format, c.Input); err != nil {
			return cli.Usage(err)
		}
	}
	marked, err := c.markGaps(in, options.Input)
	if err != nil {
		return err
	}
	defer marked.mask.close()
	filler, err := repair.New(marked, format, options)
	if err != nil {
		return cli.Usage(err)
	}

	out, err := cli.CreateSignal(c.Output, c.Force, format, signalfile.WriteOptions{Frames: in.Frames()}, c.In, c.Mask, c.Model)
	if err != nil {
		return err
	}
	defer out.Discard()
	picture, err := createPlot(c.Plot, c.Output, c.Force, c.In, c.Mask, c.Model)
	if err != nil {
		return err
	}
	defer picture.discard()
	marked.plot = newFillPlot(picture, format)
	progress := cli.NewProgress("filling", in.Frames())
	_, err = cli.Pump(filledSource{in, filler}, progress, func(samples []float64) error {
		marked.plot.addOutput(samples)
		return out.Write(samples)
	})
	progress.Finish()
	if err != nil {
		return err
	}
	stats := filler.Stats()
	if stats.Samples > 0 && len(stats.Blank) == len(marked.channels) && options.Model == nil {
		return fmt.Errorf("%s has no known sample to fill from", cli.Label(c.In))
	}
	if err := marked.plot.draw(); err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	if err := picture.commit(); err != nil {
		return err
	}
	if marked.uneven {
		cli.Warn("the times are uneven, and fill takes the rows as evenly spaced and adds none: `decoder smooth --fill` follows the times")
	}
	return c.report(options, format, stats)
}

// options checks the flags, and finds the method that they imply. The input's
// channel is not known yet.
func (c *fillCommand) options() (o repair.Options, err error) {
	o = repair.Options{Method: cmp.Or(c.Method, repair.Auto), Causal: c.Causal}
	if c.Method == "" && (c.Input != "" || c.Model != "") {
		o.Method = "armax"
	}
	if c.Input != "" {
		o.Input = new(int)
	}
	if c.Order != nil {
		if o.Order = *c.Order; o.Order == 0 {
			return o, cli.Usage(errors.New("--order cannot be 0"))
		}
	}
	if c.Forgetting != nil {
		if o.Forgetting = *c.Forgetting; o.Forgetting == 0 {
			return o, cli.Usage(errors.New("--forgetting cannot be 0"))
		}
	}
	if c.Mask == cli.Pipe && c.Model == cli.Pipe || c.In == cli.Pipe && (c.Mask == cli.Pipe || c.Model == cli.Pipe) {
		return o, cli.Usage(errors.New("only one file can come from standard input"))
	}
	if o.Model, err = readModel(c.Model, c.Input); err != nil {
		return o, err
	}
	return o, cli.Usage(o.Validate())
}

func (c *fillCommand) report(o repair.Options, f codec.Format, s repair.Stats) error {
	r := fillReport{Method: o.Method, Samples: s.Samples, Filled: s.Filled, Gaps: s.Gaps, LongestGap: s.LongestGap}
	names := signalfile.Names(f)
	for channel, n := range s.Unfilled {
		if r.Unfilled += n; n > 0 {
			cli.Warn(fmt.Sprintf("%q is still missing %s that had no known sample in reach", names[channel], cli.Count(n, "sample")))
		}
	}
	for _, channel := range s.Blank {
		if s.Samples > 0 && s.Unfilled[channel] == 0 && o.Model == nil {
			cli.Warn(fmt.Sprintf("%q has no known sample, so it is silent", names[channel]))
		}
	}
	if o.Method == "open-loop" && o.Model == nil && r.Filled > 0 {
		cli.Warn("open-loop takes its model as exact, and this one was identified from the data: give yours with --model, or try --method armax")
	}
	switch {
	case c.JSON:
		return cli.PrintJSON(cli.ReportTo(c.Output), r)
	case r.Filled == 0 && r.Unfilled == 0:
		fmt.Fprintln(os.Stderr, "no sample is missing: --gap, --mask or --missing marks those that are not NaN or empty")
	default:
		fmt.Fprintf(os.Stderr, "filled %d of %s (%s%%) in %s, the longest of %s\n", r.Filled, cli.Count(r.Samples, "sample"),
			cli.Figure(100*float64(r.Filled)/float64(r.Samples)), cli.Count(r.Gaps, "gap"), cli.Count(r.LongestGap, "sample"))
	}
	return nil
}

// A filledSource is a source whose samples come through a filler.
type filledSource struct {
	cli.Source
	filler *repair.Filler
}

func (s filledSource) Read(samples []float64) (int, error) { return s.filler.Read(samples) }

package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/gapmark"
	"github.com/nutc/nutc/internal/repairplot"
)

type fillCommand struct {
	In        string `arg:"" help:"A WAV, FLAC, CSV, raw or .nutc file, or - for standard input."`
	Output    string `short:"o" required:"" placeholder:"OUT" help:"The file to write, or - for standard output."`
	Force     bool   `short:"f" help:"Replace the files to write if they exist."`
	Plot      string `placeholder:"FILE" help:"Draw the signal before and after, as .svg or .png."`
	Estimates string `placeholder:"FILE" help:"List the cells that are estimates in a CSV file, each with a 95% interval."`
	JSON      bool   `name:"json" help:"Print the summary as JSON."`

	Only    []string  `group:"What to fill" placeholder:"COLUMN" help:"Fill only these channels, by name or by number from 1."`
	MaxGap  gapLength `group:"What to fill" placeholder:"LENGTH" help:"Leave longer gaps alone. A number of samples, or a time with a unit: 12, 20ms, 2h."`
	AddRows bool      `group:"What to fill" help:"Put back the rows that a table's times skip, and fill them."`
	Declip  bool      `group:"What to fill" help:"Estimate clipped samples too. Integer audio is written as floats, which have room beyond full scale."`

	Gap  []gapmark.Range `group:"Gaps, besides NaN and empty cells" placeholder:"RANGE" help:"Times from the first sample, as FROM-TO or FROM+LENGTH: 1.5s-1.52s, 1:30+20ms. Can be repeated."`
	Mask string          `group:"Gaps, besides NaN and empty cells" placeholder:"FILE" help:"A CSV or WAV file as long as the input, in which anything but 0 marks a missing sample. One channel applies to all."`

	Method     repair.Method `group:"Method" placeholder:"M" help:"auto (default), lattice, kalman-rls, rls, lms, lms-growing, lms-sliding, k-step, incomplete-past, open-loop, ar or armax."`
	Causal     bool          `group:"Method" help:"Use the past only, and add no delay. Every method but auto always does."`
	Order      *int          `group:"Method" placeholder:"N" help:"Past samples that a prediction draws on: 1 to 32, or to 16 for open-loop, ar and armax."`
	Forgetting *float64      `group:"Method" placeholder:"FACTOR" help:"The memory of lattice to incomplete-past, 0.5 to 1."`
	Input      string        `group:"Method" placeholder:"COLUMN" help:"open-loop, ar, armax: the channel that drives the others, and is known through their gaps."`
	Model      string        `group:"Method" placeholder:"FILE" help:"open-loop, ar, armax: a state-space model in JSON. By default one is identified from the data."`

	cli.FormulaFlag
	cli.InputFlags
}

func (*fillCommand) Help() string {
	return `Known samples are never changed, but for clipped ones under --declip.

Examples:
  decoder fill log.csv -o whole.csv --plot whole.svg
  decoder fill log.csv -o whole.csv --add-rows --max-gap 2h --estimates cells.csv
  decoder fill talk.wav -o fixed.wav --gap 1.5s+20ms --gap 3.1s-3.11s
  decoder fill loud.wav -o restored.wav --declip
  decoder fill motor.csv -o whole.csv --input volts`
}

// A gapLength is the value of --max-gap.
type gapLength struct {
	text    string
	samples int64
	time    cli.Time
}

func (l *gapLength) UnmarshalText(text []byte) (err error) {
	l.text = string(text)
	if l.samples, err = strconv.ParseInt(l.text, 10, 64); err == nil {
		return nil
	}
	if _, err := strconv.ParseFloat(l.text, 64); err == nil || l.time.UnmarshalText(text) != nil {
		return fmt.Errorf("%q is neither a whole number of samples nor a time with a unit, such as 20ms or 2h", text)
	}
	return nil
}

// frames returns 0 if the flag was not given.
func (l *gapLength) frames(rate float64) (int, error) {
	frames := min(max(l.samples, l.time.Frames(rate)), 1<<30)
	if frames == 0 && l.text != "" {
		return 0, cli.Usage(fmt.Errorf("--max-gap %s is less than one sample, so nothing would be filled", l.text))
	}
	return int(frames), nil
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
	format := in.Format()
	if options.Channels, options.Input, err = pickChannels(format, c.Only, c.Input, "fill"); err != nil {
		return err
	}
	if options.MaxGap, err = c.MaxGap.frames(format.Rate); err != nil {
		return err
	}
	marked, err := gapmark.New(in, options.Channels, c.Gap, c.Mask)
	if err != nil {
		return err
	}
	defer marked.Close()
	var list *gapmark.List
	if options.Round = signalfile.Rounder(format); c.Estimates != "" {
		options.Report = func(e repair.Estimate) { list.Add(e) }
	}
	filler, err := repair.NewFiller(marked, format, options)
	if err != nil {
		return cli.Usage(err)
	}

	inputs, frames := []string{c.In, c.Mask, c.Model}, in.Frames()
	if c.AddRows {
		frames = -1
	}
	room, err := c.headroom(format)
	if err != nil {
		return err
	}
	out, err := cli.CreateSignal(c.Output, c.Force, room.format, signalfile.WriteOptions{Frames: frames, KeepFormulas: c.KeepFormulas}, inputs...)
	if err != nil {
		return err
	}
	defer out.Discard()
	picture, err := repairplot.Create(c.Plot, c.Output, c.Force, inputs...)
	if err != nil {
		return err
	}
	defer picture.Discard()
	if list, err = gapmark.CreateList(c.Estimates, c.Force, signalfile.Names(format), inputs...); err != nil {
		return err
	}
	defer list.Discard()
	plot := repairplot.NewFill(picture, format)
	marked.Watch = plot.AddInput

	progress := cli.NewProgress("filling", frames)
	filled := repairedSource{in, filler}
	frames, err = cli.Pump(filled, progress, cli.Annotated(out, filled, func(samples []float64) error {
		plot.AddOutput(samples)
		return out.Write(room.convert(samples))
	}))
	progress.Finish()
	if err != nil {
		return err
	}
	stats := filler.Stats()
	if frames > 0 && options.Model == nil && !slices.ContainsFunc(stats.Channels, func(c repair.ChannelFill) bool { return c.Known > 0 }) {
		return fmt.Errorf("%s has no known sample to fill from", cli.Label(c.In))
	}
	for _, finish := range []func() error{plot.Draw, out.Commit, picture.Commit, list.Commit} {
		if err := finish(); err != nil {
			return err
		}
	}
	return c.report(options, signalfile.Names(format), frames, stats)
}

// options returns those that do not depend on the input.
func (c *fillCommand) options() (o repair.FillOptions, err error) {
	o = repair.FillOptions{Method: cmp.Or(c.Method, repair.Auto), Causal: c.Causal, AddRows: c.AddRows, Declip: c.Declip}
	if c.Method == "" && (c.Input != "" || c.Model != "") {
		o.Method = "armax"
	}
	if o.Order, err = nonZero("--order", c.Order); err != nil {
		return o, err
	}
	if o.Forgetting, err = nonZero("--forgetting", c.Forgetting); err != nil {
		return o, err
	}
	switch {
	case c.Mask == cli.Pipe && c.Model == cli.Pipe || c.In == cli.Pipe && (c.Mask == cli.Pipe || c.Model == cli.Pipe):
		return o, cli.Usage(errors.New("only one file can come from standard input"))
	case c.Estimates != "" && slices.Contains([]string{filepath.Clean(c.Output), filepath.Clean(c.Plot)}, filepath.Clean(c.Estimates)):
		return o, cli.Usage(errors.New("--estimates needs a file of its own"))
	case c.Estimates == cli.Pipe && c.JSON:
		return o, cli.Usage(errors.New("--estimates and --json cannot share standard output"))
	}
	o.Model, err = readModel(c.Model, c.Input)
	return o, err
}

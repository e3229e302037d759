package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/repairplot"
)

type smoothCommand struct {
	In     string        `arg:"" help:"A WAV, FLAC, CSV, raw or .nutc file, or - for standard input."`
	Output string        `short:"o" required:"" placeholder:"OUT" help:"The file to write, or - for standard output."`
	Force  bool          `short:"f" help:"Replace the output and the plot if they exist."`
	Method repair.Method `placeholder:"M" help:"auto, local, spline, rts or modified. The default is auto, unless another flag belongs to another method."`
	Only   []string      `placeholder:"COLUMN" help:"Smooth only these channels, by name or by number from 1, and copy the rest."`
	Fill   bool          `help:"Estimate missing samples too. By default they stay missing."`
	Window int           `placeholder:"N" help:"Samples to smooth at a time (default 16384)."`
	Plot   string        `placeholder:"FILE" help:"Draw the signal before and after, as .svg or .png."`

	Sections  []int64  `group:"Splines" placeholder:"N" help:"local: the samples, counted from 0, at which sections start. By default they are found."`
	Stiffness *float64 `group:"Splines" placeholder:"LAMBDA" help:"spline: the weight of curvature. By default cross-validation chooses it."`

	Model string `group:"Kalman smoothers (rts, modified)" placeholder:"FILE" help:"A state-space model in JSON. By default one is fitted."`
	Input string `group:"Kalman smoothers (rts, modified)" placeholder:"COLUMN" help:"The channel that holds the model's input."`
	Order *int   `group:"Kalman smoothers (rts, modified)" placeholder:"N" help:"The highest order of a fitted model, 1 to 32 (default 16)."`
	Check bool   `group:"Kalman smoothers (rts, modified)" help:"Test whether the model fits the signal."`

	cli.FormulaFlag
	cli.InputFlags
}

func (*smoothCommand) Help() string {
	return `Examples:
  decoder smooth ecg.csv -o clean.csv --plot clean.svg
  decoder smooth log.csv -o clean.csv --method spline --only temperature
  decoder smooth motor.csv -o clean.csv --model motor.json --input volts --check`
}

func (c *smoothCommand) Run() error {
	checks := modelChecks{}
	options, err := c.options(checks)
	if err != nil {
		return err
	}
	in, err := cli.OpenSignalOrStream(c.In, &c.InputFlags)
	if err != nil {
		return err
	}
	defer in.Close()
	format := in.Format()
	if options.Channels, options.Input, err = pickChannels(format, c.Only, c.Input, "smooth"); err != nil {
		return err
	}
	var exact []int
	if c.Only == nil && format.Exact != nil {
		exact = slices.DeleteFunc(slices.Clone(options.Channels), func(channel int) bool { return !format.Exact[channel] })
		if options.Channels = slices.DeleteFunc(options.Channels, func(channel int) bool { return format.Exact[channel] }); len(options.Channels) == 0 {
			return cli.Usage(errors.New("every column is a counter, a state or the like: name those to smooth with --only"))
		}
	}
	options.Round = signalfile.Rounder(format)
	measured := &plottedSource{Source: in}
	smoother, err := repair.NewSmoother(measured, format, options)
	if err != nil {
		return cli.Usage(err)
	}

	out, err := cli.CreateSignal(c.Output, c.Force, format, signalfile.WriteOptions{Frames: in.Frames(), KeepFormulas: c.KeepFormulas}, c.In, c.Model)
	if err != nil {
		return err
	}
	defer out.Discard()
	picture, err := repairplot.Create(c.Plot, c.Output, c.Force, c.In, c.Model)
	if err != nil {
		return err
	}
	defer picture.Discard()
	measured.plot = repairplot.NewSmooth(picture, format, options.Channels)

	progress := cli.NewProgress("smoothing", in.Frames())
	smoothed := repairedSource{in, smoother}
	frames, err := cli.Pump(smoothed, progress, cli.Annotated(out, smoothed, func(samples []float64) error {
		measured.plot.AddOutput(samples)
		return out.Write(samples)
	}))
	progress.Finish()
	stats := smoother.Stats()
	switch {
	case err != nil:
		return err
	case !slices.ContainsFunc(stats.Channels, func(c repair.ChannelSmooth) bool { return c.Known > c.Sparse }):
		return fmt.Errorf("%s has too few known samples to smooth: it takes five, at two or more times", cli.Label(c.In))
	case len(c.Sections) > 0 && slices.Max(c.Sections) >= frames:
		return fmt.Errorf("%s has %s, so no section can start at %d", cli.Label(c.In), plural.Count(frames, "sample"), slices.Max(c.Sections))
	}
	if err := measured.plot.Draw(checks.bands()); err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	if stats.Uneven {
		cli.Warn("the times are uneven, and " + string(stats.Method) + " takes the rows as evenly spaced: the splines do not")
	}
	names := signalfile.Names(format)
	reportSmoothing(os.Stderr, stats, names, checks)
	for _, channel := range exact {
		fmt.Fprintf(os.Stderr, "%s: a counter, a state or the like, so left as it was unless --only names it\n", names[channel])
	}
	return picture.Commit()
}

// options returns those that do not depend on the input.
func (c *smoothCommand) options(checks modelChecks) (o repair.SmoothOptions, err error) {
	o = repair.SmoothOptions{Method: c.Method, Window: c.Window, Fill: c.Fill, Sections: c.Sections}
	if c.Check {
		o.Check = checks.add
	}
	if o.Stiffness, err = nonZero("--stiffness", c.Stiffness); err != nil {
		return o, err
	}
	if o.Order, err = nonZero("--order", c.Order); err != nil {
		return o, err
	}
	o.Model, err = readModel(c.Model, c.Input)
	return o, err
}

// A plottedSource shows a plot what is read from it.
type plottedSource struct {
	cli.Source
	plot *repairplot.Smooth
}

func (s *plottedSource) Read(samples []float64) (int, error) {
	n, err := s.Source.Read(samples)
	s.plot.AddInput(samples[:n])
	return n, err
}

func (s *plottedSource) Notes() []codec.Note { return cli.NotesOf(s.Source) }

package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/denoise"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

type smoothCommand struct {
	In     string   `arg:"" help:"A WAV, FLAC, CSV, raw or .nutc file, or - for standard input."`
	Output string   `short:"o" required:"" placeholder:"OUT" help:"The file to write, or - for standard output."`
	Force  bool     `short:"f" help:"Replace the output and the plot if they exist."`
	Method string   `placeholder:"M" help:"local, spline, rts or modified. The default is local, unless another flag belongs to another method."`
	Only   []string `placeholder:"COLUMN" help:"Smooth only these channels, by name or by number from 1, and copy the rest."`
	Fill   bool     `help:"Estimate missing samples too. By default they stay missing."`
	Window int      `placeholder:"N" help:"Samples to smooth at a time (default 16384)."`
	Plot   string   `placeholder:"FILE" help:"Draw the signal before and after, as .svg or .png."`

	Sections  []int64  `group:"Splines" placeholder:"N" help:"local: the samples, counted from 0, at which sections start. By default they are found."`
	Stiffness *float64 `group:"Splines" placeholder:"LAMBDA" help:"spline: the weight of curvature. By default cross-validation chooses it."`

	Model string `group:"Kalman smoothers (rts, modified)" placeholder:"FILE" help:"A state-space model in JSON. By default one is fitted."`
	Input string `group:"Kalman smoothers (rts, modified)" placeholder:"COLUMN" help:"The channel that holds the model's input."`
	Order *int   `group:"Kalman smoothers (rts, modified)" placeholder:"N" help:"The highest order of a fitted model, 1 to 32 (default 16)."`
	Check bool   `group:"Kalman smoothers (rts, modified)" help:"Test whether the model fits the signal."`

	cli.InputFlags
}

func (*smoothCommand) Help() string {
	return `Examples:
  decoder smooth ecg.csv -o clean.csv --plot clean.svg
  decoder smooth log.csv -o clean.csv --method spline --only temperature
  decoder smooth motor.csv -o clean.csv --model motor.json --input volts --check`
}

func (c *smoothCommand) Run() error {
	options, err := c.options()
	if err != nil {
		return cli.Usage(err)
	}
	if options.Model, err = readModel(c.Model, c.Input); err != nil {
		return err
	}
	in, err := cli.OpenSignalOrStream(c.In, &c.InputFlags)
	if err != nil {
		return err
	}
	defer in.Close()
	c.WarnIfDecoded(in)
	format := in.Format()
	if longest := denoise.MaxWindowSamples / format.Channels; c.Window > longest {
		return cli.Usage(fmt.Errorf("with %s, --window can be at most %d", cli.Count(format.Channels, "channel"), longest))
	}
	if err := c.pickChannels(&options, format); err != nil {
		return cli.Usage(err)
	}

	out, err := cli.CreateSignal(c.Output, c.Force, format, signalfile.WriteOptions{Frames: in.Frames()}, c.In, c.Model)
	if err != nil {
		return err
	}
	defer out.Discard()
	picture, err := createPlot(c.Plot, c.Output, c.Force, c.In, c.Model)
	if err != nil {
		return err
	}
	defer picture.discard()
	plot := newSmoothPlot(picture, format, options.Channels)

	round := smoothRounder(format)
	smoother := denoise.New(format, options, func(before, after []float64) error {
		plot.add(before, after)
		for i, x := range after {
			if x != before[i] {
				after[i] = round(i%format.Channels, x)
			}
		}
		return out.Write(after)
	})
	progress := cli.NewProgress("smoothing", in.Frames())
	frames, err := cli.Pump(in, progress, smoother.Write)
	if err == nil {
		err = smoother.Close()
	}
	progress.Finish()
	switch {
	case err != nil:
		return err
	case !slices.ContainsFunc(smoother.Channels(), func(c *denoise.Channel) bool { return c.Windows > 0 }):
		return fmt.Errorf("%s has too few known samples to smooth: it takes five, at two or more times", cli.Label(c.In))
	case len(c.Sections) > 0 && slices.Max(c.Sections) >= frames:
		return fmt.Errorf("%s has %s, so no section can start at %d", cli.Label(c.In), cli.Count(frames, "sample"), slices.Max(c.Sections))
	}
	if err := plot.draw(smoother.Channels()); err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	if options.Method.Kalman() && smoother.Uneven() {
		cli.Warn("the times are uneven, and " + string(options.Method) + " takes the rows as evenly spaced: the splines do not")
	}
	reportSmoothing(os.Stderr, options.Method, signalfile.Names(format), smoother.Channels())
	return picture.commit()
}

// options checks the flags, and finds the method that they imply.
func (c *smoothCommand) options() (denoise.Options, error) {
	o := denoise.Options{Method: denoise.Method(c.Method), Window: c.Window, Fill: c.Fill, Sections: c.Sections, Check: c.Check}
	if known := []denoise.Method{"", denoise.Local, denoise.Spline, denoise.RTS, denoise.Modified}; !slices.Contains(known, o.Method) {
		return o, fmt.Errorf("unknown method %q: there are local, spline, rts and modified", o.Method)
	}
	kalman := []denoise.Method{denoise.RTS, denoise.Modified}
	for _, flag := range []struct {
		name    string
		given   bool
		methods []denoise.Method
	}{
		{"sections", c.Sections != nil, []denoise.Method{denoise.Local}},
		{"stiffness", c.Stiffness != nil, []denoise.Method{denoise.Spline}},
		{"model", c.Model != "", kalman}, {"order", c.Order != nil, kalman}, {"check", c.Check, kalman},
	} {
		if !flag.given {
			continue
		}
		if o.Method = cmp.Or(o.Method, flag.methods[0]); !slices.Contains(flag.methods, o.Method) {
			return o, fmt.Errorf("--%s does not apply to the %s method: try --method %s", flag.name, o.Method, flag.methods[0])
		}
	}
	o.Method = cmp.Or(o.Method, denoise.Local)
	if c.Stiffness != nil {
		if o.Stiffness = *c.Stiffness; !(o.Stiffness > 0) || math.IsInf(o.Stiffness, 0) {
			return o, fmt.Errorf("--stiffness must be a number above 0, not %g", o.Stiffness)
		}
	}
	if c.Order != nil {
		if o.Order = *c.Order; o.Order < 1 || o.Order > 32 {
			return o, fmt.Errorf("--order must be 1 to 32, not %d", o.Order)
		}
	}
	slices.Sort(o.Sections)
	o.Sections = slices.Compact(o.Sections)
	switch {
	case len(o.Sections) > 0 && o.Sections[0] < 0:
		return o, fmt.Errorf("no section can start at sample %d", o.Sections[0])
	case c.Window != 0 && c.Window < denoise.MinWindow:
		return o, fmt.Errorf("--window must be at least %d samples, not %d", denoise.MinWindow, c.Window)
	case c.Model != "" && c.Order != nil:
		return o, errors.New("--order is for a fitted model, and --model gives one")
	case c.Model == "" && c.Input != "":
		return o, errors.New("--input needs a --model that says what the input does")
	}
	return o, nil
}

// pickChannels finds the input channel, and those to smooth.
func (c *smoothCommand) pickChannels(o *denoise.Options, f codec.Format) error {
	if c.Input != "" {
		index, err := findChannel(f, c.Input)
		if err != nil {
			return err
		}
		o.Input = &index
	}
	wanted := make([]bool, f.Channels)
	for _, column := range c.Only {
		index, err := findChannel(f, column)
		if err != nil {
			return err
		}
		wanted[index] = true
	}
	for index := firstChannel(f); index < f.Channels; index++ {
		if (wanted[index] || c.Only == nil) && (o.Input == nil || index != *o.Input) {
			o.Channels = append(o.Channels, index)
		}
	}
	if len(o.Channels) == 0 {
		return errors.New("no channel is left to smooth")
	}
	return nil
}

// smoothRounder gives a table's estimates two decimals more than its readings,
// since an average of many readings is finer than any one of them.
func smoothRounder(f codec.Format) func(channel int, x float64) float64 {
	round := signalfile.Rounder(f)
	if f.Encoding != codec.Table {
		return round
	}
	return func(channel int, x float64) float64 {
		if math.IsInf(100*x, 0) {
			return x
		}
		// Fifteen digits drop the binary error of the division.
		finer, _ := strconv.ParseFloat(strconv.FormatFloat(round(channel, 100*x)/100, 'g', 15, 64), 64)
		return finer
	}
}

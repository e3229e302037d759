package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/decoding"
)

type decodeCommand struct {
	In []string `arg:"" help:".nutc or G.726 files, folders of them, or - for standard input."`
	cli.OutputFlags
	decoding.Range
	Salvage    bool     `help:"Conceal damage instead of failing, list it, and exit with status 3."`
	HeaderFrom string   `placeholder:"OTHER" help:"Salvage with the header of this .nutc file, which was made the same way, if the input's own is damaged."`
	Channel    []string `sep:"none" placeholder:"LABEL" help:"Write only these channels of an EDF or BDF recording, by label or number. Repeat it, or use commas."`
	Raw        string   `placeholder:"FORMAT" help:"Write bare samples: s16le, f32le, mulaw and so on."`
	PlainCSV   bool     `name:"plain-csv" help:"Write CSV as UTF-8 with commas and one header line, not as it went in."`
	WholeBytes bool     `help:"Label 12-bit samples as 16-bit and 20-bit as 24-bit, which sox needs."`
	cli.FormulaFlag
	cli.RunFlags

	g726Flags
}

func (c *decodeCommand) Run() error {
	c.Salvage = c.Salvage || c.HeaderFrom != ""
	if len(c.In) == 2 && c.Output == "" && c.OutDir == "" && (cli.IsEncoded(c.In[0]) || c.In[0] == cli.Pipe) {
		if _, signal := signalfile.KindOfPath(c.In[1]); signal && !cli.IsEncoded(c.In[1]) {
			return cli.Usage(cli.ErrUnmarkedOutput(c.In[1]))
		}
	}
	return cli.RunBatch(cli.Batch{Activity: "decoding", Inputs: c.In, Takes: cli.IsEncoded, Outputs: &c.OutputFlags, RunFlags: c.RunFlags}, c.decode)
}

func (c *decodeCommand) decode(task *cli.Task) (none decoding.Report, _ error) {
	file, err := cli.Open(task.In)
	if err != nil {
		return none, err
	}
	defer file.Close() //nolint:errcheck // it is only read
	damage := &decoding.DamageLog{Warn: cli.WarnOf(task.In)}
	output := &signalfile.WriteOptions{
		Path: c.Output, Raw: c.Raw, PlainCSV: c.PlainCSV, KeepFormulas: c.KeepFormulas, WholeBytes: c.WholeBytes, Warn: cli.WarnOf(task.In),
	}
	source, target, err := c.open(task, file, damage, output)
	if err != nil {
		return none, c.adviseOnHeader(task.In, err)
	}
	format := source.Format()
	task.Confine(format)
	if output.Channels, err = cli.FindChannels(format, c.Channel); err != nil {
		return none, cli.Usage(fmt.Errorf("--channel: %w", err))
	}
	path, out, err := c.create(task, source, target, *output)
	if err != nil {
		return none, err
	}
	defer out.Discard()

	progress := task.Progress(source.Frames)
	defer progress.Finish()
	frames, err := cli.Pump(source, progress, cli.Annotated(out, source, out.Write))
	switch {
	case err != nil:
		return none, advise(task.In, err)
	case frames == 0 && c.Misses(format):
		return none, fmt.Errorf("%s has nothing at %s", cli.Label(task.In), c.Start)
	}
	if err := out.Commit(); err != nil {
		return none, err
	}
	report := decoding.SummariseChannels(format, output.Channels, frames)
	report.Remark, report.Silent = decoding.Lossiness(format, target), path == cli.Pipe
	if report.Losses = append(report.Losses, damage.Losses...); len(report.Losses) > 0 {
		return report, cli.ErrConcealed
	}
	return report, nil
}

// open returns the part of the input that the flags ask for, and its target.
func (c *decodeCommand) open(task *cli.Task, file *os.File, damage *decoding.DamageLog, output *signalfile.WriteOptions) (
	_ cli.Source, none codec.Target, _ error,
) {
	source, in, err := c.openG726(task.In, file, c.Raw)
	switch {
	case err != nil:
		return nil, none, err
	case source != nil:
		source, err = c.Of(source)
		return source, none, err
	}
	options := decoding.Options{Range: c.Range, Threads: task.Threads, HeaderFrom: c.HeaderFrom, File: output}
	if c.Salvage {
		options.Salvage = damage
	}
	return decoding.Open(in, options)
}

func (c *decodeCommand) create(task *cli.Task, source cli.Source, target codec.Target, o signalfile.WriteOptions) (string, *cli.SignalOutput, error) {
	format := source.Format()
	path, err := task.Output(signalfile.KindOf(format).Extension())
	if err != nil {
		return "", nil, err
	}
	shortfall := c.shortfall(format, target)
	if _, err := os.Stat(path); err == nil && c.Force && c.Output == "" && shortfall != "" {
		cli.Warn(fmt.Sprintf("replacing %s with %s", path, shortfall))
	}
	if o.Frames = -1; c.needsLength(task.In, path) {
		o.Frames = source.Frames()
	}
	out, err := cli.CreateSignal(path, c.Force, format, o, task.In, c.HeaderFrom)
	if errors.Is(err, fs.ErrExist) && shortfall != "" {
		return "", nil, errMayBeOriginal(path, shortfall, task.Alone())
	}
	return path, out, err
}

// needsLength reports whether the output should know its length from the start, which
// costs a reading of the whole input. A file's header can be corrected at the end, but not
// a pipe's. A part's tags depend on it, and a WAV file that passes 4 GiB unawares is moved.
func (c *decodeCommand) needsLength(in, out string) bool {
	const large = 128 << 20
	if input, err := os.Stat(in); err != nil || input.Size() > large || c.isPartial() || out == cli.Pipe {
		return true
	}
	existing, err := os.Stat(out)
	return err == nil && !existing.Mode().IsRegular()
}

func (c *decodeCommand) isPartial() bool { return c.Range != decoding.Range{} || c.Channel != nil }

// shortfall says how the output would fall short of the original, or is empty.
func (c *decodeCommand) shortfall(f codec.Format, target codec.Target) string {
	switch lossiness := decoding.Lossiness(f, target); {
	case lossiness != "":
		return lossiness
	case c.isPartial():
		return "only a part"
	case c.Salvage:
		return "only what can be salvaged"
	default:
		return ""
	}
}

// errMayBeOriginal steers people away from -f, which would destroy their original.
func errMayBeOriginal(path, shortfall string, alone bool) error {
	advice := "another folder with --out-dir"
	if ending := filepath.Ext(path); alone {
		advice = "another output, as in -o " + strings.TrimSuffix(path, ending) + "-decoded" + ending
	}
	return fmt.Errorf("%s exists and may be the original, of which this is %s: name %s (-f would replace it)", path, shortfall, advice)
}

// adviseOnHeader is for the error of a stream that does not open.
func (c *decodeCommand) adviseOnHeader(path string, err error) error {
	if c.HeaderFrom == "" && (errors.As(err, new(*codec.DamageError)) || cli.IsStream(path) && !cli.IsUsage(err)) {
		err = fmt.Errorf("%w; if the header is damaged, --salvage --header-from OTHER.nutc takes that of a file made the same way", err)
	}
	return cli.In(path, err)
}

// advise names the input in an error, and says what may get past damage.
func advise(path string, err error) error {
	if errors.As(err, new(*codec.DamageError)) {
		err = fmt.Errorf("%w; --salvage decodes what is intact", err)
	}
	return cli.In(path, err)
}

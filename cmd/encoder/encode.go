package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/recording"
)

type encodeCommand struct {
	In []string `arg:"" help:"WAV, FLAC, CSV, EDF, BDF or raw files, folders of them, or - for standard input."`
	cli.OutputFlags
	Verify bool `help:"Decode the output and compare it with the input, before it gets its name."`
	cli.RunFlags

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
	if len(c.In) == 2 && c.Output == "" && c.OutDir == "" && cli.IsEncoded(c.In[1]) && !cli.IsEncoded(c.In[0]) {
		return cli.Usage(cli.ErrUnmarkedOutput(c.In[1]))
	}
	return cli.RunBatch(cli.Batch{Activity: "encoding", Inputs: c.In, Takes: c.takes, Outputs: &c.OutputFlags, RunFlags: c.RunFlags}, c.encode)
}

// takes chooses the signals in a folder by their names.
func (c *encodeCommand) takes(path string) bool {
	kind, known := signalfile.KindOfPath(path)
	if ending := strings.ToLower(filepath.Ext(path)); c.Raw != "" {
		return kind == signalfile.Raw || ending == ".bin" || ending == ".dat"
	}
	return known && !cli.IsEncoded(path)
}

func (c *encodeCommand) encode(task *cli.Task) (none cli.Summary, _ error) {
	in, err := cli.OpenSignal(task.In, &c.InputFlags)
	if err != nil {
		return none, err
	}
	defer in.Close()
	if err := c.Adapt(in); err != nil {
		return none, err
	}
	format := in.Format()
	options, err := c.Options(format)
	if err != nil {
		return none, err
	}
	options.Threads = task.Threads
	task.Confine(format)

	path, out, err := c.create(task, in)
	if err != nil {
		return none, err
	}
	defer out.Discard()
	buffered := bufio.NewWriterSize(out, 256<<10) // a block alone is not worth a system call
	encoder, err := c.newSink(task.In, in, out, buffered, path, options)
	if err != nil {
		return none, err
	}
	progress := task.Progress(func() int64 { return in.Frames() * c.passes(encoder) })
	defer progress.Finish()
	if in.CanRewind() {
		err = cmp.Or(encodeFile(encoder, in, progress), buffered.Flush())
	} else {
		err = record(encoder, in, out, task.Alone(), progress)
	}
	if err != nil {
		return none, err
	}
	if c.Verify {
		if err := c.verify(in, out.Draft(), encoder.Stats().Frames, task.Threads, progress); err != nil {
			return none, fmt.Errorf("%s fails verification, so it is not written: %w", path, err)
		}
	}
	summary := cli.Summarise(format, options.Mode, encoder.Stats())
	summary.Verified = c.Verify
	if encoder, ok := encoder.(interface{ ChannelStats() []codec.ChannelStats }); ok {
		summary.Itemise(encoder.ChannelStats())
	}
	return summary, out.Commit()
}

func (c *encodeCommand) create(task *cli.Task, in *cli.Signal) (path string, out *cli.Output, err error) {
	kind, err := c.Kind("")
	if err != nil {
		return "", nil, err
	}
	extension := ".nutc"
	if kind != "" && !task.Alone() { // -o cannot name them all
		extension = kind.Extension()
	}
	if path, err = task.Output(extension); err != nil {
		return "", nil, err
	}
	create := cli.Create
	if !in.CanRewind() {
		create = cli.CreatePartial
	}
	if out, err = create(path, c.Force, task.In); err != nil {
		return "", nil, err
	}
	if c.Verify && out.Draft() == "" {
		return "", nil, cli.Usage(errors.New("--verify reads the output back, so it needs a file: name one with -o"))
	}
	return path, out, out.RefuseTerminal()
}

func (c *encodeCommand) newSink(name string, in *cli.Signal, out *cli.Output, buffered io.Writer, path string, o codec.Options) (sink, error) {
	f := in.Format()
	if o.Mode == codec.G726 {
		if err := checkG726(f); err != nil {
			return nil, cli.In(name, err)
		}
	}
	switch kind, err := c.Kind(path); {
	case err != nil:
		return nil, err
	case kind != "" && c.Verify:
		return nil, cli.Usage(errors.New("--verify is for .nutc files: a G.726 file has no checksum and makes no promise"))
	case kind != "":
		return c.newG726Sink(out, path, kind, f, o)
	case c.Dialect != "":
		return nil, cli.Usage(errors.New("--dialect is for G.726 files: in a .nutc file G.726 always follows the standard"))
	case namesAFormat(path):
		return nil, cli.Usage(fmt.Errorf("%s would not be what its name says: end the output's name in .nutc", path))
	case in.CanRewind():
		return codec.NewEncoder(buffered, f, o)
	default:
		return recording.New(out.File, f, o)
	}
}

// namesAFormat reports whether a name's ending promises a kind of signal file, or
// else one of the formats whose names signalfile refuses to write under.
func namesAFormat(path string) bool {
	_, known := signalfile.KindOfPath(path)
	telephone := codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}
	_, refusal := signalfile.NewWriter(io.Discard, signalfile.WAV, telephone, signalfile.WriteOptions{Path: path})
	return known || refusal != nil
}

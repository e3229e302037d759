package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/durable"
)

// A serveOutput turns a receiver's streams into signal files. A file is decoded
// from the finished stream, so it is whole however often the receiver died.
// A pipe gets the samples as they come.
type serveOutput struct {
	log     *slog.Logger
	dir     string
	scratch bool            // dir is only there for the sake of file
	kind    signalfile.Kind // empty to follow the stream
	raw     string
	encoded bool          // streams stay as they are in dir
	turns   chan struct{} // holds a token for each file being decoded

	file    string // the one stream goes here, if set
	replace bool

	pipe *os.File // or here
	live *signalfile.Writer
}

func (c *serveCommand) openOutput(log *slog.Logger) (*serveOutput, error) {
	o := &serveOutput{log: log, dir: c.Dir, raw: c.Raw, replace: c.Force, encoded: c.Format == "nutc"}
	o.turns = make(chan struct{}, max(1, runtime.GOMAXPROCS(0)-1))
	switch {
	case c.Dir == "" && c.Output == "":
		return nil, cli.Usage(errors.New("say where streams go: --dir DIR, or --once -o OUT"))
	case c.Output != "" && !c.Once:
		return nil, cli.Usage(errors.New("-o holds only one stream, so it needs --once"))
	case c.Force && c.Output == "":
		return nil, cli.Usage(errors.New("-f goes with -o: a stream in --dir is never replaced"))
	case c.Output != "" && o.encoded || filepath.Ext(c.Output) == ".nutc":
		return nil, cli.Usage(errors.New("-o takes samples: to keep a stream encoded, use --dir DIR --format nutc"))
	}
	if err := o.chooseKind(c.Format, c.Output); err != nil {
		return nil, cli.Usage(err)
	}
	if c.Output == "" {
		return o, nil
	}

	out, err := cli.Create(c.Output, c.Force)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(c.Output); c.Output == cli.Pipe || err == nil && !info.Mode().IsRegular() {
		if o.pipe = out.File; o.kind == signalfile.CSV {
			return o, nil
		}
		return o, out.RefuseTerminal()
	}
	out.Discard() // it has shown that the file can be made
	if o.file = c.Output; o.dir == "" {
		o.dir, o.scratch = c.Output+".part", true
	}
	return o, nil
}

func (o *serveOutput) chooseKind(format, path string) error {
	switch kind := signalfile.Kind(format); {
	case o.raw != "" && format != "" && kind != signalfile.Raw:
		return fmt.Errorf("--raw does not go with --format %s", format)
	case o.raw != "":
		o.kind = signalfile.Raw
		return (&signalfile.WriteOptions{Raw: o.raw}).Validate()
	case kind == signalfile.WAV || kind == signalfile.FLAC || kind == signalfile.CSV || kind == signalfile.Raw:
		o.kind = kind
	case format != "" && !o.encoded:
		return fmt.Errorf("--format is wav, flac, csv, raw or nutc, not %q", format)
	default:
		if kind, known := signalfile.KindOfPath(path); known {
			o.kind = kind
		}
	}
	return nil
}

func (o *serveOutput) attach(options *remote.ReceiverOptions) {
	options.Dir = o.dir
	if !o.encoded {
		options.Accept, options.Finish, options.RemoveFinished = o.accept, o.finish, true
	}
	if o.pipe != nil {
		options.Deliver = o.deliver
	}
}

// kindOf avoids raw samples, which would lose their rate, and in a pipe FLAC,
// which holds samples back.
func (o *serveOutput) kindOf(f codec.Format, live bool) signalfile.Kind {
	kind := signalfile.KindOf(f)
	if kind == signalfile.Raw || kind == signalfile.FLAC && live {
		kind = signalfile.WAV
	}
	return cmp.Or(o.kind, kind)
}

func (o *serveOutput) pathOf(s remote.Stream) string {
	return cmp.Or(o.file, filepath.Join(o.dir, s.Name+o.kindOf(s.Format, false).Extension()))
}

func (o *serveOutput) newWriter(w io.Writer, s remote.Stream, live bool, frames int64) (*signalfile.Writer, error) {
	return signalfile.NewWriter(w, o.kindOf(s.Format, live), s.Format, signalfile.WriteOptions{
		Frames: frames, Path: o.file, Raw: o.raw,
		Warn: func(message string) { o.log.Warn("written with a loss", "stream", s.Name, "cause", message) },
	})
}

// accept refuses now what could not be written at the end.
func (o *serveOutput) accept(s remote.Stream) error {
	if _, err := os.Lstat(o.pathOf(s)); err == nil && o.dir != "" && o.file == "" {
		return fmt.Errorf("%s: %w", filepath.Base(o.pathOf(s)), fs.ErrExist)
	}
	_, err := signalfile.NewWriter(io.Discard, o.kindOf(s.Format, o.dir == ""), s.Format, signalfile.WriteOptions{Path: o.file, Raw: o.raw})
	return err
}

func (o *serveOutput) deliver(s remote.Stream, _ int64, samples []float64) (err error) {
	if o.live == nil {
		if o.live, err = o.newWriter(o.pipe, s, true, 0); err != nil {
			return err
		}
	}
	if err := o.live.Write(samples); err != nil {
		o.live = nil
		return err
	}
	if err = o.live.Flush(); err != nil {
		o.live = nil
	}
	return err
}

// endLive ends the signal in the pipe, so that its reader need not wait for the exit.
func (o *serveOutput) endLive() error {
	live := o.live
	if o.live = nil; live == nil {
		return nil
	}
	return errors.Join(live.Close(), o.pipe.Close())
}

func (o *serveOutput) finish(s remote.Stream) error {
	if o.pipe != nil { // a stream with no samples has yet to write its header
		if err := cmp.Or(o.deliver(s, 0, nil), o.endLive()); err != nil || o.dir == "" {
			return err
		}
	}
	in, err := os.Open(s.Path)
	if err != nil {
		return err
	}
	defer in.Close() //nolint:errcheck // it is only read
	decoder, err := codec.NewDecoder(in, codec.DecoderOptions{Threads: 1})
	if err != nil {
		return err
	}
	path := o.pathOf(s)
	err = durable.Publish(path, o.replace && o.file != "", func(file *os.File) error {
		out, err := o.newWriter(file, s, false, decoder.Frames())
		if err != nil {
			return err
		}
		if err := o.copyInTurns(out, decoder); err != nil {
			return err
		}
		return out.Close()
	})
	if err == nil {
		o.log.Info("written", "stream", s.Name, "file", path)
	}
	return err
}

// copyInTurns decodes a whole stream. However many end at once, they leave a CPU
// to those that are still live, and a short one need not wait for a long one.
func (o *serveOutput) copyInTurns(out *signalfile.Writer, in *codec.Decoder) error {
	const samplesPerTurn = 1 << 15
	o.turns <- struct{}{}
	defer func() { <-o.turns }()
	used := 0
	_, err := cli.Pump(in, nil, func(samples []float64) error {
		if used += len(samples); used >= samplesPerTurn {
			<-o.turns
			o.turns <- struct{}{}
			used = 0
		}
		return out.Write(samples)
	})
	return err
}

// tidy removes a scratch folder, unless it holds a stream that could be resumed.
func (o *serveOutput) tidy() {
	if entries, err := os.ReadDir(o.dir); o.scratch && err == nil && len(entries) == 1 && entries[0].Name() == ".nutc" {
		_ = os.RemoveAll(o.dir) // it holds nothing of value
	}
}

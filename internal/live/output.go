package live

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
	"github.com/nutc/nutc/internal/optionname"
)

// OutputOptions say where an [Output] puts streams.
type OutputOptions struct {
	// Dir gets a file for each stream, unless File is set.
	Dir string
	// File is where the only stream goes. It may be replaced if Replace is set.
	File    string
	Replace bool
	// Pipe, if set, gets the only stream's samples as they come.
	Pipe *os.File
	// Kind is empty to follow the stream. Raw is the layout of raw samples.
	Kind signalfile.Kind
	Raw  string
	// KeepFormulas is as in [signalfile.WriteOptions].
	KeepFormulas bool
	// Encoded leaves streams in Dir as .nutc files.
	Encoded bool
	Log     *slog.Logger
}

// An Output turns a receiver's streams into signal files. A file is decoded from
// the finished stream, so it is whole however often the receiver died. A pipe gets
// the samples as they come.
type Output struct {
	OutputOptions
	scratch  bool // Dir is only there for the sake of File
	rotating bool
	turns    chan struct{} // holds a token for each file being decoded
	live     *signalfile.Writer
}

// NewOutput returns an output, whose Dir is where the receiver is to keep streams.
func NewOutput(options OutputOptions) *Output {
	o := &Output{OutputOptions: options, turns: make(chan struct{}, max(1, runtime.GOMAXPROCS(0)-1))}
	if o.File != "" && o.Dir == "" {
		o.Dir, o.scratch = o.File+".part", true
	}
	return o
}

// Attach makes a gRPC receiver's streams go to o.
func (o *Output) Attach(options *remote.ReceiverOptions) {
	options.Dir, options.Reread, o.rotating = o.Dir, reread, options.Rotate != remote.Rotation{}
	if !o.Encoded {
		options.Accept, options.Finish, options.RemoveFinished = o.Accept, o.Finish, true
	}
	if o.Pipe != nil {
		options.Deliver = o.Deliver
	}
}

func (o *Output) kindOf(f codec.Format, live bool) signalfile.Kind {
	return cmp.Or(o.Kind, naturalKind(f, live))
}

// naturalKind avoids raw samples, which would lose their rate, and in a pipe FLAC,
// which holds samples back.
func naturalKind(f codec.Format, live bool) signalfile.Kind {
	kind := signalfile.KindOf(f)
	if kind == signalfile.Raw || kind == signalfile.FLAC && live {
		kind = signalfile.WAV
	}
	return kind
}

func (o *Output) pathOf(s remote.Stream) string {
	return cmp.Or(o.File, filepath.Join(o.Dir, cmp.Or(s.Part, s.Name)+o.kindOf(s.Format, false).Extension()))
}

func (o *Output) newWriter(w io.Writer, s remote.Stream, live bool, frames int64) (*signalfile.Writer, error) {
	return signalfile.NewWriter(w, o.kindOf(s.Format, live), s.Format, signalfile.WriteOptions{
		Frames: frames, Start: s.Start, Excerpt: s.Part != "", Path: o.File, Raw: o.Raw, KeepFormulas: o.KeepFormulas,
		Warn: func(message string) {
			o.Log.Warn("written with a loss", "stream", s.Name, "cause", optionname.AsFlags(message))
		},
	})
}

// Accept refuses now what could not be written at the end.
func (o *Output) Accept(s remote.Stream) error {
	if _, err := os.Lstat(o.pathOf(s)); err == nil && o.Dir != "" && o.File == "" && !o.rotating {
		return fmt.Errorf("%s: %w", filepath.Base(o.pathOf(s)), fs.ErrExist)
	}
	_, err := signalfile.NewWriter(io.Discard, o.kindOf(s.Format, o.Dir == ""), s.Format, signalfile.WriteOptions{Path: o.File, Raw: o.Raw})
	return err
}

// Deliver writes samples to the pipe.
func (o *Output) Deliver(s remote.Stream, frame int64, samples []float64) (err error) {
	if o.live == nil {
		s.Start = frame
		if o.live, err = o.newWriter(o.Pipe, s, true, 0); err != nil {
			return err
		}
	}
	o.live.Annotate(s.Notes)
	if err := o.live.Write(samples); err != nil {
		o.live = nil
		return err
	}
	if err = o.live.Flush(); err != nil {
		o.live = nil
	}
	return err
}

// EndLive ends the signal in the pipe, so that its reader need not wait for the exit.
func (o *Output) EndLive() error {
	live := o.live
	if o.live = nil; live == nil {
		return nil
	}
	return errors.Join(live.Close(), o.Pipe.Close())
}

// Finish ends the pipe, and decodes the whole stream at s.Path into its file.
func (o *Output) Finish(s remote.Stream) error {
	if o.Pipe != nil && s.Part == "" { // a stream with no samples has yet to write its header
		if err := cmp.Or(o.Deliver(s, 0, nil), o.EndLive()); err != nil || o.Dir == "" {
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
	err = durable.Publish(path, o.Replace && o.File != "", func(file *os.File) error {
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
		o.Log.Info("written", "stream", s.Name, "file", path)
	}
	return err
}

// copyInTurns decodes a whole stream. However many end at once, they leave a CPU
// to those that are still live, and a short one need not wait for a long one.
func (o *Output) copyInTurns(out *signalfile.Writer, in *codec.Decoder) error {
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
		out.Annotate(in.Notes())
		return out.Write(samples)
	})
	return err
}

// reread opens a part that has been written, for a follower.
func reread(s remote.Stream) (remote.Source, error) {
	file, err := os.Open(s.Path)
	if err != nil {
		return nil, err
	}
	options := signalfile.ReadOptions{Path: s.Path}
	if s.Format.Channels > 0 {
		options.Continues, s.Format.Notes = &s.Format, true // without which no table is read as another was
	}
	reader, err := signalfile.NewReader(file, options)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return openPart{reader, file}, nil
}

type openPart struct {
	*signalfile.Reader
	file *os.File
}

func (p openPart) Close() error { return errors.Join(p.Reader.Close(), p.file.Close()) }

// Tidy removes a scratch folder, unless it holds a stream that could be resumed.
func (o *Output) Tidy() {
	if entries, err := os.ReadDir(o.Dir); o.scratch && err == nil && len(entries) == 1 && entries[0].Name() == ".nutc" {
		_ = os.RemoveAll(o.Dir) // it holds nothing of value
	}
}

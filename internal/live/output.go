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

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/background"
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
	live     *signalfile.Writer
}

// NewOutput returns an output, whose Dir is where the receiver is to keep streams.
func NewOutput(options OutputOptions) *Output {
	o := &Output{OutputOptions: options}
	if o.File != "" && o.Dir == "" {
		o.Dir, o.scratch = o.File+".part", true
	}
	return o
}

// Attach makes a gRPC receiver's streams go to o.
func (o *Output) Attach(options *remote.ReceiverOptions) {
	options.Dir, o.rotating = o.Dir, options.Rotate != remote.Rotation{}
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
	return o.publish(s, func(file *os.File, yield func()) error { return o.decode(file, s, yield) })
}

// publish makes a stream's file. Writing it is a job for [background.Run].
func (o *Output) publish(s remote.Stream, write func(file *os.File, yield func()) error) error {
	path := o.pathOf(s)
	err := durable.Publish(path, o.Replace && o.File != "", func(file *os.File) error {
		return background.Run(func(yield func()) error { return write(file, yield) })
	})
	if err == nil {
		o.Log.Info("written", "stream", s.Name, "file", path)
	}
	return err
}

func (o *Output) decode(file *os.File, s remote.Stream, yield func()) error {
	in, err := os.Open(s.Path)
	if err != nil {
		return err
	}
	defer in.Close() //nolint:errcheck // it is only read
	decoder, err := codec.NewDecoder(in, codec.DecoderOptions{Threads: 1})
	if err != nil {
		return err
	}
	out, err := o.newWriter(file, s, false, decoder.Frames())
	if err != nil {
		return err
	}
	_, err = cli.Pump(decoder, nil, func(samples []float64) error {
		yield()
		out.Annotate(decoder.Notes())
		return out.Write(samples)
	})
	if err != nil {
		return err
	}
	return out.Close()
}

// Tidy removes a scratch folder, unless it holds a stream that could be resumed.
func (o *Output) Tidy() {
	if entries, err := os.ReadDir(o.Dir); o.scratch && err == nil && len(entries) == 1 && entries[0].Name() == ".nutc" {
		_ = os.RemoveAll(o.Dir) // it holds nothing of value
	}
}

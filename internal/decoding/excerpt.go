package decoding

import (
	"io"
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

// A Range is a stretch of a signal's time. The zero value is all of it.
type Range struct {
	Start    Start     `placeholder:"T" help:"Start at this time, such as 90, 1.5s or 1:30. For a table, also a date such as 2024-03-14T09:30, or @ and any value of its time column."`
	Duration *cli.Time `placeholder:"T" help:"Decode no more than this long."`
}

// Of returns that stretch of a source, from which nothing has been read yet.
func (r Range) Of(source cli.Source) (cli.Source, error) {
	part, err := r.counted(source)
	if err != nil {
		return nil, err
	}
	return r.during(part)
}

// counted returns the stretch if it is given by counting frames, and otherwise all of them.
func (r Range) counted(source cli.Source) (cli.Source, error) {
	if r.Start.stamp != "" {
		return source, nil
	}
	rate, left := source.Format().Rate, int64(-1)
	if r.Duration != nil {
		left = r.Duration.Frames(rate)
	}
	return cut(source, r.Start.Frames(rate), left)
}

// selected is counted for a stream that goes to a file, which may need more than the
// range or measure it by a clock of its own.
func (r Range) selected(decoder *codec.Decoder, kind signalfile.Kind, file *signalfile.WriteOptions) (cli.Source, error) {
	if r.Start.stamp != "" || r == (Range{}) {
		return decoder, nil
	}
	duration := math.Inf(1)
	if r.Duration != nil {
		duration = float64(*r.Duration)
	}
	if err := file.Select(decoder, kind, float64(r.Start.Time), duration); err != nil {
		return nil, err
	}
	return cut(decoder, file.Start, file.Frames)
}

// cut returns so many frames from a first one on, or all if that number is negative.
func cut(source cli.Source, first, frames int64) (cli.Source, error) {
	if frames < 0 {
		frames = math.MaxInt64
	}
	part := &excerpt{Source: source, channels: int64(source.Format().Channels), frames: source.Frames(), skip: first, left: frames}
	if part.frames >= 0 {
		part.frames = max(0, min(part.frames-part.skip, part.left))
	}
	if decoder, ok := source.(*codec.Decoder); ok && part.skip > 0 {
		if err := decoder.SeekFrame(part.skip); err != nil {
			return nil, err
		}
		part.skip = 0
	}
	return part, nil
}

// Misses reports whether a range that gave no frames must lie past the signal's end.
func (r Range) Misses(f codec.Format) bool {
	return r.Start.stamp != "" || r.Start.Time > 0 && (r.Duration == nil || r.Duration.Frames(f.Rate) > 0)
}

// An excerpt is a range of a source's frames.
type excerpt struct {
	cli.Source
	channels, frames int64
	skip, left       int64
}

func (e *excerpt) Frames() int64 { return e.frames }

func (e *excerpt) Notes() []codec.Note { return cli.NotesOf(e.Source) }

func (e *excerpt) Read(dst []float64) (int, error) {
	limited := func(frames int64) []float64 { return dst[:min(int64(len(dst))/e.channels, frames)*e.channels] }
	for e.skip > 0 {
		n, err := e.Source.Read(limited(e.skip))
		if e.skip -= int64(n) / e.channels; err != nil {
			return 0, err
		}
	}
	if e.left == 0 {
		return 0, io.EOF
	}
	n, err := e.Source.Read(limited(e.left))
	e.left -= int64(n) / e.channels
	return n, err
}

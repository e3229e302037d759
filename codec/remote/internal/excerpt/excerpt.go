// Package excerpt makes a .nutc file of its own from a stretch of a live stream.
//
// A live stream spends a record and a head on each packet, which for a row of a table
// is many times the row. An excerpt has the very same samples and notes in as few
// bytes as can be found.
package excerpt

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote/internal/inorder"
)

// An Excerpt is the frames from From up to To, which both lie between packets.
type Excerpt struct {
	Header   []byte
	From, To int64
	// Records starts at the block that holds From. It may be ranged over again.
	Records iter.Seq2[bitstream.Record, error]
}

// each passes on the records up to To.
func (e Excerpt) each(do func(bitstream.Record) error) error {
	for record, err := range e.Records {
		if err != nil || record.Position >= e.To {
			return err
		}
		if err := do(record); err != nil {
			return err
		}
	}
	return nil
}

// decode passes on the packets from From up to To with their samples and notes, and
// checks that none is missing.
func (e Excerpt) decode(do func(record bitstream.Record, samples []float64, notes []codec.Note) error) error {
	decoder, err := inorder.NewDecoder(e.Header)
	if err != nil {
		return err
	}
	next := e.From
	err = e.each(func(record bitstream.Record) error {
		samples, frames, err := decoder.Next(record.Payload)
		if err != nil || record.Position < e.From {
			return err
		}
		if record.Position != next {
			return bitstream.ErrDamaged
		}
		next += int64(frames)
		return do(record, samples, decoder.Notes())
	})
	if err == nil && next != e.To {
		err = bitstream.ErrTruncated
	}
	if err != nil {
		return fmt.Errorf("at frame %d: %w", next, err)
	}
	return nil
}

func (e Excerpt) startsBlock() bool {
	for record, err := range e.Records {
		return err == nil && record.Position == e.From
	}
	return true
}

// Write writes the excerpt quickly, for a file that is only read once.
func (e Excerpt) Write(w io.Writer) error {
	if e.startsBlock() {
		return e.rewrite(w, e.each)
	}
	return e.recode(w, codec.DefaultPreset)
}

// Compact writes the excerpt as small as it can.
func (e Excerpt) Compact(w io.Writer) error {
	decoder, err := codec.NewPacketDecoder(e.Header)
	if err != nil {
		return err
	}
	f, o := decoder.Format(), decoder.Options()
	recode := func(w io.Writer) error { return e.recode(w, o.Preset) }
	const audioRate = 4000
	switch slow := f.Encoding == codec.Table || f.Rate < audioRate; {
	case !e.startsBlock() || !CanStart(f, e.From):
		return recode(w)
	case e.IsCompact():
		return e.Write(w)
	case Lossless(o) || slow && sizeOf(recode) < sizeOf(e.merge):
		return recode(w)
	}
	return e.merge(w)
}

// CanStart reports whether a stream that starts at a frame of a signal is like one
// that starts at its first. In an EDF recording, that is where a record starts.
func CanStart(f codec.Format, frame int64) bool {
	return f.Rates == nil || frame%int64(slices.Max(f.Rates)) == 0
}

// Lossless reports whether a stream can be cut anywhere at no cost.
func Lossless(o codec.Options) bool { return o.Target.Name() == codec.Lossless().Name() }

func bounded(o codec.Options) bool { return o.Target.Name() == codec.MaxError().Name() }

// IsCompact reports whether each block is one packet already, as in a file.
func (e Excerpt) IsCompact() bool {
	found := errors.New("found")
	return e.each(func(record bitstream.Record) error {
		if record.Kind == bitstream.Continuation {
			return found
		}
		return nil
	}) == nil
}

// recode codes the decoded samples again, exactly.
func (e Excerpt) recode(w io.Writer, preset codec.Preset) error {
	decoder, err := codec.NewPacketDecoder(e.Header)
	if err != nil {
		return err
	}
	f, o := decoder.Format(), codec.Options{Target: codec.Lossless(), Preset: preset, Threads: 1}
	if was := decoder.Options(); bounded(was) && was.Mode == codec.Residual { // the file goes on saying what was promised
		f.Exact, o.Target = slices.Repeat([]bool{true}, f.Channels), was.Target
	}
	if !CanStart(f, e.From) { // its samples then stay where they are, with gaps between them
		f.Rates = nil
	}
	encoder, err := codec.NewEncoder(w, f, o)
	if err != nil {
		return err
	}
	err = e.decode(func(_ bitstream.Record, samples []float64, notes []codec.Note) error {
		encoder.Annotate(notes)
		return encoder.Write(samples)
	})
	if err != nil {
		return err
	}
	return encoder.Close()
}

// rewrite writes a container of the records that fill gives it, counted from From.
func (e Excerpt) rewrite(w io.Writer, fill func(write func(bitstream.Record) error) error) error {
	buffered := bufio.NewWriter(w)
	container, err := bitstream.NewWriter(buffered, e.Header)
	if err != nil {
		return err
	}
	write := func(record bitstream.Record) error {
		record.Position -= e.From
		return container.Write(record)
	}
	if err := fill(write); err != nil {
		return err
	}
	return errors.Join(write(bitstream.Record{Kind: bitstream.End, Position: e.To}), buffered.Flush())
}

type counter int64

func (c *counter) Write(p []byte) (int, error) {
	*c += counter(len(p))
	return len(p), nil
}

func sizeOf(write func(io.Writer) error) (size counter) {
	if write(&size) != nil {
		return math.MaxInt64
	}
	return size
}

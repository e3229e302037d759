package binding

import (
	"fmt"
	"io"
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
	"github.com/nutc/nutc/internal/table"
)

const streamMagic = "NUTC"

// OpenOptions say what is wanted of an input. The zero value is all of it.
type OpenOptions struct {
	// Start and Duration are a stretch in seconds, which are counted by frames. With a
	// Timestamp in place of Start, they go by a table's time column: see [table.During].
	Start     float64  `json:"start"`
	Timestamp string   `json:"timestamp"`
	Duration  *float64 `json:"duration"`
	// Salvage reads what damage has taken from a stream as missing samples, with a warning.
	Salvage bool `json:"salvage"`
	Threads int  `json:"threads"`
	// StreamOnly refuses whatever is not a .nutc stream.
	StreamOnly bool `json:"stream_only"`
	// Output is the kind of file that the stretch is to be written as, if any. EDF and BDF
	// widen it to whole records.
	Output signalfile.Kind `json:"-"`
	// File is for an input that is not a stream. In JSON its fields have their Go names,
	// in any case. Its Warn is told of damage to a stream too.
	File signalfile.ReadOptions `json:"file"`
}

// A Source is a stretch of a .nutc stream or of a signal file. It is a [Rewinder].
type Source struct {
	in      io.ReadSeeker
	options OpenOptions

	whole interface {
		table.Reader
		Frames() int64
	}
	rows       table.Reader // whole, or a period of it
	part       signalfile.WriteOptions
	skip, left int64 // frames
}

// Open recognises an input by its content, and reads its header.
func Open(in io.ReadSeeker, o OpenOptions) (*Source, error) {
	s := &Source{in: in, options: o}
	if err := s.open(); err != nil {
		return nil, err
	}
	s.options.File.Warn = nil // a second pass has nothing new to say
	return s, nil
}

// Rewind starts the stretch again.
func (s *Source) Rewind() error { return s.open() }

func (s *Source) open() error {
	o, magic := s.options, make([]byte, len(streamMagic))
	if _, err := s.in.Seek(0, io.SeekStart); err != nil {
		return err
	}
	_, _ = io.ReadFull(s.in, magic) // whoever reads next will report a failure
	_, err := s.in.Seek(0, io.SeekStart)
	switch {
	case err != nil:
	case string(magic) == streamMagic && o.File.Raw == "" || o.StreamOnly:
		options := codec.DecoderOptions{Threads: o.Threads, Joins: origin.Joins}
		if o.Salvage {
			options.Salvage = func(loss *codec.DamageError) {
				if o.File.Warn != nil {
					o.File.Warn(loss.Error())
				}
			}
		}
		s.whole, err = codec.NewDecoder(s.in, options)
	default:
		s.whole, err = signalfile.NewReader(s.in, o.File)
	}
	if err != nil {
		return err
	}
	return s.choose()
}

// choose goes to the stretch that the options ask for.
func (s *Source) choose() error {
	o, f, duration := s.options, s.Format(), math.Inf(1)
	if o.Duration != nil {
		duration = *o.Duration
	}
	s.rows, s.part, s.skip, s.left = s.whole, signalfile.WriteOptions{Frames: -1, Warn: o.File.Warn}, 0, math.MaxInt64
	decoder, isStream := s.whole.(*codec.Decoder)
	switch frames := func(seconds float64) int64 { return int64(min(math.Round(seconds*f.Rate), 1<<60)) }; {
	case !(o.Start >= 0 && duration >= 0):
		return fmt.Errorf("%w: start and duration count forwards, so neither can be negative", codec.ErrOptions)
	case o.Timestamp != "":
		rows, err := table.During(s.whole, o.Timestamp, duration)
		if err != nil {
			return fmt.Errorf("%w: start: %w", codec.ErrOptions, err)
		}
		s.rows = rows
	case o.Start == 0 && o.Duration == nil:
		s.part.Frames = s.whole.Frames()
	case isStream:
		if err := s.part.Select(decoder, o.Output, o.Start, duration); err != nil {
			return err
		}
		if s.part.Frames >= 0 {
			s.left = s.part.Frames
		}
		return decoder.SeekFrame(s.part.Start)
	case signalfile.Scales(f) != nil: // its clock may have gaps, which only a stream's notes tell in advance
		return fmt.Errorf("%w: a part of a recording can only be read from a .nutc stream", codec.ErrOptions)
	default:
		s.skip, s.left = frames(o.Start), frames(duration)
		s.part.Excerpt, s.part.Start = true, s.skip
	}
	return nil
}

// Format describes the signal.
func (s *Source) Format() codec.Format { return s.whole.Format() }

// Frames returns the stretch's length, or −1 if only reading it will tell.
func (s *Source) Frames() int64 { return s.part.Frames }

// WriteOptions returns options that tell a writer which stretch this is.
func (s *Source) WriteOptions() signalfile.WriteOptions { return s.part }

// Notes returns the notes of the frames that the last Read gave.
func (s *Source) Notes() []codec.Note { return s.rows.Notes() }

// Read reads whole frames, and returns 0 and [io.EOF] at the end.
func (s *Source) Read(dst []float64) (n int, err error) {
	channels := int64(s.Format().Channels)
	read := func(frames *int64) {
		n, err = s.rows.Read(dst[:min(int64(len(dst))/channels, *frames)*channels])
		*frames -= int64(n) / channels
	}
	for s.skip > 0 {
		if read(&s.skip); err != nil {
			return 0, err
		}
	}
	if s.left == 0 {
		return 0, io.EOF
	}
	read(&s.left)
	return n, err
}

// NewRow returns a row that is ready for the first frame of r, which may be a [Source]
// that starts part of the way through a stream.
func NewRow(r table.Reader) (*table.Row, error) {
	row := table.NewRow(r.Format())
	if s, ok := r.(*Source); ok {
		if decoder, ok := s.whole.(*codec.Decoder); ok {
			return row, row.SkipTo(decoder, s.part.Start)
		}
	}
	return row, nil
}

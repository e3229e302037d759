package decoding

import (
	"fmt"
	"math"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

// A Start is a time from the first frame, or else a timestamp to look for in a
// table's time column.
type Start struct {
	cli.Time
	stamp string
}

// UnmarshalText takes for a timestamp whatever follows an @, or has the shape of a date.
func (s *Start) UnmarshalText(text []byte) error {
	stamp, marked := strings.CutPrefix(string(text), "@")
	err := s.Time.UnmarshalText(text)
	if s.stamp = ""; err == nil {
		return nil
	}
	if hasDate := len(stamp) >= len("2024-03") && strings.ContainsAny(stamp[1:], "-/. "); marked && stamp != "" || hasDate {
		s.Time, s.stamp = 0, stamp
		return nil
	}
	return fmt.Errorf("%w, nor a timestamp such as 2024-03-14T09:30", err)
}

func (s Start) String() string {
	if s.stamp != "" {
		return s.stamp
	}
	return fmt.Sprintf("%g s", s.Time)
}

// during returns the rows of a table whose times are in the range, if that starts at a timestamp.
func (r Range) during(source cli.Source) (cli.Source, error) {
	if r.Start.stamp == "" {
		return source, nil
	}
	seconds := math.Inf(1)
	if r.Duration != nil {
		seconds = float64(*r.Duration)
	}
	has, err := signalfile.During(source.Format(), r.Start.stamp, seconds)
	if err != nil {
		return nil, cli.Usage(fmt.Errorf("--start: %w", err))
	}
	return &period{Source: source, channels: source.Format().Channels, has: has}, nil
}

// A period is the rows of a table that pass a test. It reads them all, since
// clocks jump back, and a long table may be sorted by its sensors.
type period struct {
	cli.Source
	channels int
	has      func(frame []float64, notes []codec.Note) bool
	notes    []codec.Note
}

func (p *period) Frames() int64 { return -1 }

func (p *period) Notes() []codec.Note { return p.notes }

func (p *period) Read(dst []float64) (kept int, err error) {
	for p.notes = p.notes[:0]; kept == 0 && err == nil; {
		var n int
		n, err = p.Source.Read(dst)
		notes := cli.NotesOf(p.Source)
		for i := range n / p.channels {
			own := 0
			for own < len(notes) && notes[own].Frame == i {
				own++
			}
			if frame := dst[i*p.channels:][:p.channels]; p.has(frame, notes[:own]) {
				for _, note := range notes[:own] {
					note.Frame = kept / p.channels
					p.notes = append(p.notes, note)
				}
				kept += copy(dst[kept:], frame)
			}
			notes = notes[own:]
		}
	}
	return kept, err
}

package decoding

import (
	"fmt"
	"math"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/table"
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
	rows, err := table.During(withNotes{source}, r.Start.stamp, seconds)
	if err != nil {
		return nil, cli.Usage(fmt.Errorf("--start: %w", err))
	}
	return rows, nil
}

type withNotes struct{ cli.Source }

func (s withNotes) Notes() []codec.Note { return cli.NotesOf(s.Source) }

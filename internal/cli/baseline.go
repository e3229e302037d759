package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/csvfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

// Adapt readies a signal for --baseline, if that is given. Any long table has notes in its
// format, in case a later row needs one, and the first release has none.
func (c *CodingFlags) Adapt(s *Signal) error {
	if !c.Baseline || !s.Format().Notes {
		return nil
	}
	o, _ := origin.Of(s.Format()) // the reader has just written it
	if o.Table == nil {
		return Usage(errors.New("--baseline cannot hold an EDF or BDF recording: the first release has no place for its annotations and rates"))
	}
	if names := o.Table.TextColumns(); len(names) > 0 {
		var advice strings.Builder
		for _, name := range names {
			fmt.Fprintf(&advice, " --skip-column %q", name)
		}
		return Usage(fmt.Errorf("--baseline cannot hold a column of text, such as %q: leave text out with%s", names[0], &advice))
	}
	open := s.open
	s.Source = &bareTable{s.Source, o.Table, WarnOf(s.path)}
	s.open = func(warn func(string)) (Source, error) {
		source, err := open(warn)
		return &bareTable{source, o.Table, warn}, err
	}
	return nil
}

// A bareTable is the rows of a table without their notes.
type bareTable struct {
	Source
	layout *csvfile.Layout
	warn   func(string) // nil once it has been called
}

func (b *bareTable) Format() codec.Format {
	f := b.Source.Format()
	f.Notes = false
	return f
}

func (b *bareTable) Read(dst []float64) (n int, err error) {
	for n == 0 && err == nil {
		n, err = b.Source.Read(dst)
		notes := NotesOf(b.Source)
		if len(notes) > 0 && b.warn != nil {
			b.warn("--baseline keeps the numbers, but leaves out comments, words among them and odd spellings")
			b.warn = nil
		}
		rows, _ := b.layout.Bare(dst[:n], notes)
		n = copy(dst, rows)
	}
	return n, err
}

package table

import (
	"errors"
	"iter"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/csvfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

// A Reader gives whole frames and their notes, as a [codec.Decoder] does.
type Reader interface {
	Format() codec.Format
	Read(samples []float64) (int, error)
	Notes() []codec.Note
}

// A Period is a [Reader] of the rows whose times lie in a period. It goes through all
// of them, since clocks jump back, and a long table may be sorted by its sensors.
type Period struct {
	source Reader
	period *csvfile.Period
	notes  []codec.Note
}

// During returns the rows of the period that starts at a time and lasts some seconds,
// which may be infinite.
//
// The time may be spelled as the time column's are, or as ISO 8601. Without a zone it
// is the time that each row shows, or UTC in a column of Unix times.
func During(source Reader, start string, seconds float64) (*Period, error) {
	o, _ := origin.Of(source.Format())
	if o.Table == nil {
		return nil, errors.New("the signal has no time column")
	}
	period, err := o.Table.Period(start, seconds)
	if err != nil {
		return nil, err
	}
	return &Period{source: source, period: period}, nil
}

// Format is the source's.
func (p *Period) Format() codec.Format { return p.source.Format() }

// Frames returns −1, as only reading will tell how many there are.
func (p *Period) Frames() int64 { return -1 }

// Notes returns the notes of the frames that the last Read gave.
func (p *Period) Notes() []codec.Note { return p.notes }

// Read reads whole frames.
func (p *Period) Read(dst []float64) (kept int, err error) {
	channels := p.Format().Channels
	for p.notes = p.notes[:0]; kept == 0 && err == nil; {
		var n int
		n, err = p.source.Read(dst)
		for frame, notes := range Frames(dst[:n], channels, p.source.Notes()) {
			if !p.period.Has(frame[0], notes) {
				continue
			}
			for _, note := range notes {
				note.Frame = kept / channels
				p.notes = append(p.notes, note)
			}
			kept += copy(dst[kept:], frame)
		}
	}
	return kept, err
}

// Frames yields each frame of some samples, with its own notes.
func Frames(samples []float64, channels int, notes []codec.Note) iter.Seq2[[]float64, []codec.Note] {
	return func(yield func([]float64, []codec.Note) bool) {
		for i := range len(samples) / channels {
			own := 0
			for own < len(notes) && notes[own].Frame == i {
				own++
			}
			if !yield(samples[i*channels:][:channels], notes[:own]) {
				return
			}
			notes = notes[own:]
		}
	}
}

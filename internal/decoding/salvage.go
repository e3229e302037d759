package decoding

import (
	"fmt"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

// A Loss is a stretch that salvage could not decode. Its end is null if nothing
// says how long it was.
type Loss struct {
	Offset int64    `json:"byte_offset"`
	Start  float64  `json:"start_seconds"`
	End    *float64 `json:"end_seconds"`
	Cause  string   `json:"cause"`
}

// A DamageLog lists losses as the decoder meets them.
type DamageLog struct {
	// Warn is told of each loss, in words.
	Warn   func(message string)
	Losses []Loss

	rate   float64
	recent []frameRange // the losses that concealment may still ask about
}

type frameRange struct{ from, to int64 }

// maxListed bounds the losses that are kept for the JSON report. All are printed.
const maxListed = 10_000

func (d *DamageLog) note(damage *codec.DamageError) {
	l := Loss{Offset: damage.Offset, Start: damage.Seconds, Cause: damage.Err.Error()}
	lost := fmt.Sprintf("an unknown length after %.3f s", l.Start)
	if damage.Frames >= 0 {
		l.End = new(float64(damage.Frame+damage.Frames) / d.rate)
		lost = fmt.Sprintf("%.3f s to %.3f s", l.Start, *l.End)
		if damage.Frames == 0 {
			lost = fmt.Sprintf("no samples, but met damage at %.3f s", l.Start)
		}
		d.recent = append(d.recent, frameRange{damage.Frame, damage.Frame + damage.Frames})
	}
	d.Warn(fmt.Sprintf("lost %s (at byte %d: %s)", lost, l.Offset, l.Cause))
	if len(d.Losses) < maxListed {
		d.Losses = append(d.Losses, l)
	}
}

// conceal fills the lost frames of a source that starts at the given frame. Samples
// that were missing in the original stay missing. So do a recording's, where an
// estimate could be taken for the patient's own signal.
func (d *DamageLog) conceal(source cli.Source, first int64) (cli.Source, error) {
	lost := func(frame int64) bool {
		for len(d.recent) > 0 && d.recent[0].to <= first+frame {
			d.recent = d.recent[1:]
		}
		return len(d.recent) > 0 && d.recent[0].from <= first+frame
	}
	format := source.Format()
	if d.rate = format.Rate; format.Rates != nil {
		return source, nil
	}
	filler, err := repair.NewFiller(source, format, repair.FillOptions{Where: lost, Round: signalfile.Rounder(format)})
	return concealed{source, filler}, err
}

// concealed is a source whose samples come through a filler.
type concealed struct {
	cli.Source
	filler *repair.Filler
}

func (c concealed) Read(dst []float64) (int, error) { return c.filler.Read(dst) }

func (c concealed) Notes() []codec.Note { return cli.NotesOf(c.filler) }

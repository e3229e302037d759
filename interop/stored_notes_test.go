package interop

import (
	"fmt"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// addNotedRecipes adds tables with notes, series and limits.
func addNotedRecipes(all map[string]recipe) {
	table := func(series bool, o codec.Options) recipe {
		r := recipe{options: o, format: codec.Format{
			Rate: 100, Channels: 4, Encoding: codec.Table, Timed: true, Notes: true, Series: series, Exact: []bool{false, false, false, true},
		}}
		total := 0.0
		for row, x := range synth.Voice(390, 1, 12) {
			total += max(0, x)
			r.samples = append(r.samples, float64(row), max(0, x)*float64(1+row%3*20)/10, total/100, float64(row/50))
			r.notes = append(r.notes, codec.Note{Frame: row, Text: fmt.Sprint("sensor ", row%3)})
			if row%4 == 1 {
				r.notes = append(r.notes, codec.Note{Frame: row, Key: 9, Text: fmt.Sprint("valve ", int(x)%7, " opened")})
			}
		}
		return r
	}
	for name, r := range map[string]recipe{
		"notes":         table(false, codec.Options{Target: codec.Lossless()}),
		"notes-limits":  table(false, codec.Options{Target: codec.MaxError(40)}),
		"notes-pcm":     table(false, codec.Options{Mode: codec.PCM, Bits: 4}),
		"series":        table(true, codec.Options{Target: codec.Lossless()}),
		"series-limits": table(true, codec.Options{Target: codec.SNR(15)}),
	} {
		all[name] = r
		r.packet = 130
		all["live-"+name] = r
	}
}

// notesOf returns the notes of so many frames, counted from the first of them.
func (r recipe) notesOf(from, frames int) (notes []codec.Note) {
	for _, n := range r.notes {
		if n.Frame -= from; n.Frame >= 0 && n.Frame < frames {
			notes = append(notes, n)
		}
	}
	return notes
}

package main

import (
	"fmt"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

// A loss is a stretch that salvage could not decode. Its end is null if nothing
// intact follows it.
type loss struct {
	Offset int64    `json:"byte_offset"`
	Start  float64  `json:"start_seconds"`
	End    *float64 `json:"end_seconds"`
	Cause  string   `json:"cause"`
}

// A damageLog lists losses as the decoder meets them.
type damageLog struct {
	path   string
	rate   float64
	first  int64 // the frame at which the output starts
	losses []loss
	recent []frameRange // the losses that concealment may still ask about
}

type frameRange struct{ from, to int64 }

// maxListed bounds the losses that are kept for the JSON report. All are printed.
const maxListed = 10_000

func (d *damageLog) note(damage *codec.DamageError) {
	l := loss{Offset: damage.Offset, Start: damage.Seconds, Cause: damage.Err.Error()}
	lost := fmt.Sprintf("anything after %.3f s", l.Start)
	if damage.Frames >= 0 {
		l.End = new(float64(damage.Frame+damage.Frames) / d.rate)
		lost = fmt.Sprintf("%.3f s to %.3f s", l.Start, *l.End)
	}
	d.recent = append(d.recent, frameRange{damage.Frame, damage.Frame + damage.Frames})
	cli.Warn(fmt.Sprintf("%s: lost %s (at byte %d: %s)", cli.Label(d.path), lost, l.Offset, l.Cause))
	if len(d.losses) < maxListed {
		d.losses = append(d.losses, l)
	}
}

// conceal fills the lost frames of a source. Samples that were missing in the
// original stay missing.
func (d *damageLog) conceal(source cli.Source) (cli.Source, error) {
	lost := func(frame int64) bool {
		for len(d.recent) > 0 && d.recent[0].to <= d.first+frame {
			d.recent = d.recent[1:]
		}
		return len(d.recent) > 0 && d.recent[0].from <= d.first+frame
	}
	format := source.Format()
	filler, err := repair.NewFiller(source, format, repair.FillOptions{Where: lost, Round: signalfile.Rounder(format)})
	return repairedSource{source, filler}, err
}

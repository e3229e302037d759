package decoding

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

// A Report is the summary of a decoding, for people and as JSON.
type Report struct {
	Frames   int64   `json:"frames"`
	Seconds  float64 `json:"seconds"`
	Rate     float64 `json:"rate"`
	Channels int     `json:"channels"`
	Losses   []Loss  `json:"losses"`

	// Remark ends the line for people, and Silent leaves that line out.
	Remark string `json:"-"`
	Silent bool   `json:"-"`
	format codec.Format
}

// Summarise describes some frames of a signal, with no losses.
func Summarise(f codec.Format, frames int64) Report {
	return Report{Frames: frames, Seconds: float64(frames) / f.Rate, Rate: f.Rate, Channels: f.Channels, Losses: []Loss{}, format: f}
}

// SummariseChannels is [Summarise] for some channels of a recording, or nil for all.
func SummariseChannels(f codec.Format, channels []int, frames int64) Report {
	if channels == nil || f.Rates == nil {
		return Summarise(f, frames)
	}
	var rates []int
	for _, channel := range channels {
		rates = append(rates, f.Rates[channel])
	}
	share := float64(slices.Max(rates)) / float64(slices.Max(f.Rates))
	f.Rate, f.Channels, f.Rates = f.Rate*share, len(channels), rates
	return Summarise(f, int64(math.Round(float64(frames)*share)))
}

func (r Report) String() string {
	if r.Silent {
		return ""
	}
	line := cli.Length(r.format, r.Frames) + cli.Pace(r.format)
	if r.Remark != "" {
		line += ", " + r.Remark
	}
	return line
}

// Lossiness says in what way a target lets a signal differ from its original, as in
// "a lossy copy (snr 30)". It is empty if the target keeps every sample.
func Lossiness(f codec.Format, target codec.Target) string {
	switch target.Name() {
	case codec.Target{}.Name():
		return "a lossy copy"
	case codec.Lossless().Name():
		return ""
	case codec.MaxError().Name():
		if slices.Max(target.Values()) == 0 {
			return ""
		}
	}
	return "a lossy copy (" + describeByName(f, target) + ")"
}

// describeByName is [describe] for people: it says which column of a table has which bound.
func describeByName(f codec.Format, target codec.Target) string {
	bounds := target.Values()
	if signalfile.Scales(f) != nil || f.Encoding != codec.Table || target.Name() != codec.MaxError().Name() || len(bounds) < 2 {
		return describe(f, target)
	}
	const mostNamed = 4
	var named []string
	for i, name := range signalfile.Names(f) {
		if bounds[i] > 0 {
			named = append(named, fmt.Sprintf("%g in %q", bounds[i], name))
		}
	}
	if len(named) == 0 || len(named) > mostNamed {
		return fmt.Sprintf("%s up to %g", target.Name(), slices.Max(bounds))
	}
	return target.Name() + " " + strings.Join(named, ", ")
}

// describe spells a target, with a recording's bounds in its units.
func describe(f codec.Format, target codec.Target) string {
	if signalfile.Scales(f) == nil || target.Name() != codec.MaxError().Name() {
		return target.String()
	}
	bounds, _ := cli.InUnits(f, target.Values())
	return target.Name() + " " + bounds
}

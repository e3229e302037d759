package main

import (
	"fmt"
	"os"

	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/plural"
)

// A fillReport is the summary of a filling. Its counts are of samples, over all channels.
type fillReport struct {
	Method     repair.Method `json:"method"`
	Samples    int64         `json:"samples"`
	Filled     int64         `json:"filled"`
	Unfilled   int64         `json:"unfilled"`
	Gaps       int64         `json:"gaps"`
	LongestGap int64         `json:"longest_gap"`
	Guessed    int64         `json:"guessed,omitzero"`
	Skipped    int64         `json:"skipped,omitzero"`
	Declipped  int64         `json:"declipped,omitzero"`
	AddedRows  int64         `json:"added_rows,omitzero"`
}

func (c *fillCommand) report(o repair.FillOptions, names []string, frames int64, stats repair.FillStats) error {
	r := fillReport{Method: o.Method, Samples: frames * int64(len(stats.Channels)), AddedRows: stats.AddedRows}
	var guessed []string
	for _, s := range stats.Channels {
		r.Filled, r.Unfilled, r.Guessed, r.Skipped = r.Filled+s.Filled, r.Unfilled+s.Unfilled, r.Guessed+s.Guessed, r.Skipped+s.Skipped
		r.Declipped, r.Gaps, r.LongestGap = r.Declipped+s.Declipped, r.Gaps+s.Gaps, max(r.LongestGap, s.LongestGap)
		switch name := names[s.Channel]; {
		case s.Unfilled > 0:
			cli.Warn(fmt.Sprintf("%q is still missing %s that had no known sample in reach", name, plural.Count(s.Unfilled, "sample")))
		case s.Known == 0 && s.Filled > 0 && o.Model == nil:
			cli.Warn(fmt.Sprintf("%q has no known sample, so it is silent", name))
		case s.Guessed > 0:
			guessed = append(guessed, name)
		}
	}
	if len(guessed) > 0 {
		where := fmt.Sprintf("%q", guessed[0])
		if len(guessed) > 1 {
			where += " and " + plural.Count(len(guessed)-1, "other channel")
		}
		cli.Warn(fmt.Sprintf("%s of %s lay in gaps too long to be more than a guess: --max-gap leaves such gaps alone, and --estimates lists them",
			plural.Count(r.Guessed, "sample"), where))
	}
	switch {
	case stats.Uneven && c.AddRows:
		cli.Warn("the times are still uneven: rows are added only where they skip whole steps of a usual length")
	case stats.Uneven:
		cli.Warn("the times are uneven: if the logger skipped rows, --add-rows puts them back")
	}
	if o.Method == "open-loop" && o.Model == nil && r.Filled > 0 {
		cli.Warn("open-loop takes its model as exact, and this one was identified from the data: give yours with --model, or try --method armax")
	}
	if c.JSON {
		return cli.PrintJSON(cli.ReportTo(c.Output), r)
	}
	r.print(c.Declip)
	return nil
}

func (r *fillReport) print(declip bool) {
	if r.Declipped > 0 {
		fmt.Fprintf(os.Stderr, "restored %s beyond the rails\n", plural.Count(r.Declipped, "clipped sample"))
	} else if declip {
		fmt.Fprintln(os.Stderr, "no clipping was found")
	}
	if r.AddedRows > 0 {
		fmt.Fprintf(os.Stderr, "added %s\n", plural.Count(r.AddedRows, "row"))
	}
	switch {
	case r.Filled > 0:
		fmt.Fprintf(os.Stderr, "filled %d of %s (%s%%) in %s, the longest of %s\n", r.Filled, plural.Count(r.Samples, "sample"),
			cli.Figure(100*float64(r.Filled)/float64(r.Samples)), plural.Count(r.Gaps, "gap"), plural.Count(r.LongestGap, "sample"))
	case r.Unfilled+r.Skipped == 0 && !declip:
		fmt.Fprintln(os.Stderr, "no sample is missing: --gap or --mask marks those that are not NaN or empty, and in CSV so does --missing")
	}
	if r.Skipped > 0 {
		fmt.Fprintf(os.Stderr, "left %s missing in gaps longer than --max-gap\n", plural.Count(r.Skipped, "sample"))
	}
}

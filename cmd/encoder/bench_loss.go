package main

import (
	"context"

	"github.com/nutc/nutc/internal/bench"
	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/cli"
)

func (c *benchCommand) sweepLoss(ctx context.Context, sources []bench.Source, progress *benchProgress) (err error) {
	var plot *cli.Output
	if c.Plot != "" {
		if plot, err = cli.Create(c.Plot, c.Force, c.Files...); err != nil {
			return err
		}
		defer plot.Discard()
	}
	report, err := bench.SweepLoss(ctx, sources, progress.show)
	if progress.Finish(); err != nil {
		return err
	}
	if plot != nil {
		kind, _ := chart.FormatOf(c.Plot) // checkFlags has seen to it
		if err := report.Chart().Write(plot, kind); err != nil {
			return err
		}
		if err := plot.Commit(); err != nil {
			return err
		}
	}
	if c.JSON {
		return cli.PrintJSON(cli.ReportTo(""), report)
	}
	return report.WriteText(cli.ReportTo(""))
}

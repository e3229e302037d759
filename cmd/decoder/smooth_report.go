package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair/denoise"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/predictor/smooth"
)

func reportSmoothing(w io.Writer, method denoise.Method, names []string, channels []*denoise.Channel) {
	for _, c := range channels {
		if c.Windows == 0 {
			fmt.Fprintf(w, "%s: too few known samples, so left as it was\n", names[c.Index])
			continue
		}
		fmt.Fprintf(w, "%s: %s smoothed by %s, RMS change %s", names[c.Index], cli.Count(c.Known, "sample"), method, cli.Figure(c.Removed()))
		if c.Filled > 0 {
			fmt.Fprintf(w, ", %d filled", c.Filled)
		}
		if c.Missing > 0 {
			fmt.Fprintf(w, ", %d left missing", c.Missing)
		}
		if c.Skipped > 0 {
			fmt.Fprintf(w, ", %s too sparse to smooth", cli.Count(c.Skipped, "window"))
		}
		fmt.Fprintln(w)
		if c.Report != nil {
			reportCheck(w, c)
		}
	}
}

// reportCheck gives the p-values of a single window, or else counts windows.
func reportCheck(w io.Writer, c *denoise.Channel) {
	if c.Checked > 1 {
		for i, name := range denoise.Tests {
			fmt.Fprintf(w, "  %-21s passed in %d of %d windows\n", name, c.Passed[i], c.Checked)
		}
		fmt.Fprintf(w, "  The model fits in %d of %d windows.\n", c.Fitted, c.Checked)
		return
	}
	bands := []*smooth.Band{nil, nil, &c.Report.Parametric, &c.Report.Discrete, &c.Report.Smoothed}
	for i, p := range denoise.PValues(c.Report) {
		verdict := "passed"
		if c.Passed[i] == 0 {
			verdict = "FAILED"
		}
		fmt.Fprintf(w, "  %-21s %s, p = %.3f", denoise.Tests[i], verdict, p)
		if bands[i] != nil {
			fmt.Fprintf(w, ", %.0f%% of the estimate outside the 95%% band", 100*bands[i].Outside)
		}
		fmt.Fprintln(w)
	}
	if c.Report.Fits() {
		fmt.Fprintln(w, "  The model fits.")
	} else {
		fmt.Fprintln(w, "  The model does not fit.")
	}
}

// A smoothPlot draws the first few channels before and after. A nil one does nothing.
type smoothPlot struct {
	file     *plotFile
	format   codec.Format
	channels []int
	traces   [][2]chart.Trace
	frames   int64
}

func newSmoothPlot(file *plotFile, f codec.Format, channels []int) *smoothPlot {
	const mostPanels = 6
	if file == nil {
		return nil
	}
	if len(channels) > mostPanels {
		cli.Warn(fmt.Sprintf("the plot shows the first %d channels: --only picks others", mostPanels))
		channels = channels[:mostPanels]
	}
	return &smoothPlot{file: file, format: f, channels: channels, traces: make([][2]chart.Trace, len(channels))}
}

func (p *smoothPlot) add(before, after []float64) {
	if p == nil {
		return
	}
	for at := 0; at < len(before); at += p.format.Channels {
		for i, channel := range p.channels {
			p.traces[i][0].Add(float64(p.frames), before[at+channel])
			p.traces[i][1].Add(float64(p.frames), after[at+channel])
		}
		p.frames++
	}
}

// draw numbers the samples as --sections counts them, so they can be read off it.
func (p *smoothPlot) draw(results []*denoise.Channel) error {
	if p == nil {
		return nil
	}
	const mostDots = 1000
	style := chart.Line
	if p.frames <= mostDots {
		style = chart.Dots
	}
	figure, names := chart.Figure{SharedX: true}, signalfile.Names(p.format)
	for i, channel := range p.channels {
		series := []chart.Series{p.traces[i][0].Series("measured", style, chart.Grey), p.traces[i][1].Series("smoothed", chart.Line, chart.Blue)}
		if report := results[i].Report; report != nil {
			band := report.Parametric
			x := make([]float64, len(band.Low))
			for j := range x {
				x[j] = float64(band.Start + j)
			}
			series = slices.Insert(series, 1,
				chart.Series{Name: "model's 95% band", X: x, Y: band.Low, Style: chart.Dashed, Color: chart.Red},
				chart.Series{X: x, Y: band.High, Style: chart.Dashed, Color: chart.Red})
		}
		figure.Panels = append(figure.Panels, chart.Panel{XLabel: "sample", YLabel: names[channel], Series: series})
	}
	return figure.Write(p.file.out, p.file.kind)
}

package repairplot

import (
	"fmt"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/predictor/smooth"
)

// A Smooth draws the first few channels before and after. A nil one does nothing.
type Smooth struct {
	file     *File
	format   codec.Format
	channels []int
	traces   [][2]chart.Trace
	frames   [2]int64
}

// NewSmooth returns a plot for a file, which may be nil.
func NewSmooth(file *File, f codec.Format, channels []int) *Smooth {
	const mostPanels = 6
	if file == nil {
		return nil
	}
	if len(channels) > mostPanels {
		cli.Warn(fmt.Sprintf("the plot shows the first %d channels: --only picks others", mostPanels))
		channels = channels[:mostPanels]
	}
	return &Smooth{file: file, format: f, channels: channels, traces: make([][2]chart.Trace, len(channels))}
}

// AddInput takes whole frames as they were measured.
func (p *Smooth) AddInput(samples []float64) { p.add(0, samples) }

// AddOutput takes whole frames of the result.
func (p *Smooth) AddOutput(samples []float64) { p.add(1, samples) }

func (p *Smooth) add(trace int, samples []float64) {
	if p == nil {
		return
	}
	for frame := range slices.Chunk(samples, p.format.Channels) {
		for i, channel := range p.channels {
			p.traces[i][trace].Add(float64(p.frames[trace]), frame[channel])
		}
		p.frames[trace]++
	}
}

// Draw writes the plot, with the bands of any channels that have one. It numbers
// the samples as --sections counts them, so they can be read off it.
func (p *Smooth) Draw(bands map[int]smooth.Band) error {
	if p == nil {
		return nil
	}
	const mostDots = 1000
	style := chart.Line
	if p.frames[0] <= mostDots {
		style = chart.Dots
	}
	figure, names := chart.Figure{SharedX: true}, signalfile.Names(p.format)
	for i, channel := range p.channels {
		series := []chart.Series{p.traces[i][0].Series("measured", style, chart.Grey), p.traces[i][1].Series("smoothed", chart.Line, chart.Blue)}
		if band, ok := bands[channel]; ok {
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

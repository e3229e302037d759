// Package chart draws the commands' line and marker charts, so that they all
// look alike and none of them has to know gonum/plot.
package chart

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Figure is a stack of panels.
type Figure struct {
	Panels []Panel
	// SharedX gives every panel the same horizontal range.
	SharedX bool
	// Width and PanelHeight are in points. They default to 720 and 220.
	Width, PanelHeight float64
}

// A Panel is one pair of axes, with its legend to the right. All its text is
// drawn as it is, never read as markup.
type Panel struct {
	Title, XLabel, YLabel string
	Series                []Series // later ones are drawn on top
}

// A Series is a named run of points. A point that is NaN or infinite is left
// out, and breaks the line.
type Series struct {
	Name  string // for the legend; without one the series is not listed
	X, Y  []float64
	Style Style
	Color Color
}

// A Style says how the points of a series are drawn.
type Style int

// The styles.
const (
	Line Style = iota
	Dashed
	Dots
	LineAndMarkers
	DashedAndMarkers
)

// A Format is a kind of image file.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
)

// FormatOf returns the format that a file's name asks for.
func FormatOf(path string) (Format, error) {
	switch f := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))); f {
	case SVG, PNG:
		return f, nil
	}
	return "", fmt.Errorf("a plot's name must end in .svg or .png, and %q does not", path)
}

const (
	defaultWidth       = 720
	defaultPanelHeight = 220
	margin             = 8
	pngDotsPerInch     = 144
)

// Write draws the figure.
func (f Figure) Write(w io.Writer, format Format) error {
	if len(f.Panels) == 0 {
		return errors.New("there is nothing to plot")
	}
	width, height := vg.Length(f.Width), vg.Length(f.PanelHeight)
	if width <= 0 {
		width = defaultWidth
	}
	if height <= 0 {
		height = defaultPanelHeight
	}
	height *= vg.Length(len(f.Panels))

	var canvas vg.CanvasWriterTo
	switch format {
	case SVG:
		canvas = vgsvg.New(width, height)
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDotsPerInch))}
	default:
		return fmt.Errorf("unknown image format %q", format)
	}
	f.draw(draw.New(canvas))
	_, err := canvas.WriteTo(w)
	return err
}

func (f Figure) draw(page draw.Canvas) {
	page.SetColor(paper)
	page.Fill(page.Path())

	plots := make([][]*plot.Plot, len(f.Panels))
	legends := make([]plot.Legend, len(f.Panels))
	var legendWidth vg.Length
	for i, panel := range f.Panels {
		plots[i], legends[i] = []*plot.Plot{panel.plot()}, panel.legend()
		legendWidth = max(legendWidth, legends[i].Rectangle(page).Size().X)
	}
	if f.SharedX {
		first := &plots[0][0].X
		for _, p := range plots {
			first.Min, first.Max = min(first.Min, p[0].X.Min), max(first.Max, p[0].X.Max)
		}
		for _, p := range plots {
			p[0].X.Min, p[0].X.Max = first.Min, first.Max
		}
	}

	tiles := draw.Tiles{
		Rows: len(plots), Cols: 1, PadY: 2 * margin,
		PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: legendWidth + 3*margin,
	}
	for i, row := range plot.Align(plots, tiles, page) {
		p := plots[i][0]
		p.Draw(row[0])
		beside := page
		beside.Min.X, beside.Max.Y = page.Max.X-legendWidth-margin, p.DataCanvas(row[0]).Max.Y
		legends[i].Draw(beside)
	}
}

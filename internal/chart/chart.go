// Package chart draws the commands' line and marker charts, as SVG or PNG.
//
// It lays them out itself, because a plotting library with its fonts would be a
// fifth of each program, and would slow the start of every command.
package chart

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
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
	// LogX spaces the horizontal axis by ratios. Its values must be above 0.
	LogX   bool
	Series []Series // later ones are drawn on top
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
)

// Write draws the figure.
func (f Figure) Write(w io.Writer, format Format) error {
	if len(f.Panels) == 0 {
		return errors.New("there is nothing to plot")
	}
	if f.Width <= 0 {
		f.Width = defaultWidth
	}
	if f.PanelHeight <= 0 {
		f.PanelHeight = defaultPanelHeight
	}
	size := point{f.Width, f.PanelHeight * float64(len(f.Panels))}

	var c canvas
	switch format {
	case SVG:
		c = newSVG(size)
	case PNG:
		c = newRaster(size)
	default:
		return fmt.Errorf("unknown image format %q", format)
	}
	for _, p := range f.layOut() {
		p.draw(c)
	}
	return c.encode(w)
}

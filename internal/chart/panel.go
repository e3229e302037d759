package chart

import (
	"image/color"
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Color is one of Okabe and Ito's, which stay apart for colour-blind readers.
type Color int

// The colours. Auto picks one by the series' place in its panel.
const (
	Auto Color = iota
	Blue
	Red
	Green
	Orange
	Purple
	Sky
	Black
	Grey
)

var (
	palette = [...]color.RGBA{
		Blue: {0x00, 0x72, 0xb2, 0xff}, Red: {0xd5, 0x5e, 0x00, 0xff},
		Green: {0x00, 0x9e, 0x73, 0xff}, Orange: {0xe6, 0x9f, 0x00, 0xff},
		Purple: {0xcc, 0x79, 0xa7, 0xff}, Sky: {0x56, 0xb4, 0xe9, 0xff},
		Black: {0x20, 0x20, 0x20, 0xff}, Grey: {0xa8, 0xa8, 0xa8, 0xff},
	}
	markers = [...]draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{},
	}
	paper    = color.White
	gridLine = color.Gray{Y: 0xe8}
)

const (
	longestLabel = 48  // characters, in a legend or up the side of a panel
	longestTitle = 110 // characters
)

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// printable cuts text to length and replaces what XML cannot hold.
func printable(text string, longest int) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text))
	if len(runes) > longest {
		runes = append(runes[:longest-1], '…')
	}
	return string(runes)
}

func (p Panel) plot() *plot.Plot {
	out := plot.New()
	out.BackgroundColor = nil
	out.Title.Text, out.Title.TextStyle.Font, out.Title.Padding = printable(p.Title, longestTitle), sans(12), 4
	out.X.Label.Text, out.Y.Label.Text = printable(p.XLabel, longestTitle), printable(p.YLabel, longestLabel)
	for _, axis := range []*plot.Axis{&out.X, &out.Y} {
		axis.Label.TextStyle.Font, axis.Label.Padding = sans(10), 3
		axis.Tick.Label.Font, axis.Tick.Length, axis.Tick.Marker = sans(9), 4, plot.TickerFunc(roundTicks)
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridLine, gridLine
	grid.Vertical.Width, grid.Horizontal.Width = 0.6, 0.6
	out.Add(grid)
	for i, s := range p.Series {
		out.Add(s.stroke(i))
	}
	if y := &out.Y; y.Min == y.Max {
		y.Min, y.Max = y.Min-max(1, math.Abs(y.Min)/8), y.Max+max(1, math.Abs(y.Max)/8)
	}
	return out
}

func (p Panel) legend() plot.Legend {
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding, legend.TextStyle.Font = true, true, 3, sans(10)
	legend.ThumbnailWidth = 24
	for i, s := range p.Series {
		if s.Name != "" {
			legend.Add(printable(s.Name, longestLabel), s.stroke(i))
		}
	}
	return legend
}

// roundTicks puts about seven ticks at multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) []plot.Tick {
	const about = 7
	rough := high/about - low/about
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	switch ratio := rough / step; {
	case ratio > 7:
		step *= 10
	case ratio > 3:
		step *= 5
	case ratio > 1.4:
		step *= 2
	}
	var ticks []plot.Tick
	first := math.Ceil(low / step)
	for i := 0.0; i <= 2*about && (first+i)*step <= high; i++ {
		value := (first + i) * step
		label := strconv.FormatFloat(value, 'f', max(0, -int(math.Floor(math.Log10(step)))), 64)
		if len(label) > 14 {
			label = strconv.FormatFloat(value, 'g', 13, 64)
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: label})
	}
	return ticks
}

// A stroke is a series with its pens chosen. A pen of no size draws nothing.
type stroke struct {
	runs   []plotter.XYs // the unbroken stretches
	line   draw.LineStyle
	marker draw.GlyphStyle
}

func (s Series) stroke(place int) stroke {
	if s.Color == Auto {
		s.Color = Blue + Color(place%(len(palette)-1))
	}
	ink := palette[s.Color]
	out := stroke{
		line:   draw.LineStyle{Color: ink, Width: 1.1},
		marker: draw.GlyphStyle{Color: ink, Shape: draw.CircleGlyph{}},
	}
	if s.Style == Dashed || s.Style == DashedAndMarkers {
		out.line.Dashes = []vg.Length{4, 2.5}
	}
	switch s.Style {
	case Dots:
		out.line.Width, out.marker.Radius = 0, 1.6
	case LineAndMarkers, DashedAndMarkers:
		out.line.Width, out.marker.Radius, out.marker.Shape = 1.4, 2.6, markers[place%len(markers)]
	}

	// Half the largest float leaves room for the axis to subtract its ends.
	drawable := func(v float64) bool { return math.Abs(v) < math.MaxFloat64/2 }
	broken := true
	for i := range min(len(s.X), len(s.Y)) {
		if !drawable(s.X[i]) || !drawable(s.Y[i]) {
			broken = true
			continue
		}
		if broken {
			out.runs, broken = append(out.runs, nil), false
		}
		last := &out.runs[len(out.runs)-1]
		*last = append(*last, plotter.XY{X: s.X[i], Y: s.Y[i]})
	}
	return out
}

// Plot implements [plot.Plotter].
func (s stroke) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	// Each call to stroke or fill has a high fixed cost in a PNG, so lines and
	// dots are gathered into one path each.
	var lines, dots vg.Path
	for _, run := range s.runs {
		for i, xy := range run {
			point := vg.Point{X: toX(xy.X), Y: toY(xy.Y)}
			switch {
			case s.line.Width == 0 || len(run) == 1: // a line through one point would not show
				radius := max(s.marker.Radius, s.line.Width)
				dots.Move(vg.Point{X: point.X + radius, Y: point.Y})
				dots.Arc(point, radius, 0, 2*math.Pi)
				dots.Close()
				continue
			case i == 0:
				lines.Move(point)
			default:
				lines.Line(point)
			}
			if s.marker.Radius > 0 {
				c.DrawGlyphNoClip(s.marker, point)
			}
		}
	}
	c.SetLineStyle(s.line)
	if len(lines) > 0 {
		c.Stroke(lines)
	}
	if len(dots) > 0 {
		c.Fill(dots)
	}
}

// DataRange implements [plot.DataRanger].
func (s stroke) DataRange() (xMin, xMax, yMin, yMax float64) {
	xMin, xMax, yMin, yMax = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, run := range s.runs {
		for _, xy := range run {
			xMin, xMax, yMin, yMax = min(xMin, xy.X), max(xMax, xy.X), min(yMin, xy.Y), max(yMax, xy.Y)
		}
	}
	return xMin, xMax, yMin, yMax
}

// Thumbnail implements [plot.Thumbnailer].
func (s stroke) Thumbnail(c *draw.Canvas) {
	middle := c.Center()
	if s.line.Width > 0 {
		c.StrokeLine2(s.line, c.Min.X, middle.Y, c.Max.X, middle.Y)
	}
	if s.marker.Radius > 0 {
		c.DrawGlyphNoClip(s.marker, middle)
	}
}

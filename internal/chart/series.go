package chart

import (
	"image/color"
	"math"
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

var palette = [...]color.RGBA{
	Blue: {0x00, 0x72, 0xb2, 0xff}, Red: {0xd5, 0x5e, 0x00, 0xff},
	Green: {0x00, 0x9e, 0x73, 0xff}, Orange: {0xe6, 0x9f, 0x00, 0xff},
	Purple: {0xcc, 0x79, 0xa7, 0xff}, Sky: {0x56, 0xb4, 0xe9, 0xff},
	Black: {0x20, 0x20, 0x20, 0xff}, Grey: {0xa8, 0xa8, 0xa8, 0xff},
}

// A marker is a regular polygon.
type marker struct {
	corners      int
	turn, radius float64 // turn is that of the first corner from straight up
}

var (
	dot     = marker{8, 0, 1.6}
	markers = [...]marker{{16, 0, 2.6}, {4, 0.125, 3.4}, {3, 0, 3.6}, {4, 0, 3.4}, {3, 0.5, 3.6}}
)

func (m marker) at(centre point) (polygon []point) {
	for i := range m.corners {
		sin, cos := math.Sincos(2 * math.Pi * (m.turn + float64(i)/float64(m.corners)))
		polygon = append(polygon, point{centre.x + m.radius*sin, centre.y - m.radius*cos})
	}
	return polygon
}

// A curve is a series with its pen and marker chosen. One of no size draws nothing.
type curve struct {
	name   string
	runs   [][]point // the unbroken stretches of values
	pen    pen
	marker marker
}

func (s Series) curve(place int) curve {
	if s.Color == Auto {
		s.Color = Blue + Color(place%(len(palette)-1))
	}
	c := curve{name: printable(s.Name, longestLabel), pen: pen{palette[s.Color], 1.1, s.Style == Dashed || s.Style == DashedAndMarkers}}
	switch s.Style {
	case Dots:
		c.pen.width, c.marker = 0, dot
	case LineAndMarkers, DashedAndMarkers:
		c.pen.width, c.marker = 1.4, markers[place%len(markers)]
	}

	// Half the largest float leaves room for an axis to widen.
	drawable := func(v float64) bool { return math.Abs(v) < math.MaxFloat64/2 }
	broken := true
	for i := range min(len(s.X), len(s.Y)) {
		if !drawable(s.X[i]) || !drawable(s.Y[i]) {
			broken = true
			continue
		}
		if broken {
			c.runs, broken = append(c.runs, nil), false
		}
		last := &c.runs[len(c.runs)-1]
		*last = append(*last, point{s.X[i], s.Y[i]})
	}
	return c
}

func (c *curve) draw(on canvas, x, y *axis) {
	var lines, marks [][]point
	for _, run := range c.runs {
		line := make([]point, len(run))
		for i, value := range run {
			line[i] = point{x.place(value.x), y.place(value.y)}
			if c.marker.corners > 0 {
				marks = append(marks, c.marker.at(line[i]))
			} else if len(run) == 1 { // a line through one point would not show
				marks = append(marks, dot.at(line[i]))
			}
		}
		if c.pen.width > 0 && len(run) > 1 {
			lines = append(lines, line)
		}
	}
	on.stroke(lines, c.pen)
	on.fill(marks, c.pen.ink)
}

// drawSample draws a short piece of c for a legend.
func (c *curve) drawSample(on canvas, left point, width float64) {
	if c.pen.width > 0 {
		on.stroke([][]point{{left, {left.x + width, left.y}}}, c.pen)
	}
	if c.marker.corners > 0 {
		on.fill([][]point{c.marker.at(point{left.x + width/2, left.y})}, c.pen.ink)
	}
}

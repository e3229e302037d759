package chart

import (
	"image/color"
	"io"
)

// A point on a canvas is in typographic points from the top left.
type point struct{ x, y float64 }

// A canvas is a white page in one of the formats.
type canvas interface {
	stroke(lines [][]point, p pen)
	fill(polygons [][]point, ink color.RGBA)
	write(l label)
	encode(w io.Writer) error
}

type pen struct {
	ink    color.RGBA
	width  float64
	dashed bool
}

const dash, space = 4, 2.5

// A label is one line of text.
type label struct {
	text   string
	size   float64
	at     point   // on the baseline
	anchor float64 // how much of the text comes before at: 0, 0.5 or 1
	upward bool    // it reads from the bottom up
}

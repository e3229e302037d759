package chart

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
)

const pixelsPerPoint = 2

// A raster draws everything as filled polygons.
type raster struct {
	page       *image.RGBA
	rasteriser vector.Rasterizer
}

func newRaster(size point) *raster {
	page := image.NewRGBA(image.Rect(0, 0, int(size.x*pixelsPerPoint), int(size.y*pixelsPerPoint)))
	draw.Draw(page, page.Rect, image.White, image.Point{}, draw.Src)
	return &raster{page: page}
}

func (r *raster) fill(polygons [][]point, ink color.RGBA) {
	var box image.Rectangle
	for _, polygon := range polygons {
		for _, p := range polygon {
			x, y := int(p.x*pixelsPerPoint), int(p.y*pixelsPerPoint)
			box = box.Union(image.Rect(x-1, y-1, x+2, y+2))
		}
	}
	if box = box.Intersect(r.page.Rect); box.Empty() {
		return
	}
	r.rasteriser.Reset(box.Dx(), box.Dy())
	for _, polygon := range polygons {
		to := r.rasteriser.MoveTo
		for _, p := range polygon {
			to(float32(p.x*pixelsPerPoint-float64(box.Min.X)), float32(p.y*pixelsPerPoint-float64(box.Min.Y)))
			to = r.rasteriser.LineTo
		}
		r.rasteriser.ClosePath()
	}
	r.rasteriser.Draw(r.page, box, image.NewUniform(ink), image.Point{})
}

// stroke fills a rectangle along each segment, or each dash of one. They all turn
// the same way, so they add up where they overlap.
func (r *raster) stroke(lines [][]point, p pen) {
	var rectangles [][]point
	for _, line := range lines {
		travelled := 0.0
		for i := 1; i < len(line); i++ {
			from := line[i-1]
			length := math.Hypot(line[i].x-from.x, line[i].y-from.y)
			dx, dy, half := (line[i].x-from.x)/length, (line[i].y-from.y)/length, p.width/2
			corner := func(along, across float64) point {
				return point{from.x + along*dx - across*dy, from.y + along*dy + across*dx}
			}
			add := func(a, b float64) {
				if a, b = max(0, a), min(length, b); a < b {
					rectangles = append(rectangles, []point{corner(a, -half), corner(b, -half), corner(b, half), corner(a, half)})
				}
			}
			if !p.dashed {
				add(0, length)
			}
			for at := -math.Mod(travelled, dash+space); p.dashed && at < length; at += dash + space {
				add(at, at+dash)
			}
			travelled += length
		}
	}
	r.fill(rectangles, p.ink)
}

func (r *raster) write(l label) {
	var contours [][]point
	along := -l.anchor * textWidth(l.text, l.size)
	place := func(p fixed.Point26_6) point {
		x, y := along+float64(p.X)/float64(em)*l.size, float64(p.Y)/float64(em)*l.size
		if l.upward {
			x, y = y, -x
		}
		return point{l.at.x + x, l.at.y + y}
	}
	for _, character := range l.text {
		index, width := glyph(character)
		segments, _ := typeface().LoadGlyph(nil, index, em, nil)
		for _, s := range segments {
			if s.Op == sfnt.SegmentOpMoveTo {
				contours = append(contours, nil)
			}
			contour := &contours[len(contours)-1]
			if s.Op == sfnt.SegmentOpQuadTo { // TrueType has no cubics
				*contour = appendCurve(*contour, place(s.Args[0]), place(s.Args[1]))
			} else {
				*contour = append(*contour, place(s.Args[0]))
			}
		}
		along += width * l.size
	}
	r.fill(contours, palette[Black])
}

// appendCurve continues a line with a quadratic Bézier curve, in straight pieces.
func appendCurve(line []point, control, to point) []point {
	from := line[len(line)-1]
	for t := 0.25; t <= 1; t += 0.25 {
		a, b, c := (1-t)*(1-t), 2*t*(1-t), t*t
		line = append(line, point{a*from.x + b*control.x + c*to.x, a*from.y + b*control.y + c*to.y})
	}
	return line
}

func (r *raster) encode(w io.Writer) error { return png.Encode(w, r.page) }

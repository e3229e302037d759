package chart

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"io"
)

type svg struct{ bytes.Buffer }

func newSVG(size point) *svg {
	s := new(svg)
	fmt.Fprintf(s, `<svg xmlns="http://www.w3.org/2000/svg" width="%gpt" height="%gpt" viewBox="0 0 %[1]g %[2]g"`, size.x, size.y)
	s.WriteString(` font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round">` + "\n")
	s.WriteString(`<rect width="100%" height="100%" fill="white"/>` + "\n")
	return s
}

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func (s *svg) stroke(lines [][]point, p pen) {
	style := fmt.Sprintf(`fill="none" stroke="%s" stroke-width="%g"`, hex(p.ink), p.width)
	if p.dashed {
		style += fmt.Sprintf(` stroke-dasharray="%v %v"`, dash, space)
	}
	s.path(lines, style)
}

func (s *svg) fill(polygons [][]point, ink color.RGBA) { s.path(polygons, `fill="`+hex(ink)+`"`) }

func (s *svg) path(runs [][]point, style string) {
	if len(runs) == 0 {
		return
	}
	s.WriteString(`<path ` + style + ` d="`)
	for _, run := range runs {
		separator := "M"
		for _, p := range run {
			fmt.Fprintf(s, "%s%.1f,%.1f", separator, p.x, p.y)
			separator = " "
		}
	}
	s.WriteString("\"/>\n")
}

func (s *svg) write(l label) {
	turn := ""
	if l.upward {
		turn = " rotate(-90)"
	}
	fmt.Fprintf(s, `<text transform="translate(%.1f %.1f)%s" font-size="%g" text-anchor="%s">%s</text>`+"\n",
		l.at.x, l.at.y, turn, l.size, [...]string{"start", "middle", "end"}[int(2*l.anchor)], html.EscapeString(l.text))
}

func (s *svg) encode(w io.Writer) error {
	s.WriteString("</svg>\n")
	_, err := s.WriteTo(w)
	return err
}

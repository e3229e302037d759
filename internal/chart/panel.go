package chart

import "image/color"

// Lengths and type sizes, in points.
const (
	margin, gap, tickLength, sampleWidth = 8, 4, 4, 24
	titleSize, labelSize, tickSize       = 12, 10, 9
)

// widerFont leaves room for a viewer that has no Helvetica, and shows an SVG file in a
// font such as DejaVu Sans.
const widerFont = 1.15

// A placedPanel is a panel with its place on the page.
type placedPanel struct {
	Panel
	curves      []curve
	x, y        axis
	top, bottom float64
}

// layOut gives all the panels one left and one right edge, with room for the widest
// ticks and the widest legend.
func (f Figure) layOut() []placedPanel {
	panels, sharedX := make([]placedPanel, len(f.Panels)), emptyAxis()
	for i, panel := range f.Panels {
		panels[i] = panel.measure()
		sharedX.cover(panels[i].x.low, panels[i].x.high)
	}
	var ticks, legend float64
	for i := range panels {
		p := &panels[i]
		if f.SharedX {
			p.x = sharedX
		}
		p.x.widen()
		p.y.widen()
		for _, t := range p.y.ticks() {
			ticks = max(ticks, textWidth(t.label, tickSize))
		}
		for _, c := range p.curves {
			if c.name != "" {
				legend = max(legend, sampleWidth+gap+widerFont*textWidth(c.name, labelSize))
			}
		}
	}
	for i := range panels {
		p := &panels[i]
		p.x.from, p.x.to = margin+labelSize+ticks+tickLength+3*gap, f.Width-legend-3*margin
		p.top, p.bottom = float64(i)*f.PanelHeight+margin, float64(i+1)*f.PanelHeight-margin
		p.y.from, p.y.to = p.bottom-tickSize-tickLength-2*gap, p.top+gap
		if p.XLabel != "" {
			p.y.from -= labelSize + gap
		}
		if p.Title != "" {
			p.y.to += titleSize + gap
		}
	}
	return panels
}

func (p Panel) measure() placedPanel {
	placed := placedPanel{Panel: p, x: emptyAxis(), y: emptyAxis()}
	placed.x.logarithmic = p.LogX
	for i, s := range p.Series {
		c := s.curve(i)
		for _, run := range c.runs {
			for _, value := range run {
				placed.x.cover(value.x, value.x)
				placed.y.cover(value.y, value.y)
			}
		}
		placed.curves = append(placed.curves, c)
	}
	return placed
}

func (p *placedPanel) draw(on canvas) {
	middle := point{(p.x.from + p.x.to) / 2, (p.y.from + p.y.to) / 2}
	for _, l := range []label{
		{text: printable(p.Title, longestTitle), size: titleSize, at: point{middle.x, p.top + titleSize - 2}},
		{text: printable(p.XLabel, longestTitle), size: labelSize, at: point{middle.x, p.bottom}},
		{text: printable(p.YLabel, longestLabel), size: labelSize, at: point{margin + labelSize - 2, middle.y}, upward: true},
	} {
		if l.anchor = 0.5; l.text != "" {
			on.write(l)
		}
	}
	p.drawAxes(on)

	entry := point{p.x.to + 2*margin, p.y.to + labelSize/2}
	for _, c := range p.curves {
		if c.draw(on, &p.x, &p.y); c.name != "" {
			c.drawSample(on, entry, sampleWidth)
			on.write(label{text: c.name, size: labelSize, at: point{entry.x + sampleWidth + gap, entry.y + labelSize/3}})
			entry.y += labelSize + gap
		}
	}
}

// drawAxes draws the grid, and the axes a little apart from it.
func (p *placedPanel) drawAxes(on canvas) {
	left, bottom := p.x.from-gap, p.y.from+gap
	var grid [][]point
	axes := [][]point{{{left, p.y.to}, {left, p.y.from}}, {{p.x.from, bottom}, {p.x.to, bottom}}}
	for _, t := range p.x.ticks() {
		x := p.x.place(t.value)
		grid, axes = append(grid, []point{{x, p.y.from}, {x, p.y.to}}), append(axes, []point{{x, bottom}, {x, bottom + tickLength}})
		on.write(label{text: t.label, size: tickSize, at: point{x, bottom + tickLength + tickSize}, anchor: 0.5})
	}
	for _, t := range p.y.ticks() {
		y := p.y.place(t.value)
		grid, axes = append(grid, []point{{p.x.from, y}, {p.x.to, y}}), append(axes, []point{{left - tickLength, y}, {left, y}})
		on.write(label{text: t.label, size: tickSize, at: point{left - tickLength - 2, y + tickSize/3}, anchor: 1})
	}
	on.stroke(grid, pen{ink: color.RGBA{0xe8, 0xe8, 0xe8, 0xff}, width: 0.6})
	on.stroke(axes, pen{ink: palette[Black], width: 0.6})
}

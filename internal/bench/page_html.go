package bench

import (
	_ "embed" // for the style
	"fmt"
	"html"
	"strings"
)

//go:embed page.css
var style string

// A markup builds HTML. It stands in for html/template, which looks methods up by name,
// and so would have the programs link every exported method of every library.
type markup struct{ strings.Builder }

// add writes a line of HTML, with each %s replaced by a text, which it escapes.
func (m *markup) add(line string, texts ...string) {
	for _, text := range texts {
		before, after, _ := strings.Cut(line, "%s")
		m.WriteString(before + html.EscapeString(text))
		line = after
	}
	fmt.Fprintln(m, line)
}

func (p page) html() string {
	var m markup
	var names []string
	for _, file := range p.Files {
		names = append(names, file.Name)
	}
	m.add(`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>nutc benchmark: %s</title>
<link rel="icon" href="data:,">`, p.Subject)
	m.add("<style>\n" + style + "</style>\n</head>\n<body>\n<h1>nutc benchmark</h1>")
	m.add(`<p class="quiet">%s</p>`, strings.Join(names, ", "))

	m.add(`<h2>Rate and quality</h2>
<p>Every point is a real encoding and decoding. Higher and further left is better. SNR favours codecs that spread
their noise evenly, and neither measure says how a codec sounds.</p>`)
	m.picture(p.Rates, "SNR against bit rate for each codec. The table below has the figures.")
	for _, t := range p.Sensors {
		m.add(`<p>%s. Lower is better.</p>`, t.Title)
		m.table(t, false)
	}
	if p.Intelligibility != "" || p.SideBySide != nil {
		m.add(`<h2>Intelligibility</h2>`)
	}
	if p.Intelligibility != "" {
		m.add(`<p>ESTOI predicts how many words of speech are understood, and is 1 for a perfect copy. It does not
measure how pleasant a sound is, and is not meant for music.</p>`)
		m.picture(p.Intelligibility, "ESTOI against bit rate for each codec. The table below has the figures.")
	}
	if p.SideBySide != nil {
		m.add(`<p>The start of %s as telephone speech, 8 kHz mono, from each codec at 16 kbit/s.</p>`, names[0])
		m.players(p.SideBySide)
	}
	if p.Sent != "" {
		m.add(`<h2>What is sent</h2>
<p>Both ends run the same predictor. Only the marked samples need a code: the decoder predicts the others within the bound.</p>`)
		m.picture(p.Sent, "A stretch of the waveform, with a dot on each sample that was sent.")
	}
	if p.Players != nil {
		m.add(`<h2>Listen</h2>
<p>The start of %s, from each codec at its setting nearest to 2 bits a sample. The figures are for this excerpt.</p>`, names[0])
		m.players(p.Players)
	}
	if p.Variants != "" {
		m.add(`<h2>Predictors and packings</h2>
<p>Where none is named, the predictor is the lattice and the packing is entropy coding.</p>`)
		m.picture(p.Variants, "SNR against bit rate for each variant of each mode.")
	}
	m.add(`<h2>All figures</h2>
<p>Rate, quality and CPU time on one thread: %s.</p>`, p.Subject)
	m.table(p.Table, true)
	m.list(`<ul class="quiet">`, `<li>%s</li>`, p.Notes, `</ul>`)
	m.add("</body>\n</html>")
	return m.String()
}

func (m *markup) list(start, item string, texts []string, end string) {
	m.add(start+strings.Repeat(item, len(texts))+end, texts...)
}

func (m *markup) picture(url, description string) {
	m.add(`<div class="wide"><img src="%s" alt="%s"></div>`, url, description)
}

// table writes one. If it has families, a row whose first cell is filled starts one.
func (m *markup) table(t table, families bool) {
	m.add(`<div class="wide"><table><thead>`)
	for _, row := range t.Header {
		m.list(`<tr>`, `<th>%s</th>`, row, `</tr>`)
	}
	m.add(`</thead><tbody>`)
	for _, row := range t.Rows {
		start := `<tr>`
		if families && row[0] != "" {
			start = `<tr class="family">`
		}
		m.list(start, `<td>%s</td>`, row, `</tr>`)
	}
	m.add(`</tbody></table></div>`)
}

func (m *markup) players(players []player) {
	m.add(`<div class="players">`)
	for _, p := range players {
		m.add(`<figure>
<figcaption><b>%s</b> %s<span class="quiet">%s</span></figcaption>
<audio controls src="%s" aria-label="%s"></audio>
</figure>`, p.Name, p.Setting, p.Figures, p.Audio, p.Name)
	}
	m.add(`</div>`)
}

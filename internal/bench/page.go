package bench

import (
	"bytes"
	"context"
	_ "embed" // for the template
	"encoding/base64"
	"fmt"
	"html/template"
	"io"

	"github.com/nutc/nutc/internal/chart"
)

//go:embed page.html
var pageTemplate string

// A page is what the template shows.
type page struct {
	Subject               string
	Files                 []File
	Rates, Variants, Sent template.URL
	Intelligibility       template.URL
	Players, SideBySide   []player
	Table                 table
	Sensors               []table
	Notes                 []string
}

// WriteHTML writes a sweep as one page that needs no other file and no network.
// Its waveform and its audio come from first, the first of the sweep's sources.
func (r *Report) WriteHTML(ctx context.Context, w io.Writer, first Source) error {
	signal, err := first()
	if err != nil {
		return err
	}
	sent, err := sentChart(signal)
	p := page{Subject: r.subject(), Files: r.Files, Table: resultTable(r.Results), Notes: r.notes()}
	for _, c := range r.Sensors {
		p.Sensors = append(p.Sensors, c.table())
	}
	if err != nil {
		p.Notes = append(p.Notes, fmt.Sprintf("There is no picture of the samples sent: %v.", err))
	}
	for url, figure := range map[*template.URL]chart.Figure{
		&p.Rates: r.RateChart(), &p.Variants: r.variantChart(), &p.Sent: sent, &p.Intelligibility: r.listeningChart(),
	} {
		if len(figure.Panels) == 0 {
			continue
		}
		var svg bytes.Buffer
		if err := figure.Write(&svg, chart.SVG); err != nil {
			return err
		}
		*url = dataURL("image/svg+xml", svg.Bytes())
	}
	if signal.audible() && signal.Channels <= 2 {
		if p.Players, err = r.players(ctx, signal); err != nil {
			return err
		}
		if p.SideBySide, err = sideBySide(ctx, signal); err != nil {
			return err
		}
	}
	return template.Must(template.New("page").Parse(pageTemplate)).Execute(w, p)
}

func dataURL(mediaType string, content []byte) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(content))
}

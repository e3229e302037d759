package bench

import (
	"bytes"
	"context"
	"encoding/base64"
	"fmt"
	"io"

	"github.com/nutc/nutc/internal/chart"
)

// A page is a sweep as it is shown. Its pictures are data URLs, or empty.
type page struct {
	Subject               string
	Files                 []File
	Rates, Variants, Sent string
	Intelligibility       string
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
	for url, figure := range map[*string]chart.Figure{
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
	_, err = io.WriteString(w, p.html())
	return err
}

func dataURL(mediaType string, content []byte) string {
	return "data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(content)
}

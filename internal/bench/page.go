package bench

import (
	"bytes"
	"context"
	_ "embed" // for the template
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"math"
	"os"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/chart"
)

//go:embed page.html
var pageTemplate string

// A page is what the template shows.
type page struct {
	Subject               string
	Files                 []File
	Rates, Variants, Sent template.URL
	Players               []player
	Table                 table
	Sensors               []table
	Notes                 []string
}

type player struct {
	Name, Setting, Figures string
	Audio                  template.URL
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
	for url, figure := range map[*template.URL]chart.Figure{&p.Rates: r.RateChart(), &p.Variants: r.variantChart(), &p.Sent: sent} {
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
	}
	return template.Must(template.New("page").Parse(pageTemplate)).Execute(w, p)
}

func dataURL(mediaType string, content []byte) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(content))
}

// players returns the start of a signal as it was, and as each main family gives
// it back at the setting that came nearest to two bits a sample.
func (r *Report) players(ctx context.Context, s *Signal) (players []player, err error) {
	const longest, mostSamples = 8, 400_000 // seconds, and about a megabyte of page
	s = s.head(int(min(longest*s.Rate, float64(mostSamples/s.Channels))))
	dir, err := os.MkdirTemp("", "nutc-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // nothing depends on it

	add := func(p player, samples []float64) error {
		var wav bytes.Buffer
		err := writeWAV(&wav, codec.Format{Rate: s.Rate, Channels: s.Channels, Encoding: codec.Integer, Bits: 16}, s.counts(samples), s.Frames)
		p.Audio = dataURL("audio/wav", wav.Bytes())
		players = append(players, p)
		return err
	}
	if err := add(player{Name: "Original"}, s.Samples); err != nil {
		return nil, err
	}
	for _, c := range r.mainCurves() {
		system, found := r.nearest(c.family, 2)
		if !found {
			continue
		}
		o, err := system.roundTrip(ctx, s, dir)
		if errors.As(err, new(unsuited)) && ctx.Err() == nil {
			continue
		} else if err != nil {
			return nil, err
		}
		f := s.Score(o.bytes, o.decoded)
		figures := fmt.Sprintf("%s kbit/s, SNR %s dB, segmental %s dB", threeDigits(f.Kbps), f.SNR.Text(1), f.SegmentalSNR.Text(1))
		if err := add(player{Name: c.name, Setting: system.Setting, Figures: figures}, o.decoded); err != nil {
			return nil, err
		}
	}
	return players, nil
}

// nearest returns the family's system whose rate on the first file was closest.
func (r *Report) nearest(family string, bitsPerSample float64) (system System, found bool) {
	least := math.Inf(1)
	for _, result := range r.Results {
		if result.Family != family || len(result.Runs) == 0 || result.Runs[0].index != 0 {
			continue
		}
		if distance := math.Abs(float64(result.Runs[0].BitsPerSample) - bitsPerSample); distance < least {
			system, found, least = result.System, true, distance
		}
	}
	return system, found
}

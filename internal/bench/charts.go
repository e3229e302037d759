package bench

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/chart"
)

// A curve is a family as it is drawn. What is not nutc's own is dashed.
type curve struct {
	family, name string
	color        chart.Color
	style        chart.Style
}

// mainCurves takes G.726 from ffmpeg if it can, because the g726 mode pays for a
// container and for starting afresh in each block.
func (r *Report) mainCurves() []curve {
	g726 := g726Family
	if r.ran(ffmpegG726Family) {
		g726 = ffmpegG726Family
	}
	return []curve{
		{bestFamily, "nutc --preset best", chart.Black, chart.LineAndMarkers},
		{residualFamily, "nutc", chart.Blue, chart.LineAndMarkers},
		{adpcmFamily, "nutc --mode adpcm", chart.Sky, chart.LineAndMarkers},
		{flaggedFamily, "nutc --mode flagged", chart.Green, chart.LineAndMarkers},
		{hybridFamily, "WavPack hybrid", chart.Orange, chart.DashedAndMarkers},
		{opusFamily, "Opus", chart.Purple, chart.DashedAndMarkers},
		{g726, "G.726", chart.Red, chart.DashedAndMarkers},
		{pcmFamily, "µ-law PCM", chart.Grey, chart.DashedAndMarkers},
	}
}

// panel draws one of the figures against the bit rate, for the lossy settings.
func (r *Report) panel(curves []curve, title, label string, height func(*Figures) Number) chart.Panel {
	panel := chart.Panel{Title: title, XLabel: "kbit/s", YLabel: label}
	for _, c := range curves {
		series := chart.Series{Name: c.name, Color: c.color, Style: c.style}
		for _, result := range r.Results {
			if m := result.Mean; result.Family == c.family && m != nil && m.SNR.finite() && height(m).finite() {
				series.X, series.Y = append(series.X, float64(m.Kbps)), append(series.Y, float64(height(m)))
			}
		}
		if len(series.X) > 0 {
			panel.Series = append(panel.Series, series)
		}
	}
	return panel
}

func snrOf(f *Figures) Number { return f.SNR }

// RateChart draws a sweep's SNR against the bit rate, and its segmental SNR too
// if the signal has one. Sensors first have a panel each, of bits against error.
func (r *Report) RateChart() chart.Figure {
	const mostSensors = 12
	figure := chart.Figure{SharedX: len(r.Sensors) == 0, PanelHeight: 270}
	for _, c := range r.Sensors[:min(len(r.Sensors), mostSensors)] {
		figure.Panels = append(figure.Panels, c.panel())
	}
	figure.Panels = append(figure.Panels, r.panel(r.mainCurves(), "SNR against bit rate: "+r.subject(), "SNR, dB", snrOf))
	if p := r.panel(r.mainCurves(), "", "segmental SNR, dB", func(f *Figures) Number { return f.SegmentalSNR }); len(p.Series) > 0 {
		for i := range p.Series {
			p.Series[i].Name = ""
		}
		figure.Panels = append(figure.Panels, p)
	}
	return figure
}

// variantChart has a panel for each predictive mode, with its families that aim at SNR.
func (r *Report) variantChart() chart.Figure {
	var figure chart.Figure
	for _, mode := range []string{residualFamily, flaggedFamily, adpcmFamily} {
		var curves []curve
		for _, result := range r.Results {
			c := curve{family: result.Family, name: result.Family, style: chart.LineAndMarkers}
			if strings.HasPrefix(c.family, mode) && c.family != segmentalFamily && c.family != listeningFamily && !slices.Contains(curves, c) {
				curves = append(curves, c)
			}
		}
		if p := r.panel(curves, "", "SNR, dB", snrOf); len(p.Series) > 0 {
			figure.Panels = append(figure.Panels, p)
		}
	}
	return figure
}

// sentChart draws the liveliest stretch of a signal's first channel, and marks
// the samples that two modes send of it under one bound on the error.
func sentChart(s *Signal) (chart.Figure, error) {
	const (
		shown  = 240  // samples
		warmUp = 2000 // samples before them, for the predictor to learn from
	)
	samples := s.channel(s.Samples, s.firstValue())
	start, swing := liveliest(samples, shown)
	if !(swing > 0) {
		return chart.Figure{}, unsuitedBecause("the signal is flat")
	}
	end, lead := min(start+shown, len(samples)), min(start, warmUp)
	bound := swing / 25
	if s.Format.Encoding == codec.Integer {
		bound = math.Floor(bound)
	}
	whole := s.wavFormat()
	format := codec.Format{Rate: whole.Rate, Channels: 1, Encoding: whole.Encoding, Bits: whole.Bits}

	times := make([]float64, end-start)
	for i := range times {
		times[i] = float64(start+i) / s.Rate
	}
	figure := chart.Figure{SharedX: true}
	for _, mode := range []codec.Mode{codec.Flagged, codec.Residual} {
		decoded, sent, err := transmit(format, codec.Options{Mode: mode, Target: codec.MaxError(bound)}, samples[start-lead:end])
		if err != nil {
			return chart.Figure{}, unsuited{err}
		}
		marks := chart.Series{Name: "sent", Style: chart.Dots, Color: chart.Red}
		for i, time := range times {
			if sent[lead+i] {
				marks.X, marks.Y = append(marks.X, time), append(marks.Y, decoded[lead+i])
			}
		}
		figure.Panels = append(figure.Panels, chart.Panel{
			Title:  fmt.Sprintf("--mode %s --max-error %s sends %d of these %d samples", mode, threeDigits(Number(bound)), len(marks.X), len(times)),
			XLabel: "seconds",
			Series: []chart.Series{
				{Name: "original", X: times, Y: samples[start:end], Color: chart.Grey},
				{Name: "decoded", X: times, Y: decoded[lead:], Color: chart.Blue}, marks,
			},
		})
	}
	return figure, nil
}

// liveliest returns the start of the stretch with the widest range, and that range.
func liveliest(samples []float64, length int) (start int, swing float64) {
	for at := 0; at == 0 || at+length <= len(samples); at += length / 4 {
		stretch := samples[at:min(at+length, len(samples))]
		if width := floats.Max(stretch) - floats.Min(stretch); width > swing && Number(width).finite() {
			start, swing = at, width
		}
	}
	return start, swing
}

// transmit sends each sample as a packet of its own. The encoder only counts the
// samples that it sends, and this way the count tells which they are.
func transmit(f codec.Format, o codec.Options, samples []float64) (decoded []float64, sent []bool, err error) {
	e, err := codec.NewPacketEncoder(f, o)
	if err != nil {
		return nil, nil, err
	}
	d, err := codec.NewPacketDecoder(e.Header())
	if err != nil {
		return nil, nil, err
	}
	for i := range samples {
		before := e.Stats().Sent
		packet, err := e.Encode(nil, samples[i:i+1])
		if err != nil {
			return nil, nil, err
		}
		if decoded, err = d.Decode(decoded, packet); err != nil {
			return nil, nil, err
		}
		sent = append(sent, e.Stats().Sent > before)
	}
	return decoded, sent, nil
}

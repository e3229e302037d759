package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/estoi"
	"github.com/nutc/nutc/internal/lossy"
)

// Every system gets lossKbps of payload, and crosses each line lossTrials times.
const lossKbps, lossTrials = 24, 3

var lossLines = []lossy.Line{
	{Burst: 1}, {Loss: 0.02, Burst: 1}, {Loss: 0.05, Burst: 1}, {Loss: 0.1, Burst: 1}, {Loss: 0.2, Burst: 1},
	{Loss: 0.02, Burst: 3}, {Loss: 0.05, Burst: 3}, {Loss: 0.1, Burst: 3},
}

// A LossReport gives the intelligibility of speech against the share of packets lost.
type LossReport struct {
	Files   []File      `json:"files"`
	Systems []LossCurve `json:"systems"`
	Skipped string      `json:"skipped,omitempty"`
}

// A LossCurve is one system's figures, averaged over the files.
type LossCurve struct {
	Name   string      `json:"name"`
	Kbps   float64     `json:"kbps"`
	Points []LossPoint `json:"points"`
}

// A LossPoint is the score when a share of the packets is lost, Burst at a time.
type LossPoint struct {
	Loss  float64 `json:"loss"`
	Burst int     `json:"burst"`
	ESTOI float64 `json:"estoi"`
}

// A lossSystem encodes mono speech once, in a scratch folder. It returns the size of
// the payload, and a function that gives what is heard beyond a line.
type lossSystem struct {
	name   string
	encode func(ctx context.Context, s *Signal, dir string) (bytes int64, cross func(lossy.Line) ([]float64, error), err error)
}

func overRTP(name string, fec float64) lossSystem {
	return lossSystem{name, func(ctx context.Context, s *Signal, _ string) (int64, func(lossy.Line) ([]float64, error), error) {
		sent, err := recordWithin(s, fec)
		if err != nil {
			return 0, nil, err
		}
		return sent.Payload(), func(line lossy.Line) ([]float64, error) {
			heard, err := sent.Cross(ctx, line)
			if err != nil {
				return nil, err
			}
			return heard.Samples, nil
		}, nil
	}}
}

// recordWithin lowers the bit rate until the burst fits in too, which matters for a
// short signal.
func recordWithin(s *Signal, fec float64) (*lossy.Recording, error) {
	for kbps := float64(lossKbps); ; {
		coding := codec.Options{Target: codec.Bitrate(kbps), Tune: codec.Listening, Burst: new(time.Second)}
		sent, err := lossy.Record(s.Format, s.Samples, rtp.SenderOptions{Coding: coding, FEC: fec})
		if err != nil {
			return nil, err
		}
		excess := float64(sent.Payload()) * 8 / 1000 / s.Seconds() / lossKbps
		if excess <= 1 {
			return sent, nil
		}
		kbps /= excess * 1.002
	}
}

// SweepLoss measures the first channel of each source.
func SweepLoss(ctx context.Context, sources []Source, progress Progress) (*LossReport, error) {
	r, systems := new(LossReport), []lossSystem{overRTP("nutc", 0), overRTP("nutc --fec 25%", 0.25)}
	if installed("ffmpeg") {
		systems = append(systems, lossSystem{opusFamily, opusOverALine})
	} else {
		r.Skipped = "Opus is left out, since ffmpeg is not installed."
	}
	dir, err := os.MkdirTemp("", "nutc-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it is scratch
	for i, source := range sources {
		s, err := loadSpeech(source)
		if err != nil {
			return nil, err
		}
		r.Files = append(r.Files, s.File)
		for j := 0; j < len(systems); j++ {
			progress("losing packets", i*len(systems)+j, len(sources)*len(systems))
			curve, err := systems[j].measure(ctx, s, dir, uint64(i*lossTrials))
			switch _, absent := errors.AsType[unsuited](err); {
			case absent && i == 0 && ctx.Err() == nil:
				r.Skipped, systems = fmt.Sprintf("%s is left out: %v", systems[j].name, err), systems[:j]
			case err != nil:
				return nil, fmt.Errorf("%s: %w", s.Name, err)
			case i == 0:
				r.Systems = append(r.Systems, curve)
			default:
				r.Systems[j].average(curve, i+1)
			}
		}
	}
	return r, nil
}

func loadSpeech(source Source) (*Signal, error) {
	s, err := source()
	if err != nil {
		return nil, err
	}
	mono := &Signal{File: s.File, Format: codec.Format{Rate: s.Rate, Channels: 1, Encoding: codec.Integer, Bits: 16}}
	mono.Channels, mono.Samples = 1, s.Counts()
	if !s.audible() || slices.ContainsFunc(s.Samples, math.IsNaN) || math.IsNaN(estoi.Score(mono.Samples, mono.Samples, s.Rate)) {
		return nil, fmt.Errorf("%s: --loss scores speech, and needs half a second of it at 4 kHz or more, with no missing samples", s.Name)
	}
	return mono, nil
}

func (system lossSystem) measure(ctx context.Context, s *Signal, dir string, seed uint64) (LossCurve, error) {
	bytes, cross, err := system.encode(ctx, s, dir)
	if err != nil {
		return LossCurve{}, err
	}
	curve, reference := LossCurve{Name: system.name, Kbps: float64(bytes) * 8 / 1000 / s.Seconds()}, estoi.NewReference(s.Samples, s.Rate)
	for _, line := range lossLines {
		point, trials := LossPoint{Loss: line.Loss, Burst: line.Burst}, lossTrials
		if line.Loss == 0 {
			trials = 1
		}
		for trial := range trials {
			line.Seed = seed + uint64(trial)
			heard, err := cross(line)
			if err = errors.Join(err, ctx.Err()); err != nil {
				return curve, err
			}
			point.ESTOI += reference.Score(heard) / float64(trials)
		}
		curve.Points = append(curve.Points, point)
	}
	return curve, nil
}

// average takes the n-th file into a mean.
func (c *LossCurve) average(next LossCurve, n int) {
	c.Kbps += (next.Kbps - c.Kbps) / float64(n)
	for i := range c.Points {
		c.Points[i].ESTOI += (next.Points[i].ESTOI - c.Points[i].ESTOI) / float64(n)
	}
}

// WriteText prints the report as a table.
func (r *LossReport) WriteText(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "ESTOI, with 20 ms packets lost at random\n\n\tkbit/s")
	for _, line := range lossLines {
		if fmt.Fprintf(table, "\t%g%%", 100*line.Loss); line.Burst > 1 {
			fmt.Fprintf(table, " in %ds", line.Burst)
		}
	}
	for _, c := range r.Systems {
		fmt.Fprintf(table, "\n%s\t%.1f", c.Name, c.Kbps)
		for _, p := range c.Points {
			fmt.Fprintf(table, "\t%.3f", p.ESTOI)
		}
	}
	fmt.Fprintf(table, "\n\nEach figure is the mean of %d seeded lines for each file. The rate counts all of the payload, parity too.\n", lossTrials)
	fmt.Fprintf(table, "nutc has --tune listening --burst 1s, and a --bitrate that keeps the whole within %d kbit/s.\n", lossKbps)
	if r.Skipped == "" {
		fmt.Fprint(table, "Opus has a constant rate and its own concealment, but not its error correction, which ffmpeg cannot decode.")
	}
	fmt.Fprintln(table, r.Skipped)
	return table.Flush()
}

// Chart plots the report.
func (r *LossReport) Chart() chart.Figure {
	panel := chart.Panel{Title: fmt.Sprintf("Intelligibility at %d kbit/s", lossKbps), XLabel: "packets lost (%)", YLabel: "ESTOI"}
	for i, c := range r.Systems {
		single := chart.Series{Name: c.Name, Style: chart.LineAndMarkers, Color: chart.Blue + chart.Color(i)}
		bursts := chart.Series{Name: "in bursts of three", Style: chart.DashedAndMarkers, Color: single.Color}
		for _, p := range c.Points {
			if p.Burst == 1 {
				single.X, single.Y = append(single.X, 100*p.Loss), append(single.Y, p.ESTOI)
			}
			if p.Burst > 1 || p.Loss == 0 {
				bursts.X, bursts.Y = append(bursts.X, 100*p.Loss), append(bursts.Y, p.ESTOI)
			}
		}
		panel.Series = append(panel.Series, single, bursts)
	}
	return chart.Figure{Panels: []chart.Panel{panel}, PanelHeight: 340}
}

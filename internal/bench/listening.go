package bench

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/estoi"
)

const (
	listeningFamily     = "residual, for listening"
	bestListeningFamily = "residual, best, for listening"
	opusVoiceFamily     = "Opus, voip"
)

// listeningBits are bits a sample: 8 to 32 kbit/s on the telephone.
var listeningBits = []float64{1, 1.5, 2, 3, 4}

// forListening returns a system at each of the listeningBits.
func forListening(system func(bitsPerSample float64) System) (systems []System) {
	for _, bits := range listeningBits {
		systems = append(systems, system(bits))
	}
	return systems
}

// tunedSystem is nutc with --tune listening, at a rate that goes by the signal's.
func tunedSystem(bitsPerSample float64) System {
	return System{Family: listeningFamily, Setting: fmt.Sprint(bitsPerSample, " bit/sample"), roundTrip: func(ctx context.Context, s *Signal, dir string) (outcome, error) {
		target := codec.Bitrate(bitsPerSample * s.Rate * float64(s.Channels) / 1000)
		return ours("", codec.Options{Target: target, Tune: codec.Listening}).roundTrip(ctx, s, dir)
	}}
}

// opusVoiceSystem is Opus as a telephone uses it, at a constant rate.
func opusVoiceSystem(bitsPerSample float64) System {
	return opusSystemWith(opusVoiceFamily, "-application voip -vbr off", bitsPerSample)
}

// mix returns the mean of the channels of samples that are laid out like the signal's.
func (s *Signal) mix(samples []float64) []float64 {
	mono := make([]float64, len(samples)/s.Channels)
	for i, x := range samples {
		mono[i/s.Channels] += x / float64(s.Channels)
	}
	return mono
}

// intelligibility returns the ESTOI of mono or stereo sound, and otherwise NaN.
func (s *Signal) intelligibility(decoded []float64) float64 {
	if !s.audible() || s.Channels > 2 {
		return math.NaN()
	}
	if s.speech == nil {
		s.speech = estoi.NewReference(s.mix(s.Samples), s.Rate)
	}
	return s.speech.Score(s.mix(decoded))
}

// listeningChart draws ESTOI against the bit rate, where the codecs differ in it.
func (r *Report) listeningChart() chart.Figure {
	curves := []curve{
		{listeningFamily, "nutc --tune listening", chart.Green, chart.LineAndMarkers},
		{segmentalFamily, "nutc --seg-snr", chart.Sky, chart.LineAndMarkers},
		{opusVoiceFamily, "Opus, voip", chart.Purple, chart.DashedAndMarkers},
	}
	for _, c := range r.mainCurves() {
		if slices.Contains([]string{bestFamily, residualFamily, g726Family, ffmpegG726Family}, c.family) {
			curves = append(curves, c)
		}
	}
	panel := r.panel(curves, "Intelligibility against bit rate: "+r.subject(), "ESTOI", func(f *Figures) Number {
		if f.BitsPerSample > 5.1 || f.ESTOI < 0.7 {
			return Number(math.NaN())
		}
		return f.ESTOI
	})
	if len(panel.Series) == 0 {
		return chart.Figure{}
	}
	return chart.Figure{Panels: []chart.Panel{panel}, PanelHeight: 300}
}

// sideBySide returns the start of a sound as telephone speech, from each codec at
// 16 kbit/s, the lowest rate of G.726, and then as it was.
func sideBySide(ctx context.Context, s *Signal) ([]player, error) {
	const rate, bits = 8000, 2
	s = s.head(int(min(longestExcerpt*s.Rate, MaxSamples))).Telephone()
	target := codec.Bitrate(bits * rate / 1000)
	cast := []performer{{"nutc --tune listening", ours("", codec.Options{Target: target, Tune: codec.Listening})}}
	if installed("ffmpeg") {
		cast = append(cast, performer{"Opus, voip", opusVoiceSystem(bits)}, performer{"G.726", g726System(bits)})
	} else {
		cast = append(cast, performer{"G.726", ours("", codec.Options{Mode: codec.G726, Bits: bits})})
	}
	cast = append(cast, performer{"nutc, untuned", ours("", codec.Options{Target: target})})
	for i := range cast {
		cast[i].Setting = ""
	}
	players, err := perform(ctx, s, cast)
	if err != nil {
		return nil, err
	}
	return append(players[1:], players[0]), nil // the rivals share the first row
}

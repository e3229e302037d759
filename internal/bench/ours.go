package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/nutc/nutc/codec"
)

// The families that the charts and the comparison with peers pick out.
const (
	residualFamily  = "residual"
	betterFamily    = "residual, better preset"
	bestFamily      = "residual, best preset"
	segmentalFamily = "residual, segmental"
	flaggedFamily   = "flagged"
	adpcmFamily     = "adpcm"
	g726Family      = "g726"
	pcmFamily       = "pcm"
)

// ourSweep lists nutc's systems, family by family.
func ourSweep() (systems []System) {
	family := func(name string, o codec.Options, targets ...codec.Target) {
		for _, o.Target = range targets {
			systems = append(systems, ours(name, o))
		}
	}
	widths := func(name string, o codec.Options) {
		for _, o.Bits = range []int{2, 3, 4, 5} {
			systems = append(systems, ours(name, o))
		}
	}
	otherPredictors := []codec.Predictor{codec.KalmanRLS, codec.RLS}
	with := func(family string, p codec.Predictor) string { return family + ", " + string(p) }

	residual := []codec.Target{codec.SNR(10), codec.SNR(20), codec.SNR(30), codec.SNR(40), codec.SNR(50), codec.Lossless()}
	family(residualFamily, codec.Options{}, residual...)
	family(betterFamily, codec.Options{Preset: codec.BetterPreset}, residual[:len(residual)-1]...)
	family(bestFamily, codec.Options{Preset: codec.BestPreset}, residual...)
	for _, p := range otherPredictors {
		family(with(residualFamily, p), codec.Options{Predictor: p}, residual...)
	}
	family(segmentalFamily, codec.Options{}, codec.SegmentalSNR(10), codec.SegmentalSNR(20), codec.SegmentalSNR(30))
	systems = append(systems, forListening(tunedSystem)...)

	flagged := []codec.Target{codec.SNR(10), codec.SNR(20), codec.SNR(30)}
	family(flaggedFamily, codec.Options{Mode: codec.Flagged}, flagged...)
	for _, p := range otherPredictors {
		family(with(flaggedFamily, p), codec.Options{Mode: codec.Flagged, Predictor: p}, flagged...)
	}
	family(flaggedFamily+", fixed packing", codec.Options{Mode: codec.Flagged, Packing: codec.FixedPacking}, flagged...)

	widths(adpcmFamily, codec.Options{Mode: codec.ADPCM})
	for _, p := range otherPredictors {
		widths(with(adpcmFamily, p), codec.Options{Mode: codec.ADPCM, Predictor: p})
	}
	widths(adpcmFamily+", fixed packing", codec.Options{Mode: codec.ADPCM, Packing: codec.FixedPacking})
	widths(g726Family, codec.Options{Mode: codec.G726})
	widths(pcmFamily, codec.Options{Mode: codec.PCM})
	return systems
}

// ours returns nutc with some options, on one thread. Its setting is the flag
// that gives its target or width.
func ours(family string, o codec.Options) System {
	o.Threads = 1
	setting := "--" + o.Target.String()
	if o.Bits != 0 {
		setting = fmt.Sprint("--bits ", o.Bits)
	}
	return System{Family: family, Setting: setting, roundTrip: func(_ context.Context, s *Signal, _ string) (outcome, error) {
		start := cpuTime()
		var stream bytes.Buffer
		stats, err := encode(&stream, s, o)
		if err != nil { // the mode does not take such a signal, or cannot keep the promise on it
			return outcome{}, unsuited{err}
		}
		result := outcome{bytes: int64(stream.Len()), sent: float64(stats.Sent), encode: cpuTime() - start}

		room := make([]float64, len(s.Samples)+s.Channels) // a frame more, to catch any excess
		clear(room)                                        // so that page faults are not timed
		start = cpuTime()
		result.decoded, err = decode(room, &stream)
		result.decode = cpuTime() - start
		return result, err
	}}
}

func encode(w io.Writer, s *Signal, o codec.Options) (codec.Stats, error) {
	e, err := codec.NewEncoder(w, s.Format, o)
	if err == nil && e.WantsPreview() {
		err = e.Preview(s.Samples)
	}
	if err == nil {
		err = e.Write(s.Samples)
	}
	if err == nil {
		err = e.Close()
	}
	if err != nil {
		return codec.Stats{}, err
	}
	return e.Stats(), nil
}

func decode(room []float64, r io.Reader) ([]float64, error) {
	d, err := codec.NewDecoder(r, codec.DecoderOptions{Threads: 1})
	filled := 0
	for err == nil && filled < len(room) {
		var n int
		n, err = d.Read(room[filled:])
		filled += n
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return room[:filled], err
}

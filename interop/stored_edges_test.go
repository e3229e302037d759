package interop

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// addEdgeRecipes adds the rules of the format that usual signals never reach.
func addEdgeRecipes(all map[string]recipe) {
	lossless := codec.Options{Target: codec.Lossless()}
	audio := func(channels int, samples []float64, o codec.Options) recipe {
		return recipe{format: codec.Format{Rate: 8000, Channels: channels, Encoding: codec.Integer, Bits: 16}, samples: samples, options: o}
	}
	for _, mode := range []codec.Mode{codec.Flagged, codec.ADPCM, codec.G726, codec.PCM} {
		r := audio(1, synth.Voice(300, 1, 16), codec.Options{Mode: mode})
		copy(r.samples[100:], slices.Repeat([]float64{math.NaN()}, 9))
		all[fmt.Sprintf("%s-gaps", mode)] = r
	}
	// A long silence takes the lattice's sums to their floors.
	all["residual-silence"] = audio(2, slices.Concat(synth.Voice(100, 2, 16), make([]float64, 2*9000), synth.Voice(100, 2, 16)), lossless)
	all["residual-rls-full-scale"] = audio(1, synth.Hard["square"](300, 1, 16), codec.Options{Predictor: codec.RLS, Target: codec.MaxError(900)})
	all["residual-mulaw-zeros"] = recipe{
		format: codec.Format{Rate: 8000, Channels: 1, Encoding: codec.MuLaw}, options: lossless, samples: []float64{0, math.Copysign(0, -1), 8, 0},
	}
	all["sensor-best-130-channels"] = recipe{
		format: codec.Format{Rate: 1, Channels: 130, Encoding: codec.Table}, options: codec.Options{Preset: codec.BestPreset, Target: codec.Lossless()},
		samples: rows(12, 130, func(row, c int) float64 { return float64((row + c) / 5 * (c%7 + 1)) }),
	}

	table := func(timed bool, frames, channels int, value func(row, c int) float64) recipe {
		f := codec.Format{Rate: 1, Channels: channels, Encoding: codec.Table, Timed: timed}
		return recipe{format: f, options: lossless, samples: rows(frames, channels, value)}
	}
	all["sensor-clock-gaps"] = table(true, 700, 2, func(row, c int) float64 {
		if c == 0 && row%301 == 7 {
			return math.NaN()
		}
		return []float64{float64(row), 1}[c]
	})
	all["sensor-clock-noisy"] = table(true, 60, 2, func(row, c int) float64 { return []float64{float64(row) * 0.1, 1}[c] })
	all["sensor-clock-shifted"] = table(true, 60, 2, func(row, c int) float64 { // differences of Unix times, printed to nine decimals
		return []float64{math.Round((1.7e9+float64(row*1000+row*row%7)/1e5-1.7e9)*1e9) / 1e9, 1}[c]
	})
	all["sensor-twins"] = table(false, 60, 2, func(row, _ int) float64 { return 1 / float64(row+3) })
	all["sensor-full-table"] = table(false, 2400, 1, func(row, _ int) float64 {
		if row < 2100 {
			return 1 / float64(3+row*row%11)
		}
		return 1.0/3 + 1/float64(1e6+row) // more values than one cell can list
	})

	muted := table(false, 400, 2, func(row, c int) float64 { return float64(1000*c + row*row%97) })
	muted.options.Target = codec.Bitrate(1e-9)
	all["limits-muted"] = muted.atLowestBitrate()

	flushed := audio(1, synth.Voice(300, 1, 16), lossless)
	flushed.flush = 100
	all["residual-flushed"] = flushed

	long := table(false, 6, 1, func(row, _ int) float64 { return float64(row) })
	for row := range 6 {
		long.notes = append(long.notes, codec.Note{Frame: row, Key: 4095, Text: strings.Repeat("too long to be listed ", 7) + fmt.Sprint(row/2)})
	}
	long.format.Notes = true
	all["notes-long"] = long

	crowd := table(false, 12, 256, func(row, c int) float64 { return float64(row % 6 * (c / 250)) }) // more series than there are coders
	for row := range 12 {
		crowd.notes = append(crowd.notes, codec.Note{Frame: row, Text: fmt.Sprint(row % 6)})
	}
	crowd.format.Notes, crowd.format.Series = true, true
	all["series-crowded"] = crowd
}

func rows(frames, channels int, value func(row, channel int) float64) (samples []float64) {
	for i := range frames * channels {
		samples = append(samples, value(i/channels, i%channels))
	}
	return samples
}

// atLowestBitrate raises a bit rate that is too low to the lowest that works.
func (r recipe) atLowestBitrate() recipe {
	var tooLow *codec.BitrateError
	e, err := codec.NewEncoder(io.Discard, r.format, r.options)
	if err == nil {
		err = cmp.Or(e.Write(r.samples), e.Close())
	}
	if errors.As(err, &tooLow) {
		r.options.Target = codec.Bitrate(tooLow.Lowest)
	}
	return r
}

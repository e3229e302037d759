package interop

import (
	"fmt"
	"maps"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// addSensorRecipes adds sensor streams, with every kind of grid, plan and clock.
func addSensorRecipes(all map[string]recipe) {
	const frames = 400
	columns, bounds := [][]float64{make([]float64, frames)}, []float64{0}
	for i := range frames {
		columns[0][i] = float64(i*1000+i%7/5*31+i*i%3) / 1e4
	}
	for _, name := range append(slices.Sorted(maps.Keys(synth.Sensors)), "valve", "dust") {
		x := synth.Sensors[name](4 * frames)[3*frames:]
		columns, bounds = append(columns, x), append(bounds, (slices.Max(x)-slices.Min(x))/64)
	}
	table := codec.Format{Rate: 20, Channels: len(columns), Encoding: codec.Table, Timed: true}
	counts := synth.Voice(frames, 2, 7)
	for i := range counts {
		counts[i] = float64(int(counts[i]) * 2193 / 100)
	}
	for _, preset := range []codec.Preset{codec.DefaultPreset, codec.BestPreset} {
		with := func(target codec.Target) codec.Options { return codec.Options{Preset: preset, Target: target} }
		for name, r := range map[string]recipe{
			"lossless":  {format: table, options: with(codec.Lossless()), samples: synth.Interleave(columns...)},
			"max-error": {format: table, options: with(codec.MaxError(bounds...)), samples: synth.Interleave(columns...)},
			"snr":       {format: codec.Format{Rate: 1, Channels: 2, Encoding: codec.Table}, options: with(codec.SNR(30)), samples: synth.Interleave(columns[2:4]...)},
			"integers":  {format: codec.Format{Rate: 500, Channels: 2, Encoding: codec.Integer, Bits: 16}, options: with(codec.MaxError(2)), samples: counts},
			"float":     {format: codec.Format{Rate: 12000, Channels: 1, Encoding: codec.Float, Bits: 32}, options: with(codec.Lossless()), samples: synth.Sensors["process"](frames)},
		} {
			all[fmt.Sprintf("sensor-%s-%s", preset, name)] = r
			if r.packet = 70; preset == codec.DefaultPreset && name != "float" {
				all["live-sensor-"+name] = r
			}
		}
	}
}

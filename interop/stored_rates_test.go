package interop

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// addRateRecipes adds signals whose channels have different rates.
func addRateRecipes(all map[string]recipe) {
	const frames = 500
	rates := []int{13, 100, 1, 13}
	samples := slices.Repeat([]float64{math.NaN()}, frames*len(rates))
	for c, count := range rates {
		for k, x := range synth.Voice(frames*count/100+c, 1, 12)[c:] {
			if k%17 != 5 {
				samples[k*100/count*len(rates)+c] = x
			}
		}
	}
	f := codec.Format{Rate: 100, Channels: len(rates), Encoding: codec.Table, Rates: rates, Exact: []bool{3: true}}
	all["rates-lossless"] = recipe{format: f, samples: samples, options: codec.Options{Target: codec.Lossless()}}
	all["rates-snr"] = recipe{format: f, samples: samples, options: codec.Options{Target: codec.SNR(30)}}
	all["live-rates"] = recipe{format: f, samples: samples, options: codec.Options{Target: codec.MaxError(4)}, packet: 35}
}

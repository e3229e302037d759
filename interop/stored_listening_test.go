package interop

import (
	"math"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// addListeningRecipes adds tuned streams. The search and the burst change no format,
// and are here so that every CPU must make the same choices under them.
func addListeningRecipes(all map[string]recipe) {
	voice := func(rate float64, channels, packet int, o codec.Options) recipe {
		f := codec.Format{Rate: rate, Channels: channels, Encoding: codec.Integer, Bits: 16}
		o.Target = codec.Bitrate(3 * rate * float64(channels) / 1000)
		r := recipe{format: f, options: o, samples: synth.Voice(2100, channels, 16), packet: packet}
		clear(r.samples[600*channels : 1100*channels])
		r.samples[1500] = math.NaN()
		return r
	}
	const tune = codec.Listening
	all["listening-default"] = voice(8000, 1, 0, codec.Options{Tune: tune})
	all["listening-best"] = voice(8000, 1, 0, codec.Options{Tune: tune, Preset: codec.BestPreset})
	all["listening-rls"] = voice(16000, 1, 0, codec.Options{Tune: tune, Predictor: codec.RLS, Order: 6})
	all["listening-stereo"] = voice(22050, 2, 0, codec.Options{Tune: tune})
	all["live-listening"] = voice(8000, 1, 300, codec.Options{Tune: tune})
	all["short-listening"] = voice(8000, 1, 160, codec.Options{Tune: tune, Refresh: 1, Burst: new(time.Second)})
	all["residual-better"] = voice(8000, 3, 0, codec.Options{Preset: codec.BetterPreset, Baseline: true})
	all["live-burst"] = voice(8000, 1, 150, codec.Options{Burst: new(time.Duration(0)), Baseline: true})
}

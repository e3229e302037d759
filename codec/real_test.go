package codec_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

func mapped(x []float64, f func(i int, x float64) float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		y[i] = f(i, x[i])
	}
	return y
}

func TestPromisesHoldOnFloats(t *testing.T) {
	r, voice := rand.New(rand.NewPCG(3, 3)), synth.Voice(3000, 1, 16)
	specials := []float64{math.Inf(1), math.Inf(-1), math.NaN(), math.Copysign(0, -1), math.MaxFloat32, -1e-44}
	signals := map[string]func(i int, x float64) float64{
		"from integers": func(_ int, x float64) float64 { return x / 32768 },
		"over range":    func(_ int, x float64) float64 { return x * 0.0013 },
		"tiny":          func(_ int, x float64) float64 { return x * 1.1e-30 },
		"on an offset":  func(_ int, x float64) float64 { return 1e6 + x/7e4 },
		"fading":        func(i int, x float64) float64 { return x * math.Exp(-float64(i)/35) },
		"growing":       func(i int, x float64) float64 { return x * math.Exp(float64(i)/100-30) },
		"with specials": func(i int, x float64) float64 {
			if i%50 == 7 {
				return pick(r, specials...)
			}
			return x / 30001
		},
	}
	for _, name := range slices.Sorted(maps.Keys(signals)) {
		for _, bits := range []int{32, 64} {
			f, x := codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Float, Bits: bits}, mapped(voice, signals[name])
			if bits == 32 {
				x = mapped(x, func(_ int, x float64) float64 { return float64(float32(x)) })
			}
			for _, p := range []promise{lossless(), within(1e-3), within(1e-12), atLeast(30), atLeast(170), inEachSegment(20)} {
				check := p.check
				p.check = func(t *testing.T, f codec.Format, x, y []float64) {
					for i := range y {
						if math.IsInf(x[i], 0) && y[i] != x[i] || bits == 32 && float64(float32(y[i])) != y[i] && !math.IsNaN(y[i]) {
							require.Failf(t, "bad float", "%v for %v", y[i], x[i])
						}
					}
					finite := func(_ int, x float64) float64 { return max(-1e38, min(1e38, x)) }
					check(t, f, mapped(x, finite), mapped(y, finite))
				}
				for way, via := range paths {
					t.Run(fmt.Sprintf("%s/%d/%v/%s", name, bits, p.target, way), func(t *testing.T) { p.holds(t, via, f, codec.Options{}, x) })
				}
			}
		}
	}
}

func TestIntegersInDisguiseCostNoMore(t *testing.T) {
	voice, o := synth.Voice(20_000, 1, 16), codec.Options{Target: codec.Lossless()}
	plain := len(encode(t, telephone, o, voice))
	for name, c := range map[string]struct {
		f     codec.Format
		value func(int, float64) float64
	}{
		"24-bit":   {pcm(8000, 1, 24), func(_ int, x float64) float64 { return x * 256 }},
		"float":    {codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Float, Bits: 32}, func(_ int, x float64) float64 { return x / 32768 }},
		"decimals": {codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Table}, func(_ int, x float64) float64 { return (5*x + 1000001) / 1000 }},
	} {
		x := mapped(voice, c.value)
		data := encode(t, c.f, o, x)
		requireSame(t, x, decode(t, data))
		assert.InDelta(t, plain, len(data), 50, name)
	}
}

func TestG711IsExactOrBecomesLinear(t *testing.T) {
	voice := synth.Voice(9000, 1, 16)
	for encoding, level := range map[codec.Encoding]func(int, float64) float64{
		codec.MuLaw: func(_ int, x float64) float64 {
			return math.Copysign(float64(adpcm.DecodeMuLaw(adpcm.EncodeMuLaw(int16(x)))), x)
		},
		codec.ALaw: func(_ int, x float64) float64 { return float64(adpcm.DecodeALaw(adpcm.EncodeALaw(int16(x)))) },
	} {
		f, x := codec.Format{Rate: 8000, Channels: 1, Encoding: encoding}, mapped(voice, level)
		for _, via := range paths {
			assert.Less(t, lossless().holds(t, via, f, codec.Options{}, x).Bytes, int64(len(x)))
			within(10).holds(t, via, f, codec.Options{}, x)
		}
		_, d := packetPair(t, f, codec.Options{})
		assert.Equal(t, telephone, d.Format())
	}
}

// logger is a time, a pressure on a large offset, a small voltage with gaps, a
// constant, and a computed column that is on no grid.
func logger(frames int) (codec.Format, []float64) {
	r, voice := rand.New(rand.NewPCG(4, 4)), synth.Voice(frames, 3, 14)
	var x []float64
	for i := range frames {
		row := []float64{float64(100*i+r.IntN(3)) / 1000, (voice[3*i] + 10132500) / 100, voice[3*i+1] * 5 / 1e6, 42.5, voice[3*i+2] / 3}
		if i%400 < 30 {
			row[2] = math.NaN()
		}
		x = append(x, row...)
	}
	return codec.Format{Rate: 10, Channels: 5, Encoding: codec.Table, Timed: true}, x
}

func TestTablesKeepEachColumnsPromise(t *testing.T) {
	f, x := logger(18_000)
	if testing.Short() {
		x = x[:2000*f.Channels]
	}
	columns := func(y []float64, check func(c int, x, y []float64)) {
		requireSame(t, column(x, 0, f.Channels), column(y, 0, f.Channels))
		for c := 1; c < f.Channels; c++ {
			check(c, column(x, c, f.Channels), column(y, c, f.Channels))
		}
	}
	for name, via := range map[string]path{"file": viaFile, "pipe": viaPipe, "rows": viaPackets(1), "packets": viaPackets(50)} {
		lossless().holds(t, via, f, codec.Options{}, x)

		bounds := []float64{0, 0.3, 0.00002, 0, 1.5}
		y, _ := via(t, f, codec.Options{Target: codec.MaxError(bounds...)}, x)
		columns(y, func(c int, x, y []float64) {
			assert.InDelta(t, bounds[c], maxError(x, y), bounds[c]*0.01, "%s: column %d", name, c)
			assert.LessOrEqual(t, maxError(x, y), bounds[c]*(1+1e-9), "%s: column %d", name, c) // the bound is decimal
		})

		y, _ = via(t, f, codec.Options{Target: codec.SNR(25)}, x)
		columns(y, func(c int, x, y []float64) {
			var sum, count float64
			for _, v := range x {
				if !math.IsNaN(v) {
					sum, count = sum+v, count+1
				}
			}
			centre := func(_ int, v float64) float64 { return v - sum/count }
			got := snr(mapped(x, centre), mapped(y, centre))
			if assert.GreaterOrEqual(t, got, 25.0, "%s: column %d", name, c); c != 3 && name == "file" {
				assert.Less(t, got, 25.5, "%s: column %d", name, c)
			}
		})
	}

	y, stats := viaFile(t, f, codec.Options{Target: codec.Bitrate(0.15)}, x)
	assert.InDelta(t, 0.1485, kbps(stats, f), 0.0015)
	columns(y, func(c int, x, y []float64) { assert.Greater(t, snr(x, y), 20.0, "column %d", c) })
}

func TestATableMayBeTimesAlone(t *testing.T) {
	f, x := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table, Timed: true}, []float64{0, 1, 2.5, math.NaN(), 4}
	for _, target := range []codec.Target{codec.SNR(10), codec.SegmentalSNR(10), codec.Bitrate(1), codec.Lossless()} {
		for _, via := range paths {
			y, _ := via(t, f, codec.Options{Target: target}, x)
			requireSame(t, x, y)
		}
	}
}

package best

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

func TestHardSignalsRoundTrip(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, name := range slices.Sorted(maps.Keys(shapes)) {
		for _, bits := range []int{2, 16, 32} {
			t.Run(fmt.Sprint(name, bits), func(t *testing.T) {
				s := synthesise(shapes[name], rates[r.IntN(len(rates))], bits, 1+r.IntN(3), 700)
				roundTrip(t, s, s.whole(1, true))
				roundTrip(t, s, s.whole(1+math.Ldexp(1, bits-8), false))
				s.missing = randomGaps(r, s.frames())
				roundTrip(t, s, randomCalls(r, s))
			})
		}
	}
}

func TestAnyBytesDecode(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for round := range 30 {
		s := synthesise(noise, rates[round%len(rates)], 2+round, 2, 500)
		calls := randomCalls(r, s)
		payloads := make([][]byte, 2*len(calls))
		for k := range payloads {
			for range r.IntN(2000) {
				payloads[k] = append(payloads[k], byte(r.Uint32())|byte(-(round%2)))
			}
		}
		requireInRange(t, s, decode(s, calls, payloads))
	}
}

func TestCloneIsIndependent(t *testing.T) {
	s := synthesise(voice, 8000, 16, 2, 600)
	first, second := []call{{0, 300, 50, false}}, []call{{300, 600, 90, false}}
	coder := New(s.config())
	encode(t, coder, s, first)
	clone := coder.Clone()
	encode(t, coder.Clone(), s, []call{{300, 600, 7, true}})

	want := encode(t, New(s.config()), s, slices.Concat(first, second)).payloads[2:]
	assert.Equal(t, want, encode(t, coder, s, second).payloads)
	assert.Equal(t, want, encode(t, clone, s, second).payloads)
}

func TestAReusedCoderIsAsGoodAsNew(t *testing.T) {
	s := synthesise(voice, 8000, 16, 2, 300)
	calls := s.whole(50, false)
	coder := New(s.config()).(track.Reusable)
	first := encode(t, coder, s, calls)
	saved := coder.Clone()
	second := encode(t, coder, s, calls)
	coder.Assign(saved)
	assert.Equal(t, second, encode(t, coder, s, calls))
	coder.Reset()
	assert.Equal(t, first, encode(t, coder, s, calls))
}

func TestAPipelineChangesNothing(t *testing.T) {
	for channels := 1; channels <= 3; channels++ {
		s := synthesise(voice, 44100, 16, channels, 2*chunk+[]int{1, chunk, 5}[channels-1])
		s.missing = randomGaps(rand.New(rand.NewPCG(6, 6)), s.frames())
		calls := slices.Concat(s.whole(50, false), s.whole(5, true))
		pipelined := New(s.config())
		track.Pipeline(pipelined)
		assert.Equal(t, encode(t, New(s.config()), s, calls), encode(t, pipelined, s, calls))
	}
}

func TestDraftsChangeNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	s := synthesise(voice, 44100, 16, 3, 400)
	plain, drafting := New(s.config()), New(s.config())
	for from := 0; from < s.frames(); from += 50 {
		c := call{from: from, to: from + 50, step: 20}
		for range r.IntN(8) {
			got, want := s.inputs(c), s.inputs(c)
			for n := range got {
				got[n].Step = float64(20 + 20*r.IntN(2))
				want[n].Step = got[n].Step
			}
			drafting.(track.Drafter).Draft(got)
			require.NoError(t, plain.Clone().Encode(want))
			for n := range got {
				require.Equal(t, want[n].Output, got[n].Output)
			}
		}
		require.Equal(t, encode(t, plain, s, []call{c}), encode(t, drafting, s, []call{c}))
	}
}

func TestErrorAndSizeFollowTheStep(t *testing.T) {
	s := synthesise(voice, 44100, 16, 1, 3000)
	previous := encode(t, New(s.config()), s, s.whole(1, true))
	for _, step := range []float64{1.02, 1.2, 1.5, 2, 3, 5, 20, 100, 500, 2000, 8000, 1e6} {
		result := encode(t, New(s.config()), s, s.whole(step, false))
		assert.LessOrEqual(t, result.bytes(), previous.bytes(), "step %g", step)
		assert.Greater(t, s.squaredError(result.outputs), s.squaredError(previous.outputs), "step %g", step)
		assert.Less(t, s.squaredError(result.outputs)/3000, step*step-1, "step %g", step)
		previous = result
	}
	assert.Zero(t, previous.bytes())
	assert.Zero(t, roundTrip(t, s, s.whole(math.MaxFloat64, false)).bytes())
}

func TestSilenceCostsNothing(t *testing.T) {
	s := synthesise(shapes["silence"], 8000, 16, 2, 5000)
	assert.Zero(t, roundTrip(t, s, s.whole(1, true)).bytes())
	assert.Zero(t, roundTrip(t, s, s.whole(30, false)).bytes())
}

func TestTheModelSleepsAndWakes(t *testing.T) {
	s := synthesise(voice, 8000, 16, 1, 4000)
	clear(s.channels[0][500:3500])
	for _, step := range []float64{1, 40} {
		calls := []call{{0, 3400, step, step == 1}, {3400, 4000, step, step == 1}}
		c := New(s.config()).(*coder)
		encode(t, c, s, calls[:1])
		assert.True(t, c.channels[0].model.asleep())
		assert.Less(t, s.squaredError(roundTrip(t, s, calls).outputs)/4000, step*step/12)
	}
}

func TestAJumpSpoilsOnlyAFewSamples(t *testing.T) {
	s := synthesise(shapes["offset"], 360, 32, 1, 6000)
	assert.Less(t, 8*roundTrip(t, s, s.whole(1, true)).bytes(), 6*6000, "the noise alone takes 2.3 bits")
}

func TestAnOffsetCostsAFewBytes(t *testing.T) {
	s := synthesise(voice, 360, 12, 1, 2000)
	s.bits = 32
	plain := roundTrip(t, s, s.whole(1, true)).bytes()
	for i := range s.channels[0] {
		s.channels[0][i] += 2e9
	}
	assert.InDelta(t, plain, roundTrip(t, s, s.whole(1, true)).bytes(), 6)
}

func TestADerivedChannelIsNearlyFree(t *testing.T) {
	s := synthesise(noise, 1000, 14, 3, 3000)
	s.bits = 16
	for i := range s.channels[2] {
		s.channels[2][i] = s.channels[0][i] - s.channels[1][i]
	}
	result := roundTrip(t, s, s.whole(1, true))
	assert.Less(t, len(result.payloads[2]), len(result.payloads[1])/10)
}

func TestMissingInputIsIgnored(t *testing.T) {
	s := synthesise(voice, 8000, 16, 2, 600)
	s.missing = randomGaps(rand.New(rand.NewPCG(3, 3)), s.frames())
	want := encode(t, New(s.config()), s, s.whole(40, false))
	for i, missing := range s.missing {
		if missing {
			s.channels[0][i] = math.MinInt32
		}
	}
	assert.Equal(t, want, encode(t, New(s.config()), s, s.whole(40, false)))
}

func TestAThousandChannels(t *testing.T) {
	s := synthesise(voice, 8000, 24, 1024, 8)
	roundTrip(t, s, []call{{0, 5, 1, true}, {5, 8, 900, false}})
	floats := 0
	for _, ch := range New(s.config()).(*coder).channels {
		floats += len(ch.model.memory) + len(ch.model.covariances.memory)
	}
	assert.Less(t, 8*floats, 12<<20)
	assert.Equal(t, 1024, BlockFrames(8000, 1024))
}

func TestABrokenModelStartsAfresh(t *testing.T) {
	s := synthesise(voice, 8000, 16, 1, 1000)
	c := New(s.config()).(*coder)
	healthy := encode(t, c, s, s.whole(1, true))
	c.channels[0].model.panel.experts[0].Weights[0] = math.NaN()
	broken := encode(t, c, s, s.whole(1, true))
	require.Equal(t, s.channels, broken.outputs)
	assert.InEpsilon(t, healthy.bytes(), broken.bytes(), 0.02)
}

func TestLog2AndExp2(t *testing.T) {
	for x := -40.0; x < 40; x += 0.037 {
		require.InDelta(t, x, log2(math.Exp2(x)), 0.002)
		require.InEpsilon(t, math.Exp2(x), exp2(x), 0.0002)
	}
}

func BenchmarkCoder(b *testing.B) {
	for _, rate := range rates {
		for _, step := range []float64{1, 30} {
			s := synthesise(voice, rate, 16, 2, 10000)
			calls := s.whole(step, step == 1)
			payloads := encode(b, New(s.config()), s, calls).payloads
			run := func(direction string, code func()) {
				b.Run(fmt.Sprintf("%s/rate=%g/step=%g", direction, rate, step), func(b *testing.B) {
					for b.Loop() {
						code()
					}
					b.ReportMetric(float64(b.Elapsed())/float64(2*s.frames()*b.N), "ns/sample")
				})
			}
			run("encode", func() { encode(b, New(s.config()), s, calls) })
			run("decode", func() { decode(s, calls, payloads) })
		}
	}
}

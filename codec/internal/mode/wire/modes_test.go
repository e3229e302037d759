package wire_test

import (
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/internal/mode/adpcm"
	"github.com/nutc/nutc/codec/internal/mode/flagged"
	"github.com/nutc/nutc/codec/internal/mode/g726"
	"github.com/nutc/nutc/codec/internal/mode/pcm"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
	"github.com/nutc/nutc/predictor"
)

// A mode is one configuration, with the promise that it makes.
type mode struct {
	new     func() track.Coder
	promise pcm.Promise
}

func model(build func(int, float64) (predictor.Predictor, error)) func() predictor.Predictor {
	return func() predictor.Predictor {
		p, _ := build(6, 0.99)
		return p
	}
}

var lattice = model(predictor.NewLattice)

func allModes() map[string]mode {
	modes := map[string]mode{}
	predictors := []func() predictor.Predictor{lattice, model(predictor.NewKalmanRLS), model(predictor.NewRLS)}
	for _, packing := range []wire.Packing{wire.Entropy, wire.Fixed} {
		for rule := flagged.SNR; rule <= flagged.BeatQuantiser; rule++ {
			c := flagged.Config{Predictor: predictors[(int(rule)+int(packing))%3], Packing: packing, Rule: rule, RivalBits: 4}
			modes[fmt.Sprint("flagged ", rule, packing)] = mode{
				func() track.Coder { return flagged.New(c, 1) },
				map[flagged.Rule]pcm.Promise{flagged.SNR: pcm.SNR, flagged.MaxError: pcm.MaxError}[rule],
			}
		}
		for bits := 2; bits <= 5; bits++ {
			c := adpcm.Config{Predictor: predictors[bits%3], Packing: packing, Bits: bits}
			modes[fmt.Sprint("adpcm ", bits, packing)] = mode{new: func() track.Coder { return adpcm.New(c, 1) }}
		}
	}
	for law := pcm.AnyLaw; law <= pcm.Linear; law++ {
		modes[fmt.Sprint("g726 ", law)] = mode{new: func() track.Coder { return g726.New(g726.Config{Bits: 2 + int(law), Law: law}, 1) }}
		modes[fmt.Sprint("pcm ", law)] = mode{new: func() track.Coder { return pcm.New(pcm.Config{Law: law}, 1) }}
	}
	for _, promise := range []pcm.Promise{pcm.SNR, pcm.MaxError} {
		modes[fmt.Sprint("pcm promise ", promise)] = mode{func() track.Coder { return pcm.New(pcm.Config{Promise: promise}, 1) }, promise}
	}
	return modes
}

// hostile returns stretches of silence, offset, ringing, noise and full-scale
// swings. It uses integers only, so that it is the same on every CPU.
func hostile(random *rand.Rand, bits, n int) []int32 {
	limit := int64(1) << (bits - 1)
	var samples []int32
	for len(samples) < n {
		kind, offset, size := random.IntN(5), random.Int64N(limit), 1+limit>>random.IntN(bits)
		now, before := size, int64(0)
		for i := range 1 + random.IntN(80) {
			now, before = now*3/2-before*63/64, now
			x := [...]int64{0, offset + int64(i%3), now, random.Int64N(2*size) - size, int64(i%2*2-1) * limit}[kind]
			samples = append(samples, int32(min(max(x, -limit), limit-1)))
		}
	}
	return samples[:n]
}

// ringing returns a resonance that noise drives, in bursts.
func ringing(n int) []int32 {
	random := rand.New(rand.NewPCG(5, 5))
	samples := make([]int32, n)
	var now, before int32
	for i := range samples {
		drive := int32(8) << (i / 500 % 2 * 6)
		now, before = now*7/4-before*15/16+random.Int32N(2*drive+1)-drive, now
		samples[i] = now
	}
	return samples
}

func newTrack(input []int32, bits int) track.Track {
	t := track.Track{Input: input, Output: make([]int32, len(input)), Bits: bits, Stream: new(track.Stream)}
	t.Encoder.Reset()
	return t
}

// encode returns the track as the coder left it, and its bytes.
func encode(c track.Coder, t track.Track) (track.Track, []byte, error) {
	tracks := []track.Track{t}
	err := c.Encode(tracks)
	return tracks[0], slices.Concat(t.Encoder.Finish(), t.Writer.Finish()), err
}

func decode(c track.Coder, like track.Track, payload []byte) []int32 {
	t := track.Track{Output: make([]int32, len(like.Output)), Missing: like.Missing, Bits: like.Bits, Stream: new(track.Stream)}
	t.Decoder.Reset(payload)
	t.Reader.Reset(payload)
	c.Decode([]track.Track{t})
	return t.Output
}

// errorsOf returns the largest error of a track, and the sum of their squares.
func errorsOf(t track.Track) (largest, noise float64) {
	for i, x := range t.Input {
		if miss := math.Abs(float64(x) - float64(t.Output[i])); t.Known(i) {
			largest, noise = max(largest, miss), noise+miss*miss
		}
	}
	return largest, noise
}

func inRange(t track.Track, samples []int32) bool {
	lowest, highest := t.Range()
	return slices.Min(samples) >= lowest && slices.Max(samples) <= highest
}

// The checksum of all the bytes shows that every CPU makes the same choices. It
// changes with the format, and with the encoders' choices.
func TestModesStayInStepAndKeepTheirPromises(t *testing.T) {
	modes, checksum := allModes(), crc32.NewIEEE()
	for _, name := range slices.Sorted(maps.Keys(modes)) {
		m, random := modes[name], rand.New(rand.NewPCG(3, 0))
		for _, bits := range []int{2, 3, 8, 16, 24, 31, 32} {
			encoder, decoder := m.new(), m.new()
			for signal := hostile(random, bits, 1200); len(signal) > 0; {
				n := min(len(signal), 1+random.IntN(1<<random.IntN(10)))
				in := newTrack(signal[:n], bits)
				signal = signal[n:]
				if random.IntN(3) == 0 {
					for range n {
						in.Missing = append(in.Missing, random.IntN(3) == 0)
					}
				}
				in.Tolerance = float64(random.Int64N(1 << random.IntN(bits)))
				in.NoiseBudget = in.Tolerance * in.Tolerance * float64(n)

				_, _, err := encode(encoder.Clone(), newTrack(hostile(random, bits, 9), bits))
				require.NoError(t, err, "a clone's work must leave no trace")
				out, payload, err := encode(encoder, in)
				require.NoError(t, err, name)
				require.Equal(t, out.Output, decode(decoder, in, payload), "%s, %d bits", name, bits)
				require.True(t, inRange(in, out.Output), name)
				switch largest, noise := errorsOf(out); m.promise {
				case pcm.MaxError:
					require.LessOrEqual(t, largest, in.Tolerance, name)
				case pcm.SNR:
					require.LessOrEqual(t, noise, in.NoiseBudget, name)
				}
				checksum.Write(payload)
				encoder, decoder = encoder.Clone(), decoder.Clone()
			}
		}
	}
	assert.Equal(t, "335c2c9b", fmt.Sprintf("%08x", checksum.Sum32()))
}

func TestAnyBytesDecodeToSamplesInRange(t *testing.T) {
	for name, m := range allModes() {
		random := rand.NewChaCha8([32]byte{})
		for _, bits := range []int{2, 16, 32} {
			decoder, like := m.new(), newTrack(make([]int32, 60), bits)
			for size := range 40 {
				payload := slices.Repeat([]byte{0xFF}, 5*size)
				_, _ = random.Read(payload[:len(payload)*(size%3)/2])
				require.True(t, inRange(like, decode(decoder, like, payload)), name)
			}
		}
	}
}

func TestAWidthThatIsTooNarrowNamesOneThatIsNot(t *testing.T) {
	for _, rule := range []flagged.Rule{flagged.SNR, flagged.MaxError, flagged.BeatQuantiser} {
		try := func(bits int) error {
			in := newTrack(ringing(1000), 16)
			in.Tolerance, in.NoiseBudget = 3, 9000
			_, _, err := encode(flagged.New(flagged.Config{Predictor: lattice, Rule: rule, Bits: bits, RivalBits: 7}, 1), in)
			return err
		}
		enough := 3
		for try(enough) != nil {
			enough++
		}
		assert.Regexp(t, fmt.Sprintf("^3-bit codes cannot .* needs (at least )?%d bits", enough), try(3))
	}
	_, _, err := encode(pcm.New(pcm.Config{Law: pcm.MuLaw, Promise: pcm.MaxError}, 1), newTrack([]int32{-2e9, 1e9, 2e9, 2e9 - 1}, 32))
	assert.ErrorContains(t, err, "use the linear law")
}

func TestFlaggedRules(t *testing.T) {
	signal := ringing(4000)
	run := func(c flagged.Config, tolerance float64) track.Track {
		in := newTrack(signal, 16)
		in.Tolerance, in.NoiseBudget, c.Predictor = tolerance, tolerance*tolerance*float64(len(signal)), lattice
		out, _, err := encode(flagged.New(c, 1), in)
		require.NoError(t, err)
		return out
	}

	spent := run(flagged.Config{Rule: flagged.SNR}, 200)
	_, noise := errorsOf(spent)
	assert.Greater(t, noise, 0.95*spent.NoiseBudget, "the budget is used")

	fixed := run(flagged.Config{Rule: flagged.Threshold, Bits: 12}, 600)
	largest, _ := errorsOf(fixed)
	assert.InDelta(t, 595, largest, 5, "errors reach the threshold and stop there")
	assert.Less(t, fixed.Sent, len(signal)/4)

	adaptive := run(flagged.Config{Rule: flagged.AdaptiveThreshold, Bits: 12}, 600)
	assert.Greater(t, adaptive.Sent, 2*fixed.Sent, "a predictable signal gets a lower threshold")

	rival, _, err := encode(pcm.New(pcm.Config{Bits: 4}, 1), newTrack(signal, 16))
	require.NoError(t, err)
	_, rivalNoise := errorsOf(rival)
	better := run(flagged.Config{Rule: flagged.BeatQuantiser, RivalBits: 4}, 0)
	_, noise = errorsOf(better)
	assert.Less(t, noise, rivalNoise/2)
	assert.Less(t, 5*better.Sent, 4*rival.Sent, "the thesis's (5.12)")
}

func TestADPCMFollowsAnOnsetAtOnceAtAnyLevel(t *testing.T) {
	for bits := 3; bits <= 5; bits++ {
		for _, peak := range []int32{100, 30000, 2e9} {
			signal := append(make([]int32, 300), peak)
			out, payload, err := encode(adpcm.New(adpcm.Config{Predictor: lattice, Bits: bits}, 1), newTrack(signal, 32))
			require.NoError(t, err)
			assert.InEpsilon(t, peak, out.Output[300], 0.5)
			assert.Equal(t, 2, out.Sent)
			assert.Less(t, len(payload), 14)
		}
	}
}

func TestFixedPackingIsAsDocumented(t *testing.T) {
	in := newTrack([]int32{0, 0, 0, 3}, 8)
	config := flagged.Config{Predictor: lattice, Packing: wire.Fixed, Rule: flagged.MaxError}
	_, payload, err := encode(flagged.New(config, 1), in)
	require.NoError(t, err)
	const (
		scale = "1" + "11" + "00001" + "000011" + "10" + "000010" + "1" // new; linear; 2 bits; 0+3 folded; 3−0
		runs  = "0" + "011" + "1" + "11"                                // three left out; one sent; its code
	)
	var got string
	for _, b := range payload {
		got += fmt.Sprintf("%08b", b)
	}
	assert.Equal(t, scale+runs+"00", got)
}

func BenchmarkModes(b *testing.B) {
	signal := ringing(8000)
	thesis := func() predictor.Predictor {
		p, _ := predictor.NewLattice(12, 0.99)
		return p
	}
	for name, initial := range map[string]track.Coder{
		"flagged": flagged.New(flagged.Config{Predictor: thesis}, 1),
		"adpcm":   adpcm.New(adpcm.Config{Predictor: thesis}, 1),
		"g726":    g726.New(g726.Config{}, 1),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				in := newTrack(signal, 16)
				in.NoiseBudget = 1e8
				_, _, err := encode(initial.Clone(), in)
				require.NoError(b, err)
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "×realtime")
		})
	}
}

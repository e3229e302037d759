package best

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A signal is a block to be coded.
type signal struct {
	rate     float64
	bits     int
	channels [][]int32
	missing  []bool // of every channel
}

func (s signal) frames() int    { return len(s.channels[0]) }
func (s signal) config() Config { return Config{Channels: len(s.channels), Rate: s.rate} }

// A call is one packet of a block.
type call struct {
	from, to int
	step     float64
	bounded  bool
}

func (s signal) whole(step float64, bounded bool) []call {
	return []call{{0, s.frames(), step, bounded}}
}

// tracks returns what the decoder is given for a call.
func (s signal) tracks(c call) []track.Track {
	tracks := make([]track.Track, len(s.channels))
	for n := range tracks {
		tracks[n] = track.Track{
			Output: make([]int32, c.to-c.from), Bits: s.bits,
			Step: c.step, Bounded: c.bounded, Stream: new(track.Stream),
		}
		if s.missing != nil {
			tracks[n].Missing = s.missing[c.from:c.to]
		}
	}
	return tracks
}

// inputs returns what the encoder is given for a call.
func (s signal) inputs(c call) []track.Track {
	tracks := s.tracks(c)
	for n := range tracks {
		tracks[n].Input = s.channels[n][c.from:c.to]
		tracks[n].Encoder.Reset()
	}
	return tracks
}

// coded is the outcome of encoding.
type coded struct {
	payloads [][]byte // by call, then by channel
	outputs  [][]int32
}

func (c coded) bytes() int { return len(slices.Concat(c.payloads...)) }

func encode(t testing.TB, coder track.Coder, s signal, calls []call) coded {
	t.Helper()
	result := coded{outputs: make([][]int32, len(s.channels))}
	for _, c := range calls {
		tracks := s.inputs(c)
		require.NoError(t, coder.Encode(tracks))
		for n := range tracks {
			result.payloads = append(result.payloads, tracks[n].Encoder.Finish())
			result.outputs[n] = append(result.outputs[n], tracks[n].Output...)
		}
	}
	return result
}

func decode(s signal, calls []call, payloads [][]byte) [][]int32 {
	coder, outputs := New(s.config()), make([][]int32, len(s.channels))
	for k, c := range calls {
		tracks := s.tracks(c)
		for n := range tracks {
			tracks[n].Decoder.Reset(payloads[k*len(tracks)+n])
		}
		coder.Decode(tracks)
		for n := range tracks {
			outputs[n] = append(outputs[n], tracks[n].Output...)
		}
	}
	return outputs
}

// roundTrip checks what every encoding promises: the decoder's output is the
// encoder's, it fits the width, and it keeps the bound where there is one.
func roundTrip(t testing.TB, s signal, calls []call) coded {
	t.Helper()
	result := encode(t, New(s.config()), s, calls)
	require.Equal(t, result.outputs, decode(s, calls, result.payloads))
	requireInRange(t, s, result.outputs)
	requireBounds(t, s, calls, result.outputs)
	return result
}

func requireBounds(t testing.TB, s signal, calls []call, outputs [][]int32) {
	t.Helper()
	for _, c := range calls {
		for n, input := range s.channels {
			for i := c.from; c.bounded && i < c.to; i++ {
				miss := math.Abs(float64(input[i]) - float64(outputs[n][i]))
				if miss > (c.step-1)/2 && (s.missing == nil || !s.missing[i]) {
					require.Failf(t, "bound broken", "channel %d, sample %d: off by %g at step %g", n, i, miss, c.step)
				}
			}
		}
	}
}

func requireInRange(t testing.TB, s signal, outputs [][]int32) {
	t.Helper()
	lowest, highest := (&track.Track{Bits: s.bits}).Range()
	all := slices.Concat(outputs...)
	require.GreaterOrEqual(t, slices.Min(all), lowest)
	require.LessOrEqual(t, slices.Max(all), highest)
}

func (s signal) squaredError(outputs [][]int32) (sum float64) {
	for n, input := range s.channels {
		for i, x := range input {
			miss := float64(x) - float64(outputs[n][i])
			sum += miss * miss
		}
	}
	return sum
}

// A shape gives sample i of a test signal at a full scale of 2³¹. Shapes use
// only integers, so that they are the same on every CPU.
type shape func(r *rand.Rand, i int) int32

func noise(r *rand.Rand, _ int) int32 { return int32(r.Uint32()) }

// voice is a train of ringing pulses that swells and fades, over a little noise.
func voice(r *rand.Rand, i int) int32 {
	phase, loudness := int32(i%57), int32(max(0, 700-i%1000))
	ring := max(phase%10, 10-phase%10)*2 - 15
	return ring*(60-phase)*loudness<<11 + noise(r, i)>>9
}

var shapes = map[string]shape{
	"noise":    noise,
	"voice":    voice,
	"silence":  func(*rand.Rand, int) int32 { return 0 },
	"square":   func(_ *rand.Rand, i int) int32 { return math.MaxInt32 ^ -int32(i/25%2) },
	"nyquist":  func(_ *rand.Rand, i int) int32 { return math.MaxInt32 ^ -int32(i%2) },
	"sawtooth": func(_ *rand.Rand, i int) int32 { return int32(i) * 12345677 },
	"offset":   func(r *rand.Rand, i int) int32 { return 2e9 - int32(i/300%2)*1e9 + r.Int32N(5) },
	"clicks":   func(r *rand.Rand, i int) int32 { return noise(r, i) * int32(i%97/96) },
}

func synthesise(shape shape, rate float64, bits, channels, frames int) signal {
	r := rand.New(rand.NewPCG(7, 7))
	s := signal{rate: rate, bits: bits, channels: make([][]int32, channels)}
	for n := range s.channels {
		for i := range frames {
			s.channels[n] = append(s.channels[n], shape(r, i+n)>>(32-bits))
		}
	}
	return s
}

// rates has one rate for each profile that the rate selects.
var rates = []float64{360, 8000, 16000, 44100}

// randomCalls cuts a block into calls of every kind, some one sample long.
func randomCalls(r *rand.Rand, s signal) (calls []call) {
	for from := 0; from < s.frames(); {
		c := call{from: from, to: min(s.frames(), from+1+r.IntN(1<<r.IntN(9))), step: 1, bounded: true}
		size := float64(r.Int64N(1 << r.IntN(s.bits+2)))
		switch r.IntN(3) {
		case 0:
			c.step = 2*size + 1
		case 1:
			c.step, c.bounded = size+1.25, false
		}
		calls, from = append(calls, c), c.to
	}
	return calls
}

func randomGaps(r *rand.Rand, frames int) []bool {
	missing := make([]bool, frames)
	for i := range missing {
		missing[i] = r.IntN(8) == 0 || i%500 < 70
	}
	return missing
}

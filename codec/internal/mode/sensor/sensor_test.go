package sensor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/internal/mode/best"
	"github.com/nutc/nutc/codec/internal/mode/delta"
	"github.com/nutc/nutc/codec/internal/mode/residual"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

func configs(channels int, live bool) map[string]Config {
	habits := Habits{Live: live}
	return map[string]Config{
		"default": {Channels: channels, Habits: habits, Linear: func(n int) track.Coder { return residual.NewLattice(n, 8, 0.99) }},
		"best": {
			Channels: channels, Habits: habits, Linear: func(n int) track.Coder { return best.New(best.Config{Channels: n, Rate: 100}) },
			Advisor: func(n int) delta.Advisor { return best.NewAdvisor(channels, n) },
		},
	}
}

// signals each call for another plan.
func signals(frames int) [][]int32 {
	r, all := rand.New(rand.NewPCG(1, 1)), make([][]int32, 7)
	var ring, before, walk int32
	for t := range int32(frames) {
		ring, before = (1500*ring-1000*before)/1024+r.Int32N(201)-100, ring
		walk += r.Int32N(2001) - 1000
		for i, x := range []int32{ring, walk, walk, walk / -3, t * 37 % 4096, max(t%500-250, 250-t%500) * 9, t / 90 % 2 * math.MaxInt32} {
			all[i] = append(all[i], x)
		}
	}
	return all
}

// exchange sends some frames from an encoder to a decoder, and checks the bound.
func exchange(t *testing.T, encoder, decoder track.Coder, inputs [][]int32, missing []bool, bound int64) {
	var sent, received []track.Track
	for _, input := range inputs {
		one := track.Track{Output: make([]int32, len(input)), Missing: missing, Bits: 32, Step: float64(2*bound + 1), Bounded: true, Stream: new(track.Stream)}
		received = append(received, one)
		one.Input, one.Output = input, make([]int32, len(input))
		one.Encoder.Reset()
		sent = append(sent, one)
	}
	require.NoError(t, encoder.Encode(sent))
	for i := range sent {
		sent[i].Decoder.Reset(sent[i].Encoder.Finish())
	}
	decoder.Decode(received)
	for c, one := range sent {
		for i, x := range one.Input {
			if y := one.Output[i]; one.Known(i) && (y != received[c].Output[i] || max(int64(x)-int64(y), int64(y)-int64(x)) > bound) {
				require.Failf(t, "bad sample", "channel %d, sample %d: %d became %d and %d within %d", c, i, x, y, received[c].Output[i], bound)
			}
		}
	}
}

func TestEachSignalGetsItsPlan(t *testing.T) {
	inputs := signals(2000)
	plansAt := func(bound int64) []plan {
		config := configs(len(inputs), false)["default"]
		encoder := &coder{Config: config}
		exchange(t, encoder, New(config), inputs, nil, bound)
		return encoder.plans(len(inputs))
	}
	plans := plansAt(0)
	assert.Equal(t, linearCoder, plans[0].coder)
	assert.Equal(t, plan{coder: copyCoder, source: 1}, plans[2])
	assert.Equal(t, 2, plans[3].source)
	assert.EqualValues(t, 4096, plans[4].Levels)
	assert.Equal(t, deltaCoder, plans[6].coder)
	assert.True(t, plansAt(20)[5].Sloped)
}

func TestBoundsHoldWhileStepsAndPlansChange(t *testing.T) {
	inputs, r := signals(900), rand.New(rand.NewPCG(2, 2))
	inputs[2][700]++
	for i := 600; i < 900; i++ {
		inputs[4][i] -= 900
	}
	for name, config := range configs(len(inputs), true) {
		t.Run(name, func(t *testing.T) {
			encoder, decoder := New(config), New(config)
			for from, call := 0, 0; from < 900; from, call = from+30, call+1 {
				parts, missing := slices.Clone(inputs), make([]bool, 30)
				for i := range parts {
					parts[i] = parts[i][from:][:30]
				}
				missing[r.IntN(30)] = true
				encoder = encoder.Clone()
				exchange(t, encoder, decoder, parts, missing, []int64{4, 3, 20, 0, 1 << 32}[call/7])
			}
		})
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte{0xC4, 0xFF, 0x12, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x80}, uint32(0))
	f.Add(slices.Repeat([]byte{0xCF, 0xFF, 0xFE}, 30), uint32(math.MaxUint32))
	f.Fuzz(func(t *testing.T, data []byte, bound uint32) {
		for _, config := range configs(3, true) {
			decoder := New(config)
			for call := range 2 {
				tracks := make([]track.Track, 3)
				for i := range tracks {
					tracks[i] = track.Track{Output: make([]int32, 20), Bits: 9 + i, Step: 2*float64(bound) + 1, Bounded: true, Stream: new(track.Stream)}
					tracks[i].Decoder.Reset(data[len(data)*(3*call+i)/6:])
				}
				decoder.Decode(tracks)
				for _, one := range tracks {
					lowest, highest := one.Range()
					require.True(t, slices.Min(one.Output) >= lowest && slices.Max(one.Output) <= highest)
				}
			}
		}
	})
}

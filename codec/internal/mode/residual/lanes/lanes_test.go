package lanes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/dev/synth"
	"github.com/nutc/nutc/internal/entropy"
)

type shape struct {
	Model
	bits, lanes int
}

var shapes = []shape{
	{Model{1, 0.98, false}, 8, Width}, {Model{12, 0.98, true}, 16, 3}, {Model{MaxOrder, 0.98, false}, 32, Width - 1}, {Model{7, 0.9, true}, 24, 17},
}

// lattices returns one for each lane, with steps of all kinds.
func (s shape) lattices() []*Lattice {
	all := make([]*Lattice, s.lanes)
	for lane := range all {
		t := track.Track{Bits: s.bits, Step: float64(1 + 2*(lane/2*lane)), Bounded: lane%2 == 0}
		if !t.Bounded {
			t.Step *= 1.37
		}
		all[lane] = new(Lattice)
		all[lane].Start(s.Model, t.Quantiser(), float64(lane%3-1), 0, 10)
		all[lane].Forgetting += float32(lane) / 2000
	}
	return all
}

// samples returns the leaders' and the followers' of each lane. Some are absent.
func (s shape) samples(signal []float64) (tracks [2][][]Sample) {
	r := rand.New(rand.NewPCG(1, 1))
	for place := range tracks {
		for lane := range s.lanes {
			samples := make([]Sample, len(signal)/2/Width)
			for i := range samples {
				if samples[i].Input = int32(signal[(i*2+place)*Width+lane]); lane%5 == 1 && r.IntN(3) == 0 {
					samples[i].Absent = -1
				}
			}
			tracks[place] = append(tracks[place], samples)
		}
	}
	return tracks
}

// eachCase runs a test on hard signals of each shape, with AVX-512 if the CPU has it, and without.
func eachCase(t *testing.T, frames int, test func(name string, s shape, tracks [2][][]Sample)) {
	if !Vectorised {
		t.Log("there is no vector code here, so only the definition runs")
		return
	}
	defer func(had bool) { hasAVX512 = had }(hasAVX512)
	for again := true; again; again, hasAVX512 = hasAVX512, false {
		for name, signal := range synth.Hard {
			for _, s := range shapes {
				test(fmt.Sprint(name, s, hasAVX512), s, s.samples(signal(frames, 2*Width, s.bits)))
			}
		}
	}
}

// used returns a lattice without the stages beyond its order, which twins treat differently.
func used(l *Lattice) Lattice {
	c := *l
	for i := c.Order; i < MaxOrder; i++ {
		c.reflection[i], c.backward[i], c.sum[i], c.difference[i] = 0, 0, 0, 0
	}
	return c
}

func leaderOf[T Sample | Row](place int, first *T) *T {
	if place == 0 {
		return nil
	}
	return first
}

// define codes a lane's leader and follower by the definition, and returns their scales.
func define(lattices [2]*Lattice, tracks [2][]Sample) (scales [2][]int32) {
	for i := range tracks[0] {
		for place, l := range lattices {
			scales[place] = append(scales[place], l.Scale(&tracks[place][i]))
			l.encode(&tracks[place][i], leaderOf(place, &tracks[0][i]))
			l.grow()
		}
	}
	return scales
}

func TestLoneTracksFollowTheDefinition(t *testing.T) {
	eachCase(t, 600, func(name string, s shape, tracks [2][][]Sample) {
		for lane, start := range s.lattices()[:3] {
			want := [2]*Lattice{new(*start), new(*start)}
			define(want, [2][]Sample{tracks[0][lane], tracks[1][lane]})
			for place := range want {
				encoder, decoder := *start, *start
				for i, right := range tracks[place][lane] {
					encoded, decoded := Sample{Input: right.Input, Absent: right.Absent}, Sample{Input: right.Input, Absent: right.Absent, Index: right.Index}
					encoder.Encode(&encoded, leaderOf(place, &tracks[0][lane][i]))
					decoder.Decode(&decoded, leaderOf(place, &tracks[0][lane][i]))
					if encoded != right || decoded != right {
						require.Equal(t, [2]Sample{right, right}, [2]Sample{encoded, decoded}, "%s: sample %d", name, i)
					}
				}
				require.Equal(t, [2]Lattice{used(want[place]), used(want[place])}, [2]Lattice{used(&encoder), used(&decoder)}, name)
			}
		}
	})
}

func TestBanksFollowTheDefinition(t *testing.T) {
	eachCase(t, 600, func(name string, s shape, tracks [2][][]Sample) {
		want, scales := [2][]*Lattice{s.lattices(), s.lattices()}, make([][2][]int32, s.lanes)
		for lane := range s.lanes {
			scales[lane] = define([2]*Lattice{want[0][lane], want[1][lane]}, [2][]Sample{tracks[0][lane], tracks[1][lane]})
		}
		var encoders, decoders [2]Bank
		for place := range 2 {
			encoders[place].Load(s.lattices())
			decoders[place].Load(s.lattices())
		}
		for i := range tracks[0][0] {
			var encoded, decoded [2]Row
			for place := range 2 {
				var indexes entropy.Row
				for lane, samples := range tracks[place] {
					encoded[place].Input[lane], encoded[place].Absent[lane] = samples[i].Input, samples[i].Absent
				}
				decoded[place] = encoded[place]
				encoders[place].Encode(&encoded[place], leaderOf(place, &encoded[0]), &indexes)
				decoders[place].Decode(&decoded[place], leaderOf(place, &decoded[0]), &indexes)
				for lane, samples := range tracks[place] {
					row := &decoded[place]
					got := Sample{row.Input[lane], row.Absent[lane], indexes.Value[lane], row.Output[lane], row.residual[lane]}
					if got != samples[i] || indexes.Scale[lane] != scales[lane][place][i] || encoded != decoded {
						require.Failf(t, "twins differ", "%s: sample %d of lane %d, place %d", name, i, lane, place)
					}
				}
			}
		}
		for n, b := range []*Bank{&encoders[0], &encoders[1], &decoders[0], &decoders[1]} {
			got := s.lattices()
			b.Store(got)
			for lane := range got {
				require.Equal(t, used(want[n%2][lane]), used(got[lane]), name)
			}
		}
	})
}

func TestSilenceLeavesNoDenormals(t *testing.T) {
	s, voice := shape{Model{10, 0.9, false}, 16, 1}, synth.Voice(1000, 1, 16)
	lone, inBank, b := s.lattices()[0], s.lattices(), new(Bank)
	b.Load(inBank)
	for i := range 70_000 {
		var sample, leader Sample
		if i < len(voice) {
			sample.Input = int32(voice[i])
		}
		if lone.Encode(&sample, &leader); Vectorised {
			b.Encode(&Row{Input: [Width]int32{sample.Input}}, new(Row), new(entropy.Row))
		}
		if i%floorEvery != floorEvery-2 {
			continue
		}
		b.Store(inBank)
		for _, l := range []*Lattice{lone, inBank[0]} {
			for _, x := range []float32{l.cross, l.power, l.spread[0], l.forecast, l.sum[9], l.difference[9], l.backward[9], l.sum[11]} {
				require.True(t, x == 0 || math.Abs(float64(x)) >= 0x1p-126, "%g at sample %d", x, i)
			}
		}
	}
}

func TestVectorsFillWholeCacheLines(t *testing.T) {
	if unsafe.Sizeof(0) == 8 { // the padding is for the 64-bit vector code
		assert.Zero(t, unsafe.Sizeof(Bank{})%64)
		assert.Zero(t, unsafe.Sizeof(entropy.Decoders{})%64)
	}
	assert.Zero(t, unsafe.Sizeof(Row{})%64)
	assert.Zero(t, unsafe.Sizeof(entropy.Encoders{})%64)
}

func BenchmarkStep(b *testing.B) {
	rows, indexes := make([]Row, Chunk), new(entropy.Row)
	for i, x := range synth.Voice(Chunk, Width, 16) {
		rows[i/Width].Input[i%Width] = int32(x)
	}
	for _, order := range []int{1, 12, MaxOrder} {
		lattices, bank, s := shape{Model{order, 0.98, false}, 16, Width}.lattices(), new(Bank), new(Sample)
		bank.Load(lattices)
		measure := func(name string, samples int, step func(row *Row)) {
			b.Run(fmt.Sprintf("%s/order=%d", name, order), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					step(&rows[i%Chunk])
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*samples), "ns/sample")
			})
		}
		measure("plain", 1, func(row *Row) { s.Input = row.Input[0]; lattices[0].encode(s, nil); lattices[0].grow() })
		if Vectorised {
			measure("lone", 1, func(row *Row) { s.Input = row.Input[0]; lattices[0].Encode(s, nil) })
			measure("bank", Width, func(row *Row) { bank.Encode(row, nil, indexes) })
		}
	}
}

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
)

func newBank(order, bits int, r *rand.Rand) *Bank {
	b := new(Bank)
	b.Reset(Width, order, 0.98)
	for lane := range Width {
		t := track.Track{Bits: bits, Step: float64(1 + 2*(lane/4*lane)), Bounded: lane%2 == 0}
		if !t.Bounded {
			t.Step *= 1.37
		}
		b.SetQuantiser(lane, t.Quantiser())
		b.Start(lane, float64(r.IntN(3)-1), 0, 10)
	}
	return b
}

// Four pairs of banks, a scalar and a vector one for each direction, must hold
// the same bits after every row.
func TestTwinsAgree(t *testing.T) {
	const frames = 600
	for name, signal := range synth.Hard {
		for _, shape := range []struct{ order, bits int }{{1, 8}, {12, 16}, {MaxOrder, 32}} {
			r := rand.New(rand.NewPCG(1, 1))
			samples, start := signal(frames, 2*Width, shape.bits), newBank(shape.order, shape.bits, r)
			var banks [4][2]Bank
			for i := range banks {
				banks[i] = [2]Bank{*start, *start}
			}
			for frame := range frames {
				var rows [4][2]Row
				for place := range 2 {
					var row Row
					for lane := range Width {
						row.Input[lane] = int32(samples[(frame*2+place)*Width+lane])
						if lane%5 == 4 && r.IntN(3) == 0 {
							row.Absent[lane] = -1
						}
					}
					for i, step := range []func(*Bank, *Row, *Row){(*Bank).encodeScalar, (*Bank).encodeVector, (*Bank).decodeScalar, (*Bank).decodeVector} {
						rows[i][place], row.Index = row, rows[0][place].Index
						step(&banks[i][place], &rows[i][place], []*Row{nil, &rows[i][0]}[place])
						banks[i][place].grow()
						if i >= 2 { // a decoder does not count
							banks[i][place].Unsent = banks[0][place].Unsent
						}
						if rows[i][place] != rows[0][place] || banks[i][place] != banks[0][place] {
							require.Failf(t, "twins differ", "%s %v: frame %d, place %d, twin %d", name, shape, frame, place, i)
						}
					}
				}
			}
		}
	}
}

func TestSilenceLeavesNoDenormals(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	b, voice := newBank(12, 16, r), synth.Voice(1000, Width, 16)
	b.forgetting = 0.9
	var leader Row
	for frame := range 70_000 {
		var row Row
		for lane := 0; lane < Width && frame < 1000; lane++ {
			row.Input[lane] = int32(voice[frame*Width+lane])
		}
		b.Encode(&row, &leader)
		if frame%floorEvery != floorEvery-2 {
			continue
		}
		s := &b.stages[b.order-1]
		for _, state := range [][Width]float32{b.cross, b.power, b.spread[0], b.forecast, s.sum, s.difference, s.backward} {
			for _, x := range state {
				require.True(t, x == 0 || math.Abs(float64(x)) >= 0x1p-126, "%g at frame %d", x, frame)
			}
		}
	}
}

func TestBanksFillWholeCacheLines(t *testing.T) {
	if unsafe.Sizeof(0) != 8 {
		t.Log("the padding is for the 64-bit vector code")
		return
	}
	assert.Zero(t, unsafe.Sizeof(Bank{})%64)
	assert.Zero(t, unsafe.Sizeof(Row{})%64)
}

func BenchmarkStep(b *testing.B) {
	voice := synth.Voice(256, Width, 16)
	rows := make([]Row, 256)
	for i, x := range voice {
		rows[i/Width].Input[i%Width] = int32(x)
	}
	for _, order := range []int{1, 12, MaxOrder} {
		for name, step := range map[string]func(*Bank, *Row, *Row){"scalar": (*Bank).encodeScalar, "vector": (*Bank).encodeVector} {
			b.Run(fmt.Sprintf("%s/order=%d", name, order), func(b *testing.B) {
				bank, i := newBank(order, 16, rand.New(rand.NewPCG(3, 3))), 0
				for ; b.Loop(); i++ {
					step(bank, &rows[i%len(rows)], nil)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(i*Width), "ns/sample")
			})
		}
	}
}

package entropy

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// randomRows has lanes of every scale, with absent values and outliers among them.
func randomRows(r *rand.Rand, count int, oddOneIn int) []Row {
	rows := make([]Row, count)
	for i := range rows {
		for lane := range Width {
			scale := int32(lane*4) + r.Int32N(8)
			v := r.NormFloat64() * math.Exp2(float64(scale)/4-10)
			switch r.IntN(oddOneIn) {
			case 0:
				scale, v = NoScale, 0
			case 1:
				v *= 500
			}
			rows[i].Scale[lane], rows[i].Value[lane] = scale, int64(v)
		}
	}
	return rows
}

func encodeEach(rows []Row, lane int) []byte {
	var e Encoder
	e.Reset()
	for i := range rows {
		e.EncodeScaled(rows[i].Scale[lane], rows[i].Value[lane])
	}
	return e.Finish()
}

// onEachWidth runs a test with AVX-512, if the CPU has it, and without.
func onEachWidth(test func()) {
	if test(); hasAVX512 {
		hasAVX512 = false
		defer func() { hasAVX512 = true }()
		test()
	}
}

func TestEncodersWriteAsEachEncoderWould(t *testing.T) {
	onEachWidth(func() {
		r, group := rand.New(rand.NewPCG(1, 1)), new(Encoders)
		rows, encoders := randomRows(r, 20_000, 400), make([]*Encoder, Width-1)
		for lane := 1; lane < len(encoders); lane++ {
			encoders[lane] = new(Encoder)
			encoders[lane].Reset()
		}
		for left := rows; len(left) > 0; {
			some := left[:min(len(left), 1+r.IntN(MaxRows))]
			group.Encode(encoders, some)
			for lane := 1; lane < len(encoders); lane++ {
				zeros := int32(0)
				for i := range some {
					zeros += 1 - int32(min(Fold(some[i].Value[lane]), 1))
				}
				require.Equal(t, zeros, group.Zeros[lane])
			}
			left = left[len(some):]
		}
		for lane := 1; lane < len(encoders); lane++ {
			require.Equal(t, encodeEach(rows, lane), encoders[lane].Finish(), "lane %d", lane)
		}
	})
}

func TestDecodersReadAsEachDecoderWouldEvenGarbage(t *testing.T) {
	onEachWidth(func() { compareDecoders(t) })
}

func compareDecoders(t *testing.T) {
	r, group := rand.New(rand.NewPCG(2, 2)), new(Decoders)
	for round := range 40 {
		rows := randomRows(r, 1+r.IntN(1500), 10<<(round%8))
		grouped, alone := make([]*Decoder, Width-round%4*9), make([]Decoder, Width)
		for lane := range grouped {
			message := encodeEach(rows, lane)
			if round%2 == 1 {
				copy(message[r.IntN(len(message)+1)/50*50:], bytes.Repeat([]byte{0xFF}, r.IntN(10)))
				message = message[:len(message)-r.IntN(len(message)/4+1)]
			}
			if alone[lane].Reset(message); r.IntN(8) > 0 {
				grouped[lane] = new(alone[lane])
			}
		}
		group.Attach(grouped)
		for i := range rows {
			var got Row
			group.Decode(&rows[i].Scale, &got)
			for lane, d := range grouped {
				if want := alone[lane].DecodeScaled(rows[i].Scale[lane]); d != nil && got.Value[lane] != want {
					require.Equal(t, want, got.Value[lane], "round %d, row %d, lane %d", round, i, lane)
				}
			}
		}
		group.Detach()
		for lane, d := range grouped {
			if d != nil {
				require.Equal(t, alone[lane], *d, "round %d, lane %d", round, lane)
			}
		}
	}
}

func BenchmarkRows(b *testing.B) {
	for name, mean := range map[string]float64{"narrow": 2, "wide": 200} {
		r, rows := rand.New(rand.NewPCG(3, 3)), make([]Row, 1000)
		encoders, decoders, messages := make([]*Encoder, Width), make([]*Decoder, Width), make([][]byte, Width)
		for lane := range Width {
			for i := range rows {
				rows[i].Scale[lane], rows[i].Value[lane] = ScaleOf(float32(mean)), int64(math.Round(r.NormFloat64()*mean*1.25))
			}
			encoders[lane], decoders[lane], messages[lane] = new(Encoder), new(Decoder), encodeEach(rows, lane)
		}
		measure := func(direction string, code func()) {
			b.Run(direction+"/"+name, func(b *testing.B) {
				for b.Loop() {
					code()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(rows)*Width), "ns/value")
			})
		}
		writers := new(Encoders)
		measure("encode", func() {
			for _, e := range encoders {
				e.Reset()
			}
			for some := range slices.Chunk(rows, 40) {
				writers.Encode(encoders, some)
			}
		})
		group, got := new(Decoders), new(Row)
		measure("decode", func() {
			for lane, d := range decoders {
				d.Reset(messages[lane])
			}
			group.Attach(decoders)
			for i := range rows {
				group.Decode(&rows[i].Scale, got)
			}
			group.Detach()
		})
	}
}

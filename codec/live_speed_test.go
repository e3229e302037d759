package codec_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// A liveCase is speech at 8 kHz, in packets of 20 ms.
type liveCase struct {
	name     string
	channels int
	o        codec.Options
}

var liveCases = []liveCase{
	{"max-error", 1, codec.Options{Target: codec.MaxError(30)}},
	{"lossless", 1, codec.Options{Target: codec.Lossless()}},
	{"snr", 1, codec.Options{Target: codec.SNR(30)}},
	{"bitrate", 1, codec.Options{Target: codec.Bitrate(24)}},
	{"stereo", 2, codec.Options{Target: codec.MaxError(30)}},
	{"refresh", 1, codec.Options{Target: codec.MaxError(30), Refresh: 1}},
}

const livePackets, liveFrames = 250, 160 // more than a block

// coders returns functions that code livePackets more of a stream.
func (c liveCase) coders(t testing.TB) (encodeAll, decodeAll func()) {
	x, size := synth.Voice(livePackets*liveFrames, c.channels, 16), liveFrames*c.channels
	e, d := packetPair(t, pcm(8000, c.channels, 16), c.o)
	packets, samples := make([][]byte, livePackets), make([]float64, size)
	for i := range packets {
		packets[i] = make([]byte, 0, 4*size)
	}
	encodeAll = func() {
		e.Refresh()
		for i := range packets {
			var err error
			if packets[i], err = e.Encode(packets[i][:0], x[i*size:][:size]); err != nil {
				require.NoError(t, err)
			}
		}
	}
	decodeAll = func() {
		for _, packet := range packets {
			if decoded, err := d.Decode(samples[:0], packet); err != nil || len(decoded) != size {
				require.FailNow(t, "a packet was not decoded", err)
			}
		}
	}
	encodeAll()
	return encodeAll, decodeAll
}

func TestAPacketAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector, which runs the short tests, empties pools at random")
	}
	for _, c := range liveCases {
		encodeAll, decodeAll := c.coders(t)
		assert.Zero(t, testing.AllocsPerRun(3, encodeAll), "encoding %s", c.name)
		assert.Zero(t, testing.AllocsPerRun(3, decodeAll), "decoding %s", c.name)
	}
}

// BenchmarkLive has this module's G.726 as the peer.
func BenchmarkLive(b *testing.B) {
	for _, c := range append(liveCases, liveCase{"g726", 1, codec.Options{Mode: codec.G726}}) {
		encodeAll, decodeAll := c.coders(b)
		run := func(direction string, code func()) {
			b.Run(direction+"/"+c.name, func(b *testing.B) {
				for b.ReportAllocs(); b.Loop(); {
					code()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*livePackets*liveFrames*c.channels), "ns/sample")
			})
		}
		run("encode", encodeAll)
		run("decode", decodeAll)
	}
}

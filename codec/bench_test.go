package codec_test

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// BenchmarkStream measures one thread, with this module's G.726 as the peer.
func BenchmarkStream(b *testing.B) {
	const samples = 1 << 23
	bounded := codec.Options{Target: codec.MaxError(30)}
	for _, c := range []struct {
		name, signal string
		f            codec.Format
		o            codec.Options
	}{
		{"g726", "voice", telephone, codec.Options{Mode: codec.G726}},
		{"speech", "voice", telephone, bounded},
		{"silence", "silence", telephone, bounded},
		{"lossless", "voice", telephone, codec.Options{Target: codec.Lossless()}},
		{"stereo", "voice", pcm(44100, 2, 16), bounded},
		{"channels=256", "voice", pcm(1000, 256, 16), bounded},
	} {
		c.o.Threads = 1
		input := func() []float64 { return synth.Hard[c.signal](samples/c.f.Channels, c.f.Channels, c.f.Bits) }
		b.Run("encode/"+c.name, func(b *testing.B) {
			for x := input(); b.Loop(); {
				e, err := codec.NewEncoder(io.Discard, c.f, c.o)
				for chunk := range slices.Chunk(x, 4096) {
					err = cmp.Or(err, e.Write(chunk))
				}
				require.NoError(b, cmp.Or(err, e.Close()))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/samples, "ns/sample")
		})
		b.Run("decode/"+c.name, func(b *testing.B) {
			for data, buffer := encode(b, c.f, c.o, input()), make([]float64, 4096); b.Loop(); {
				d, err := codec.NewDecoder(bytes.NewReader(data), codec.DecoderOptions{Threads: 1})
				for err == nil {
					_, err = d.Read(buffer)
				}
				require.Equal(b, io.EOF, err)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/samples, "ns/sample")
		})
	}
}

package codec_test

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

func TestAResetEncoderWritesWhatANewOneDoes(t *testing.T) {
	floats := codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Float, Bits: 64}
	voice, noise := synth.Voice(9000, 1, 16), synth.Hard["noise"](2000, 1, 16)
	decimals := make([]float64, 3000)
	for i := range decimals {
		decimals[i] = voice[i] / 1000
	}
	var d *codec.Decoder
	for _, c := range []struct {
		f     codec.Format
		o     codec.Options
		clips [][]float64
	}{
		{telephone, codec.Options{}, [][]float64{noise, voice, nil, noise}},
		{telephone, codec.Options{Target: codec.Bitrate(24), Threads: 3}, [][]float64{voice, noise}},
		{pcm(8000, 2, 16), codec.Options{Target: codec.SegmentalSNR(20)}, [][]float64{noise, voice}},
		{floats, codec.Options{Target: codec.Lossless()}, [][]float64{decimals, voice, decimals}},
	} {
		e, err := codec.NewEncoder(io.Discard, c.f, c.o)
		require.NoError(t, err)
		require.NoError(t, e.Write(voice))
		_ = e.Preview(nil) // too late, which is final for an SNR or a bit rate
		for _, x := range c.clips {
			var out bytes.Buffer
			e.Reset(&out)
			require.NoError(t, errors.Join(e.Preview(x), e.Write(x), e.Close()))
			want, stats, err := tryEncode(c.f, c.o, x, true)
			require.NoError(t, err)
			require.True(t, bytes.Equal(want, out.Bytes()), c.o)
			assert.Equal(t, [2]float64{stats.SNR, stats.MaxError}, [2]float64{e.Stats().SNR, e.Stats().MaxError})

			if d == nil {
				d, err = codec.NewDecoder(&out, codec.DecoderOptions{})
			} else {
				require.Error(t, d.Reset(bytes.NewBufferString("junk")))
				_, err = d.Read(make([]float64, 2))
				require.ErrorContains(t, err, "not a nutc stream")
				err = d.Reset(&out)
			}
			require.NoError(t, err)
			got, err := readAll(d)
			require.NoError(t, err)
			requireSame(t, decode(t, want), got)
		}
	}
}

// clipCoders returns functions that encode and decode a second of speech, each time
// after a Reset. The clips take turns, and are tuned differently.
func clipCoders(t testing.TB, o codec.Options) (encodeClip, decodeClip func()) {
	var clips [2][]int16
	var streams [2][]byte
	for i, x := range [][]float64{synth.Voice(8000, 1, 16), synth.Hard["noise"](8000, 1, 16)} {
		streams[i] = encode(t, telephone, codec.Options{Target: codec.Lossless()}, x)
		clips[i], _, _ = codec.Decode[int16](streams[i])
	}
	e, err := codec.NewEncoder(io.Discard, telephone, o)
	require.NoError(t, err)
	in, buffer, turn := bytes.NewReader(streams[0]), make([]int16, 8000), 0
	d, err := codec.NewDecoder(in, codec.DecoderOptions{})
	require.NoError(t, err)
	return func() {
			e.Reset(io.Discard)
			turn++
			if err := errors.Join(codec.WriteSamples(e, clips[turn%2]), e.Close()); err != nil {
				t.Fatal(err)
			}
		}, func() {
			turn++
			in.Reset(streams[turn%2])
			err := d.Reset(in)
			for err == nil {
				_, err = codec.ReadSamples(d, buffer)
			}
			if !errors.Is(err, io.EOF) {
				t.Fatal(err)
			}
		}
}

func TestAClipAfterResetAllocatesLittle(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector, which runs the short tests, empties pools at random")
	}
	encodeClip, decodeClip := clipCoders(t, codec.Options{})
	for _, clip := range []func(){encodeClip, decodeClip} {
		var sizes []uint64 // of which the first, and any that a collection precedes, are large
		for range 15 {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			clip()
			runtime.ReadMemStats(&after)
			sizes = append(sizes, after.TotalAlloc-before.TotalAlloc)
		}
		slices.Sort(sizes)
		assert.Less(t, sizes[len(sizes)/3], uint64(8000))
	}
}

func BenchmarkReset(b *testing.B) {
	run := func(name string, clip func()) {
		b.Run(name, func(b *testing.B) {
			clip()
			clip()
			for b.ReportAllocs(); b.Loop(); {
				clip()
			}
		})
	}
	for _, target := range []codec.Target{codec.Lossless(), codec.SNR(30), codec.Bitrate(16), codec.SegmentalSNR(20)} {
		encodeClip, _ := clipCoders(b, codec.Options{Target: target})
		run("encode/"+target.Name(), encodeClip)
	}
	_, decodeClip := clipCoders(b, codec.Options{})
	run("decode", decodeClip)
}

package signalfile_test

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/go-audio/audio"
	"github.com/go-audio/wav"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/signalfile"
)

const benchSamples, benchBuffer = 3 << 18, 3 << 11

func benchFile(b *testing.B, kind signalfile.Kind, bits int) []byte {
	var file bytes.Buffer
	if kind == signalfile.CSV {
		require.NoError(b, longTable(&file, benchSamples/3))
	} else {
		writeTo(b, &file, kind, tone(integers(1, bits), benchSamples), signalfile.WriteOptions{Frames: benchSamples})
	}
	return file.Bytes()
}

func perSample(b *testing.B) {
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/benchSamples, "ns/sample")
}

var benchKinds = []struct {
	name string
	kind signalfile.Kind
	bits int
}{{"wav16", signalfile.WAV, 16}, {"wav24", signalfile.WAV, 24}, {"flac16", signalfile.FLAC, 16}, {"csv", signalfile.CSV, 0}}

func BenchmarkRead(b *testing.B) {
	for _, c := range benchKinds {
		b.Run(c.name, func(b *testing.B) {
			file, buf := benchFile(b, c.kind, c.bits), make([]float64, benchBuffer)
			for b.Loop() {
				r, err := signalfile.NewReader(bytes.NewReader(file), signalfile.ReadOptions{})
				for err == nil {
					_, err = r.Read(buf)
				}
				require.ErrorIs(b, err, io.EOF)
			}
			perSample(b)
		})
	}
	b.Run("wav16-go-audio", func(b *testing.B) {
		file, buf := benchFile(b, signalfile.WAV, 16), &audio.IntBuffer{Data: make([]int, benchBuffer)}
		for b.Loop() {
			decoder := wav.NewDecoder(bytes.NewReader(file))
			for n := 1; n > 0; {
				var err error
				n, err = decoder.PCMBuffer(buf)
				require.NoError(b, err)
			}
		}
		perSample(b)
	})
}

func BenchmarkWrite(b *testing.B) {
	for _, c := range benchKinds {
		b.Run(c.name, func(b *testing.B) {
			s := read(b, benchFile(b, c.kind, c.bits), signalfile.ReadOptions{})
			for b.Loop() {
				w, err := signalfile.NewWriter(io.Discard, c.kind, s.Format, signalfile.WriteOptions{})
				for i := 0; err == nil && i < benchSamples/benchBuffer; i++ {
					err = w.Write(s.samples[:benchBuffer]) // in the cache, as a decoder's output is
				}
				require.NoError(b, errors.Join(err, w.Close()))
			}
			perSample(b)
		})
	}
}

func TestWAVCostsNoAllocation(t *testing.T) {
	file, _ := write(t, signalfile.WAV, tone(integers(2, 16), 100000))
	r, err := signalfile.NewReader(bytes.NewReader(file), signalfile.ReadOptions{})
	require.NoError(t, err)
	w, err := signalfile.NewWriter(io.Discard, signalfile.WAV, r.Format(), signalfile.WriteOptions{})
	require.NoError(t, err)
	buf := make([]float64, 40000)
	assert.Zero(t, testing.AllocsPerRun(4, func() {
		if n, _ := r.Read(buf); n != len(buf) || w.Write(buf) != nil {
			t.Error("the samples did not pass through")
		}
	}))
}

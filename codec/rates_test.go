package codec_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// atRates returns a table whose channels each have a voice of their own rate.
func atRates(frames int, rates ...int) (codec.Format, []float64) {
	cycle := slices.Max(rates)
	samples := slices.Repeat([]float64{math.NaN()}, frames*len(rates))
	for c, count := range rates {
		for k, x := range synth.Voice(frames+c, 1, 12)[c:] {
			if frame := k * cycle / count; frame < frames {
				samples[frame*len(rates)+c] = x
			}
		}
	}
	return codec.Format{Rate: 256, Channels: len(rates), Encoding: codec.Table, Notes: true, Rates: rates}, samples
}

func encodeAtRates(t *testing.T, f codec.Format, o codec.Options, samples []float64, notes ...codec.Note) []byte {
	t.Helper()
	var file bytes.Buffer
	e, err := codec.NewEncoder(&file, f, o)
	require.NoError(t, err)
	e.Annotate(notes)
	require.NoError(t, cmp.Or(e.Write(samples[:len(samples)-77*f.Channels]), e.Flush(), e.Write(samples[len(samples)-77*f.Channels:]), e.Close()))
	return file.Bytes()
}

func readRest(t *testing.T, d *codec.Decoder) (all []float64) {
	t.Helper()
	for buffer := make([]float64, 5000); ; {
		n, err := d.Read(buffer)
		if errors.Is(err, io.EOF) {
			return all
		}
		require.NoError(t, err)
		all = append(all, buffer[:n]...)
	}
}

func requireNear(t *testing.T, want, got []float64, bound float64) {
	t.Helper()
	require.Len(t, got, len(want))
	for i, x := range want {
		if math.IsNaN(x) != math.IsNaN(got[i]) || math.Abs(x-got[i]) > bound {
			require.Failf(t, "samples differ", "sample %d is %v, not %v", i, got[i], x)
		}
	}
}

func TestChannelsOfDifferentRatesKeepEveryPromise(t *testing.T) {
	for name, c := range map[string]struct {
		options codec.Options
		bound   float64
	}{
		"lossless": {codec.Options{Target: codec.Lossless()}, 0},
		"bounded":  {codec.Options{Target: codec.MaxError(3)}, 3},
		"snr":      {codec.Options{Target: codec.SNR(40)}, 99},
		"seg-snr":  {codec.Options{Target: codec.SegmentalSNR(40)}, 99},
		"bitrate":  {codec.Options{Target: codec.Bitrate(4)}, 999},
		"best":     {codec.Options{Target: codec.Lossless(), Preset: codec.BestPreset}, 0},
		"flagged":  {codec.Options{Target: codec.MaxError(9), Mode: codec.Flagged}, 9},
		"pcm":      {codec.Options{Target: codec.MaxError(9), Mode: codec.PCM}, 9},
	} {
		t.Run(name, func(t *testing.T) {
			f, samples := atRates(1500, 39, 256, 1, 128, 39)
			samples[0], samples[2*5+3], samples[256*5+2] = math.NaN(), math.NaN(), math.Inf(1)
			f.Exact = []bool{4: true}
			d, err := codec.NewDecoder(bytes.NewReader(encodeAtRates(t, f, c.options, samples)), codec.DecoderOptions{})
			require.NoError(t, err)
			assert.Equal(t, f.Rates, d.Format().Rates)
			requireNear(t, samples, readRest(t, d), c.bound)

			if c.options.Target.Name() == "bitrate" {
				return
			}
			live, err := codec.NewPacketEncoder(f, c.options)
			require.NoError(t, err)
			receiver, err := codec.NewPacketDecoder(live.Header())
			require.NoError(t, err)
			for frames := range slices.Chunk(samples[:600*f.Channels], 25*f.Channels) {
				payload, err := live.Encode(nil, frames)
				require.NoError(t, err)
				got, err := receiver.Decode(nil, payload)
				require.NoError(t, err)
				requireNear(t, frames, got, c.bound)
			}
		})
	}
}

func TestASlowChannelCostsWhatItWouldAlone(t *testing.T) {
	lossless := codec.Options{Target: codec.Lossless()}
	f, samples := atRates(40_000, 1000, 130)
	file, apart := encodeAtRates(t, f, lossless, samples), 0
	for c := range 2 {
		var own []float64
		for i := c; i < len(samples); i += 2 {
			if !math.IsNaN(samples[i]) {
				own = append(own, samples[i])
			}
		}
		apart += len(encodeAtRates(t, codec.Format{Rate: 256, Channels: 1, Encoding: codec.Table}, lossless, own))
	}
	assert.Less(t, len(file), apart*102/100)

	d, err := codec.NewDecoder(bytes.NewReader(file), codec.DecoderOptions{})
	require.NoError(t, err)
	require.NoError(t, d.SeekFrame(33_333))
	requireNear(t, samples[2*33_333:], readRest(t, d), 0)
}

func TestWrongRatesAreRefused(t *testing.T) {
	f, _ := atRates(1, 2, 1)
	e, err := codec.NewEncoder(io.Discard, f, codec.Options{})
	require.NoError(t, err)
	require.ErrorContains(t, e.Write([]float64{1, 1, 2, 2}), "frame 1, channel 1: at its rate")
	for _, f.Rates = range [][]int{{}, {1}, {1, 0}, {1, 1<<30 + 1}} {
		_, err := codec.NewEncoder(io.Discard, f, codec.Options{})
		require.ErrorContains(t, err, "list of rates")
	}
}

func TestScanNotesLeavesTheDecoderWhereItWas(t *testing.T) {
	f, samples := atRates(20_000, 2, 1)
	file := encodeAtRates(t, f, codec.Options{Target: codec.Lossless()}, samples, codec.Note{Frame: 3, Text: "a"}, codec.Note{Frame: 19_000, Key: 7, Text: "b"})
	d, err := codec.NewDecoder(bytes.NewReader(file), codec.DecoderOptions{Threads: 1})
	require.NoError(t, err)
	n, err := d.Read(make([]float64, 10))
	require.NoError(t, err)
	var seen []string
	visit := func(frame int64, n codec.Note) { seen = append(seen, fmt.Sprint(frame, n.Key, n.Text)) }
	require.NoError(t, d.ScanNotes(visit))
	assert.Equal(t, []string{"3 0a", "19000 7b"}, seen)
	requireNear(t, samples[n:], readRest(t, d), 0)

	d, err = codec.NewDecoder(bytes.NewBuffer(file), codec.DecoderOptions{})
	require.NoError(t, err)
	require.ErrorIs(t, d.ScanNotes(visit), errors.ErrUnsupported)
	requireNear(t, samples, readRest(t, d), 0)
}

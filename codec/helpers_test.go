package codec_test

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
)

func pcm(rate float64, channels, bits int) codec.Format {
	return codec.Format{Rate: rate, Channels: channels, Encoding: codec.Integer, Bits: bits}
}

var telephone = pcm(8000, 1, 16)

// A path is one of the ways from samples to bytes and back.
type path func(t testing.TB, f codec.Format, o codec.Options, samples []float64) (decoded []float64, stats codec.Stats)

var paths = map[string]path{"file": viaFile, "pipe": viaPipe, "packets": viaPackets(160)}

func viaFile(t testing.TB, f codec.Format, o codec.Options, samples []float64) ([]float64, codec.Stats) {
	data, stats, err := tryEncode(f, o, samples, true)
	require.NoError(t, err)
	return decode(t, data), stats
}

func viaPipe(t testing.TB, f codec.Format, o codec.Options, samples []float64) ([]float64, codec.Stats) {
	data, stats, err := tryEncode(f, o, samples, false)
	require.NoError(t, err)
	return decode(t, data), stats
}

func viaPackets(frames int) path {
	return func(t testing.TB, f codec.Format, o codec.Options, samples []float64) (decoded []float64, _ codec.Stats) {
		e, d := packetPair(t, f, o)
		for chunk := range slices.Chunk(samples, frames*f.Channels) {
			packet, err := e.Encode(nil, chunk)
			if err == nil {
				decoded, err = d.Decode(decoded, packet)
			}
			if err != nil {
				require.NoError(t, err)
			}
		}
		return decoded, e.Stats()
	}
}

func packetPair(t testing.TB, f codec.Format, o codec.Options) (*codec.PacketEncoder, *codec.PacketDecoder) {
	e, err := codec.NewPacketEncoder(f, o)
	require.NoError(t, err)
	d, err := codec.NewPacketDecoder(e.Header())
	require.NoError(t, err)
	return e, d
}

func tryEncode(f codec.Format, o codec.Options, samples []float64, preview bool) ([]byte, codec.Stats, error) {
	var out bytes.Buffer
	e, err := codec.NewEncoder(&out, f, o)
	if err != nil {
		return nil, codec.Stats{}, err
	}
	if preview {
		err = e.Preview(samples)
	}
	err = cmp.Or(err, e.Write(samples), e.Close())
	return out.Bytes(), e.Stats(), err
}

func encode(t testing.TB, f codec.Format, o codec.Options, samples []float64) []byte {
	data, _, err := tryEncode(f, o, samples, true)
	require.NoError(t, err)
	return data
}

func decode(t testing.TB, data []byte) []float64 {
	samples, err := tryDecode(bytes.NewReader(data), codec.DecoderOptions{})
	require.NoError(t, err)
	return samples
}

func tryDecode(in io.Reader, o codec.DecoderOptions) ([]float64, error) {
	d, err := codec.NewDecoder(in, o)
	if err != nil {
		return nil, err
	}
	return readAll(d)
}

func readAll(d *codec.Decoder) (samples []float64, err error) {
	buffer := make([]float64, 5000)
	for {
		n, err := d.Read(buffer)
		if samples = append(samples, buffer[:n]...); errors.Is(err, io.EOF) {
			return samples, nil
		} else if err != nil {
			return samples, err
		}
	}
}

// snr and maxError leave out missing samples.
func snr(x, y []float64) float64 {
	var signal, noise float64
	for i := range x {
		if !math.IsNaN(x[i]) {
			signal, noise = signal+x[i]*x[i], noise+(x[i]-y[i])*(x[i]-y[i])
		}
	}
	if noise == 0 {
		return math.Inf(1)
	}
	return 10 * math.Log10(signal/noise)
}

func maxError(x, y []float64) (worst float64) {
	for i := range x {
		if !math.IsNaN(x[i]) && x[i] != y[i] {
			worst = max(worst, math.Abs(x[i]-y[i]))
		}
	}
	return worst
}

// requireSame compares bit patterns, with all NaNs alike.
func requireSame(t testing.TB, want, got []float64) {
	t.Helper()
	require.Equal(t, len(want), len(got), "samples")
	for i, x := range want {
		if math.Float64bits(x) != math.Float64bits(got[i]) && !(math.IsNaN(x) && math.IsNaN(got[i])) {
			require.Failf(t, "samples differ", "sample %d is %v, not %v", i, got[i], x)
		}
	}
}

func column(samples []float64, channel, channels int) (own []float64) {
	for i := channel; i < len(samples); i += channels {
		own = append(own, samples[i])
	}
	return own
}

func kbps(s codec.Stats, f codec.Format) float64 {
	return float64(s.Bytes) * 8 / 1000 / (float64(s.Frames) / f.Rate)
}

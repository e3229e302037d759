package repair

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

var (
	phone = codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}
	gauge = codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table}
	nan   = math.NaN()
)

type span struct{ start, end int }

// A memory is a Reader that gives at most step samples at a time, then err.
type memory struct {
	samples []float64
	step    int
	err     error
}

func from(samples []float64) *memory { return &memory{samples, len(samples), io.EOF} }

func (m *memory) Read(samples []float64) (int, error) {
	if len(m.samples) == 0 {
		return 0, m.err
	}
	n := copy(samples[:min(len(samples), m.step)], m.samples)
	m.samples = m.samples[n:]
	return n, nil
}

func drain(r Reader) (all []float64, err error) {
	buffer := make([]float64, 5000)
	for err == nil {
		var n int
		n, err = r.Read(buffer)
		all = append(all, buffer[:n]...)
	}
	return all, err
}

// filled runs x through a filler, and checks that the known samples are kept. The
// counts are those of the first channel.
func filled(t testing.TB, x []float64, f codec.Format, o FillOptions) ([]float64, ChannelFill) {
	t.Helper()
	filler, err := NewFiller(from(x), f, o)
	require.NoError(t, err)
	y, err := drain(filler)
	require.Equal(t, io.EOF, err)
	require.Len(t, y, len(x))
	for i, v := range x {
		if !math.IsNaN(v) && math.Float64bits(v) != math.Float64bits(y[i]) {
			require.Failf(t, "a known sample changed", "sample %d went from %g to %g", i, v, y[i])
		}
	}
	return y, filler.Stats().Channels[0]
}

func generate(n int, sample func(t float64) float64) []float64 {
	x := make([]float64, n)
	for t := range x {
		x[t] = sample(float64(t))
	}
	return x
}

func chord(n int) []float64 {
	return generate(n, func(t float64) float64 { return math.Round(8000*math.Sin(t/5) + 3000*math.Sin(t/1.7+1)) })
}

// scatter loses each sample with the given probability.
func scatter(x []float64, loss float64) []float64 {
	random, y := rand.New(rand.NewPCG(1, 2)), slices.Clone(x)
	for i := range y {
		if random.Float64() < loss {
			y[i] = nan
		}
	}
	return y
}

func without(x []float64, gaps ...span) []float64 {
	y := slices.Clone(x)
	for _, gap := range gaps {
		for t := gap.start; t < gap.end; t++ {
			y[t] = nan
		}
	}
	return y
}

func snr(x, y []float64) float64 {
	var signal, noise float64
	for i, v := range x {
		signal += v * v
		noise += (v - y[i]) * (v - y[i])
	}
	return 10 * math.Log10(signal/noise)
}

// steepest returns the largest step from one sample to the next.
func steepest(x []float64) (step float64) {
	for t := 1; t < len(x); t++ {
		step = max(step, math.Abs(x[t]-x[t-1]))
	}
	return step
}

func rms(x, y []float64) float64 { return floats.Distance(x, y, 2) / math.Sqrt(float64(len(x))) }

func readSignal(t testing.TB, path string) (codec.Format, []float64) {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	reader, err := signalfile.NewReader(bytes.NewReader(content), signalfile.ReadOptions{})
	require.NoError(t, err)
	samples, err := reader.ReadAll()
	require.NoError(t, err)
	return reader.Format(), samples
}

func channelOf(samples []float64, f codec.Format, channel int) []float64 {
	return generate(len(samples)/f.Channels, func(t float64) float64 { return samples[int(t)*f.Channels+channel] })
}

// interleave returns some channels as one signal, in a format like f.
func interleave(f codec.Format, channels ...[]float64) (codec.Format, []float64) {
	f.Channels = len(channels)
	return f, generate(len(channels)*len(channels[0]), func(i float64) float64 { return channels[int(i)%f.Channels][int(i)/f.Channels] })
}

// filledBeside returns x filled as the first of some channels.
func filledBeside(t testing.TB, f codec.Format, x []float64, others ...[]float64) ([]float64, ChannelFill) {
	t.Helper()
	f, all := interleave(f, append([][]float64{x}, others...)...)
	y, stats := filled(t, all, f, FillOptions{})
	return channelOf(y, f, 0), stats
}

func (s span) of(x []float64) []float64 { return x[s.start:s.end] }

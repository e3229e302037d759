package bench

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/demo"
	"github.com/nutc/nutc/internal/dev/shared"
)

func quietly(string, int, int) {}

// sample returns the start of the built-in speech.
func sample(t *testing.T, name string, frames int) *Signal {
	t.Helper()
	s, err := Load(name, bytes.NewReader(demo.WAV), signalfile.ReadOptions{})
	require.NoError(t, err)
	return s.head(frames)
}

func sourcesOf(signals ...*Signal) (sources []Source) {
	for _, s := range signals {
		sources = append(sources, func() (*Signal, error) { return s, nil })
	}
	return sources
}

func readings(t *testing.T) *Signal {
	t.Helper()
	s, err := Load("log.csv", strings.NewReader("time_s,a,b\n0,1.5,900\n1,,901\n2,2.5,905\n3,1.0,903\n"), signalfile.ReadOptions{})
	require.NoError(t, err)
	return s
}

func meanOf(t *testing.T, r *Report, family, setting string) *Figures {
	t.Helper()
	i := slices.IndexFunc(r.Results, func(x Result) bool { return x.Family == family && x.Setting == setting })
	require.GreaterOrEqual(t, i, 0, "%s %s", family, setting)
	require.NotNil(t, r.Results[i].Mean, "%s %s: %v", family, setting, r.Results[i].Skipped)
	return r.Results[i].Mean
}

func TestFiguresFollowTheirDefinitions(t *testing.T) {
	// Four segments: at 20 dB, exact, at −20 dB, and too quiet to count.
	level := func(values ...float64) (samples []float64) {
		for _, v := range values {
			samples = append(samples, slices.Repeat([]float64{v}, 160)...)
		}
		return samples
	}
	s := &Signal{File: File{Rate: 8000, Channels: 1, Frames: 640}, Samples: level(100, 100, 100, 1)}
	f := figuresOf(s, outcome{decoded: level(90, 100, 1100, 0), bytes: 160, sent: 64, encode: 6400})
	assert.InDelta(t, (20+60-10)/3.0, float64(f.SegmentalSNR), 1e-9)
	assert.InDelta(t, 10*math.Log10(30001.0/1000101), float64(f.SNR), 1e-9)
	assert.Equal(t, []Number{16, 2, 1000, 0.1, 10}, []Number{f.Kbps, f.BitsPerSample, f.MaxError, f.Sent, f.Encode})
}

func TestFiguresAgreeWithTheEncoders(t *testing.T) {
	for _, s := range []*Signal{sample(t, "", 8000), readings(t)} {
		o := codec.Options{Target: codec.SNR(10)}
		var stream bytes.Buffer
		want, err := encode(&stream, s, o)
		require.NoError(t, err)
		got, err := ours("", o).measure(t.Context(), s, "")
		require.NoError(t, err)
		assert.InDelta(t, want.SNR, float64(got.SNR), 1e-6)
		assert.InDelta(t, want.SegmentalSNR, float64(got.SegmentalSNR), 0.01)
		assert.InDelta(t, want.MaxError, float64(got.MaxError), 1e-9)
	}
}

func TestSweepRunsEverySystemAndMakesAPage(t *testing.T) {
	t.Setenv("PATH", "")
	const name = "<script>\x1b.wav"
	sources := sourcesOf(sample(t, name, 2400))
	report, err := Sweep(t.Context(), sources, quietly)
	require.NoError(t, err)
	for _, result := range report.Results {
		assert.Empty(t, result.Skipped, "%s %s", result.Family, result.Setting)
	}
	assert.GreaterOrEqual(t, meanOf(t, report, bestFamily, "--snr 30").SNR, Number(30))
	assert.Zero(t, meanOf(t, report, residualFamily, "--lossless").MaxError)
	assert.InDelta(t, 4.25, float64(meanOf(t, report, g726Family, "--bits 4").BitsPerSample), 0.25, "with its container")

	var text, page strings.Builder
	require.NoError(t, report.WriteText(&text))
	assert.Contains(t, text.String(), "Not on the PATH, so not compared: ffmpeg")
	assert.NotContains(t, text.String(), "\x1b")

	require.NoError(t, report.WriteHTML(t.Context(), &page, sources[0]))
	assert.NotContains(t, page.String(), "<script")
	assert.Equal(t, 3, strings.Count(page.String(), `<img src="data:image/svg`))
	assert.Equal(t, 11, strings.Count(page.String(), `<audio controls src="data:audio/wav`))
	assert.Equal(t, 14, strings.Count(page.String(), "src="), "nothing comes from elsewhere")

	data, err := json.Marshal(report)
	require.NoError(t, err)
	assert.Contains(t, string(data), `"snr_db":null`)
}

func TestATableWithColumnsKeptExactlyHasAPictureOfWhatIsSent(t *testing.T) {
	s := readings(t)
	s.Format.Exact = make([]bool, s.Channels)
	figure, err := sentChart(s)
	require.NoError(t, err)
	assert.Len(t, figure.Panels, 2)
}

func TestASystemThatSkipsAFileHasNoMean(t *testing.T) {
	systems := []System{ours(g726Family, codec.Options{Mode: codec.G726, Bits: 4}), ours(residualFamily, codec.Options{Target: codec.Lossless()})}
	report, err := measure(t.Context(), sourcesOf(sample(t, "speech", 800), readings(t)), systems, quietly)
	require.NoError(t, err)
	assert.Nil(t, report.Results[0].Mean)
	assert.Len(t, report.Results[0].Runs, 1)
	assert.Contains(t, report.notes()[0], "Left out for log.csv: g726")
	runs := report.Results[1].Runs
	assert.Equal(t, (runs[0].Kbps+runs[1].Kbps)/2, report.Results[1].Mean.Kbps)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = measure(cancelled, sourcesOf(readings(t)), systems, quietly)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestMarkedSamplesAreThoseThatWereSent(t *testing.T) {
	s := sample(t, "", 2000)
	o := codec.Options{Mode: codec.Flagged, Target: codec.MaxError(500)}
	decoded, sent, err := transmit(s.wavFormat(), o, s.Samples)
	require.NoError(t, err)
	assert.InDeltaSlice(t, s.Samples, decoded, 500)
	whole, err := ours("", o).roundTrip(t.Context(), s, "")
	require.NoError(t, err)
	assert.InEpsilon(t, whole.sent, len(slices.DeleteFunc(sent, func(s bool) bool { return !s })), 0.02)
}

func TestPeers(t *testing.T) {
	for _, tool := range []string{"ffmpeg", "wavpack", "flac"} {
		shared.Tool(t, tool)
	}
	systems := append(losslessPeers(), g726System(3), opusSystem(2))
	report, err := measure(t.Context(), sourcesOf(sample(t, "", 16001)), systems, quietly)
	require.NoError(t, err)
	assert.Zero(t, meanOf(t, report, flacFamily, "-8").MaxError)
	assert.Zero(t, meanOf(t, report, wavpackFamily, "-hh -x6").MaxError)
	for kbps, f := range map[float64]*Figures{24: meanOf(t, report, ffmpegG726Family, "24 kbit/s"), 16: meanOf(t, report, opusFamily, "2 bit/sample")} {
		assert.InEpsilon(t, kbps, float64(f.Kbps), 0.25)
		assert.Greater(t, f.SNR, Number(12))
	}
}

func TestAlignedUndoesADelay(t *testing.T) {
	random, s := rand.New(rand.NewPCG(1, 0)), &Signal{File: File{Rate: 8000, Channels: 2}}
	for range 1000 {
		s.Samples = append(s.Samples, random.NormFloat64())
	}
	assert.Equal(t, s.Samples, aligned(s, slices.Concat(make([]float64, 14), s.Samples)))
	assert.Equal(t, s.Samples[6:], aligned(s, s.Samples[6:])[6:])
}

func TestOpusPayloadLeavesOutHeadersAndFraming(t *testing.T) {
	page := func(segments ...byte) []byte {
		body := 0
		for _, size := range segments {
			body += int(size)
		}
		return slices.Concat(make([]byte, 26), []byte{byte(len(segments))}, segments, make([]byte, body))
	}
	assert.EqualValues(t, 40+255+7, opusPayload(slices.Concat(page(19), page(255, 30), page(40, 255), page(7))))
}

func TestLoadStopsAtTheLimit(t *testing.T) {
	raw := signalfile.ReadOptions{Raw: "u8", Rate: 8000, Channels: 3}
	s, err := Load("long", bytes.NewReader(make([]byte, 3*MaxSamples)), raw)
	require.NoError(t, err)
	assert.True(t, s.Cut)
	assert.Equal(t, MaxSamples/3, s.Frames)
}

func TestAnySoundIsComparedAsTelephoneSpeech(t *testing.T) {
	t.Setenv("PATH", "")
	raw, err := binary.Append(nil, binary.LittleEndian, floats.ScaleTo(make([]float64, 1600), 1.0/(1<<15), sample(t, "", 1600).Samples))
	require.NoError(t, err)
	wide, err := Load("wide", bytes.NewReader(raw), signalfile.ReadOptions{Raw: "f64le", Rate: 16000, Channels: 2})
	require.NoError(t, err)
	assert.Equal(t, File{Name: "wide", Rate: 8000, Channels: 1, Frames: 400, telephone: true}, wide.Telephone().File)
	assert.ErrorContains(t, wide.SuitsThePapers(), "a second or more")
	assert.ErrorContains(t, readings(t).SuitsThePapers(), "speech and music")

	report, err := ComparePeers(t.Context(), sourcesOf(wide), Race{}, quietly)
	require.NoError(t, err)
	assert.LessOrEqual(t, meanOf(t, report, residualFamily, "--bitrate 32").Kbps, Number(32))
	assert.InDelta(t, 4, float64(meanOf(t, report, residualFamily, "--max-error 5").MaxError), 1, "in steps of 16-bit PCM")
}

package interop

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/shared"
)

// feed runs a command with a pipe for its standard input, and requires status 0.
func feed(t *testing.T, input string, cmd *exec.Cmd) result {
	t.Helper()
	cmd.Stdin = strings.NewReader(input)
	r := run(t, cmd)
	require.Zero(t, r.status, "%q: %s", cmd.Args, r.stderr)
	return r
}

// throughPipes encodes a file's content with the given flags, and decodes it.
func throughPipes(t *testing.T, content string, flags ...string) string {
	t.Helper()
	encoded := feed(t, content, nutc(t, "encoder", append([]string{"-"}, flags...)...))
	return feed(t, encoded.stdout, nutc(t, "decoder", "-")).stdout
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

// parseSignal reads a file's content as from a pipe.
func parseSignal(t *testing.T, content string) (codec.Format, []float64) {
	t.Helper()
	r, err := signalfile.NewReader(bytes.NewBufferString(content), signalfile.ReadOptions{})
	require.NoError(t, err)
	samples, err := r.ReadAll()
	require.NoError(t, err)
	return r.Format(), samples
}

func fullScale(f codec.Format) float64 {
	switch f.Encoding {
	case codec.Integer:
		return float64(int64(1) << (f.Bits - 1))
	case codec.MuLaw, codec.ALaw:
		return 1 << 15
	default:
		return 1
	}
}

// asS32 returns a file's samples at the top of 32-bit words, clipped.
func asS32(t *testing.T, content string) string {
	t.Helper()
	f, samples := parseSignal(t, content)
	var words []byte
	for _, v := range samples {
		words = binary.LittleEndian.AppendUint32(words, uint32(int32(max(-1<<31, min(v/fullScale(f)*(1<<31), 1<<31-1)))))
	}
	return string(words)
}

func TestEveryWAVVariant(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("starts 150 processes")
	}
	dir := t.TempDir()
	require.NoError(t, exec.Command(shared.Tool(t, "python3"), shared.Path(t, "tools/make-wav-variants.py"), dir).Run())
	rows := strings.Split(strings.TrimSpace(contentOf(t, filepath.Join(dir, "index.tsv"))), "\n")[1:]
	require.Len(t, rows, 73)
	for _, row := range rows {
		fields := strings.Split(row, "\t")
		stem, shape, expectation := filepath.Join(dir, fields[0]), strings.Join(fields[1:5], " "), fields[5]
		t.Run(fields[0], func(t *testing.T) {
			t.Parallel()
			encoded := run(t, nutc(t, "encoder", stem+".wav", "--lossless"))
			if expectation == "refuse" {
				assert.Equal(t, 1, encoded.status)
				assert.Regexp(t, "IMA ADPCM|24-bit PCM in 4-byte slots", encoded.stderr)
				assert.NoFileExists(t, stem+".nutc")
				return
			}
			require.Zero(t, encoded.status, encoded.stderr)
			assert.Equal(t, expectation == "warn", strings.Count(encoded.stderr, "\n") > 1, encoded.stderr)
			assert.NotContains(t, succeed(t, "decoder", stem+".nutc", "-o", stem+".out.wav").stderr, "decoder:")
			decoded := contentOf(t, stem+".out.wav")
			f, samples := parseSignal(t, decoded)
			assert.Equal(t, shape, fmt.Sprint(f.Rate, f.Channels, max(f.Bits, 8), len(samples)/f.Channels))
			assert.True(t, asS32(t, decoded) == contentOf(t, stem+".s32"), "the samples differ")
			_, piped := parseSignal(t, contentOf(t, stem+".wav"))
			assert.True(t, slices.Equal(piped, samples), "a pipe gives the same, and peaks beyond full scale are kept")
		})
	}
}

// sweep returns a WAV file of 4,099 frames.
func sweep(t *testing.T, f codec.Format) string {
	t.Helper()
	var samples []float64
	for i := range 4099 * f.Channels {
		v := math.Round(100*math.Sin(float64(i*i)/1e5)) / 128 // every layout holds these
		samples = append(samples, v*fullScale(f))
	}
	var file bytes.Buffer
	w, err := signalfile.NewWriter(&file, signalfile.WAV, f, signalfile.WriteOptions{Frames: 4099})
	require.NoError(t, err)
	require.NoError(t, w.Write(samples))
	require.NoError(t, w.Close())
	return file.String()
}

func TestOtherProgramsReadWhatWeWrite(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("starts ffmpeg many times")
	}
	ffmpeg, sox, flac := shared.Tool(t, "ffmpeg"), shared.Tool(t, "sox"), shared.Tool(t, "flac")
	for _, f := range []codec.Format{
		{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 8},
		{Rate: 24000, Channels: 2, Encoding: codec.Integer, Bits: 16},
		{Rate: 96000, Channels: 1, Encoding: codec.Integer, Bits: 20},
		{Rate: 48000, Channels: 6, Encoding: codec.Integer, Bits: 24},
		{Rate: 100001, Channels: 2, Encoding: codec.Float, Bits: 32},
		{Rate: 8000, Channels: 1, Encoding: codec.MuLaw},
	} {
		t.Run(fmt.Sprint(f.Encoding, f.Bits, "x", f.Channels), func(t *testing.T) {
			t.Parallel()
			original := sweep(t, f)
			want, encoded := asS32(t, original), feed(t, original, nutc(t, "encoder", "-", "--lossless")).stdout
			for _, kind := range []string{"wav", "flac"} {
				path := filepath.Join(t.TempDir(), "out."+kind)
				feed(t, encoded, nutc(t, "decoder", "-", "-o", path))
				readers := []*exec.Cmd{exec.Command(ffmpeg, "-v", "error", "-i", path, "-f", "s32le", "-")}
				if f.Bits%8 == 0 { // sox has no 20-bit samples
					readers = append(readers, exec.Command(sox, path, "-t", "s32", "-L", "-"))
				}
				for _, reader := range readers {
					assert.True(t, feed(t, "", reader).stdout == want, "%q", reader.Args)
				}
				if kind == "flac" {
					feed(t, "", exec.Command(flac, "--test", "--warnings-as-errors", path))
				} else if f.Encoding == codec.Integer { // flac takes no others
					theirs := feed(t, "", exec.Command(flac, "-8", "--stdout", path)).stdout
					assert.True(t, asS32(t, throughPipes(t, theirs, "--lossless")) == want, "through flac and back")
				}
			}
		})
	}
}

func TestFloatPeaksSurviveEveryLossyTarget(t *testing.T) {
	t.Parallel()
	var raw []byte
	for i := range 8000 {
		raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(1.5*math.Sin(float64(i)/9))))
	}
	for _, target := range []string{"--snr=40", "--seg-snr=40", "--max-error=0.001", "--bitrate=32"} {
		decoded, peak := []byte(throughPipes(t, string(raw), "--raw=f32le", "--rate=8000", target)), float32(0)
		require.Len(t, decoded, len(raw))
		for ; len(decoded) > 0; decoded = decoded[4:] {
			peak = max(peak, math.Float32frombits(binary.LittleEndian.Uint32(decoded)))
		}
		assert.InDelta(t, 1.5, peak, 0.05, target)
	}
	assert.True(t, throughPipes(t, string(raw), "--raw=f32le", "--rate=8000", "--lossless") == string(raw))
}

func TestECGTableTakesHalfOfXZ(t *testing.T) {
	t.Parallel()
	table := contentOf(t, shared.Path(t, "corpus/sensors/ecg-mitdb-100.csv"))
	encoded := feed(t, table, nutc(t, "encoder", "-", "--lossless")).stdout
	assert.True(t, feed(t, encoded, nutc(t, "decoder", "-")).stdout == table, "it comes back byte for byte")
	assert.LessOrEqual(t, 2*len(encoded), len(feed(t, table, exec.Command(shared.Tool(t, "xz"), "-9")).stdout))
}

func TestLossyTableKeepsItsFormAndItsBounds(t *testing.T) {
	t.Parallel()
	table := "Kessel 2\r\nDruck;Zeit;Temperatur\r\nhPa;;°C\r\n"
	for i := range 600 {
		pressure := strconv.FormatFloat(1000+3*math.Sin(float64(i)/30), 'f', 2, 64)
		if i%50 == 7 {
			pressure = ""
		}
		row := fmt.Sprintf("%s;2024-03-01 10:%02d:%02d,%03d;%.3f\r\n", pressure, i/60, i%60, i*i%97, 20+math.Cos(float64(i)/11))
		table += strings.ReplaceAll(row, ".", ",")
	}
	assert.Equal(t, table, throughPipes(t, table, "--lossless"))

	decoded := throughPipes(t, table, "--max-error=0.01", "--max-error=Druck=0.5")
	assert.Regexp(t, `^Kessel 2\r\nDruck;Zeit;Temperatur\r\nhPa;;°C\r\n((\d+,\d\d)?;2024-03-01 [\d:,]{12};\d+,\d{3}\r\n)+$`, decoded)
	_, want := parseSignal(t, table)
	_, got := parseSignal(t, decoded)
	var worst [3]float64
	for i := range want {
		require.Equal(t, math.IsNaN(want[i]), math.IsNaN(got[i]))
		if !math.IsNaN(want[i]) {
			worst[i%3] = max(worst[i%3], math.Abs(want[i]-got[i]))
		}
	}
	assert.Zero(t, worst[0], "time")
	assert.InDelta(t, 0.3, worst[1], 0.2+1e-9, "pressure")
	assert.LessOrEqual(t, worst[2], 0.01+1e-9, "temperature")
}

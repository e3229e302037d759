//go:build long

package interop

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/dev/shared"
)

// A trip is what happened to a file on its way through both programs.
type trip struct{ bitsPerSample, kbps, snr, maxError float64 }

func throughBoth(t *testing.T, path string, flags ...string) trip {
	packed, unpacked := filepath.Join(t.TempDir(), "x.nutc"), filepath.Join(t.TempDir(), "x.wav")
	var summary cli.Summary
	report := succeed(t, "encoder", append(flags, path, "-o", packed, "--json")...).stdout
	require.NoError(t, json.Unmarshal([]byte(report), &summary))
	succeed(t, "decoder", packed, "-o", unpacked)

	f, x := loadSignal(t, path)
	g, y := loadSignal(t, unpacked)
	f.Metadata, g.Metadata = nil, nil // more than two channels gain an extensible header
	require.Equal(t, f, g)
	require.Equal(t, len(x), len(y))
	var signal, noise, worst float64
	for i := range x {
		signal, noise, worst = signal+x[i]*x[i], noise+(x[i]-y[i])*(x[i]-y[i]), max(worst, math.Abs(x[i]-y[i]))
	}
	info, err := os.Stat(packed)
	require.NoError(t, err)
	require.Equal(t, info.Size(), summary.Bytes)
	require.Equal(t, worst, summary.MaxError)
	bits := 8 * float64(info.Size()) / float64(len(x))
	return trip{bits, bits * f.Rate * float64(f.Channels) / 1000, 10 * math.Log10(signal/noise), worst}
}

func TestLongDefaultPresetReachesItsSpeechTargets(t *testing.T) {
	t.Parallel()
	files := shared.Glob(t, "corpus/speech8k", "*.wav")
	for kbps, least := range map[float64]float64{8: 19, 16: 31, 24: 40, 32: 47.6} {
		var mean float64
		for _, path := range files {
			r := throughBoth(t, path, "--bitrate", fmt.Sprint(kbps))
			assert.InDelta(t, 0.99*kbps, r.kbps, 0.01*kbps+1e-9, path)
			mean += r.snr / float64(len(files))
		}
		assert.GreaterOrEqual(t, mean, least, "at %g kbit/s", kbps)
	}
}

func TestLongEveryRecordingKeepsItsSNRAndBeatsFLAC(t *testing.T) {
	t.Parallel()
	flac := shared.Tool(t, "flac")
	for _, path := range shared.Glob(t, "corpus", "*/*.wav") {
		assert.InDelta(t, 30.15, throughBoth(t, path, "--snr", "30").snr, 0.15, path)
		exact := throughBoth(t, path, "--lossless")
		assert.Zero(t, exact.maxError, path)
		if f, x := loadSignal(t, path); f.Channels <= 8 {
			theirs := run(t, exec.Command(flac, "-8", "--no-padding", "--silent", "--stdout", path)).stdout
			assert.Less(t, exact.bitsPerSample, 8*float64(len(theirs))/float64(len(x)), path)
		}
	}
}

func TestLongBoundedErrorIsNearTheIdealCodeLength(t *testing.T) {
	t.Parallel()
	for name, ideal := range map[string][3]float64{
		"sensors/ecg-mitdb-100.wav":  {1.81, 1.26, 0.43},
		"sensors/ecg-ptb-12lead.wav": {3.68, 2.67, 1.35},
		"speech8k/libri-198.wav":     {6.41, 5.29, 3.54},
	} {
		for i, bound := range []float64{2, 5, 20} {
			r := throughBoth(t, shared.Path(t, "corpus/"+name), "--max-error", fmt.Sprint(bound))
			assert.Equal(t, bound, r.maxError)
			assert.Less(t, r.bitsPerSample, 1.05*ideal[i], "%s within %g", name, bound)
		}
	}
}

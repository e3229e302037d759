package best

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/go-audio/wav"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
)

func recording(t *testing.T, name string) signal {
	t.Helper()
	if testing.Short() {
		t.Skip("the corpus takes some seconds")
	}
	file, err := os.ReadFile(shared.Path(t, "corpus/"+name+".wav"))
	require.NoError(t, err)
	pcm, err := wav.NewDecoder(bytes.NewReader(file)).FullPCMBuffer()
	require.NoError(t, err)

	s := signal{rate: float64(pcm.Format.SampleRate), bits: pcm.SourceBitDepth}
	s.channels = make([][]int32, pcm.Format.NumChannels)
	for i, x := range pcm.Data {
		s.channels[i%len(s.channels)] = append(s.channels[i%len(s.channels)], int32(x))
	}
	return s
}

// measure codes a recording block by block. It returns the bits per sample, with
// an allowance for the container, and the SNR in decibels.
func measure(t *testing.T, s signal, step float64, bounded bool) (bits, snr float64) {
	t.Helper()
	const perFile, perBlock, perTrack = 100, 25, 4
	size, blockFrames := perFile, BlockFrames(s.rate, len(s.channels))
	outputs, silence := make([][]int32, len(s.channels)), make([][]int32, len(s.channels))
	for from := 0; from < s.frames(); from += blockFrames {
		block := encode(t, New(s.config()), s, []call{{from, min(from+blockFrames, s.frames()), step, bounded}})
		size += block.bytes() + perBlock + perTrack*len(s.channels)
		for n, output := range block.outputs {
			outputs[n], silence[n] = append(outputs[n], output...), append(silence[n], make([]int32, len(output))...)
		}
	}
	requireBounds(t, s, s.whole(step, bounded), outputs)
	return float64(8*size) / float64(s.frames()*len(s.channels)), 10 * math.Log10(s.squaredError(silence)/s.squaredError(outputs))
}

// speechSteps are steps at which each recording just fits 8 and 32 kbit/s, the
// ends of the range. They stand in for rate control, which takes several passes.
var speechSteps = map[string][2]float64{
	"itu-p501-am": {199, 6.7},
	"itu-p501-en": {304, 11.1},
	"itu-voice":   {346, 19.5},
	"libri-198":   {350, 20.8},
	"libri-3436":  {575, 28},
	"libri-5703":  {805, 41.3},
}

func TestSpeechQuality(t *testing.T) {
	for k, goal := range []struct{ kbps, snr float64 }{{8, 23.5}, {32, 51}} {
		t.Run(fmt.Sprint(goal.kbps, " kbps"), func(t *testing.T) {
			t.Parallel()
			var mean float64
			for name, steps := range speechSteps {
				bits, snr := measure(t, recording(t, "speech8k/"+name), steps[k], false)
				assert.LessOrEqual(t, 8*bits, goal.kbps, name)
				mean += snr / float64(len(speechSteps))
			}
			assert.Greater(t, mean, goal.snr)
		})
	}
}

// The limits are in bits per sample. At an error of 0 they are the sizes of
// `wavpack -hh -x6`, or 4.5 for the twelve leads. At the others they are the
// lesser of SZ3's size and that of a plain adaptive lattice.
func TestSizes(t *testing.T) {
	for name, limits := range map[string]map[float64]float64{
		"speech8k/itu-p501-am":   {0: 7.34},
		"speech8k/libri-198":     {0: 9.09, 2: 6.41, 5: 5.29, 20: 3.54},
		"speech16k/itu-p501-en":  {0: 7.18},
		"music/flac-01":          {0: 6.98},
		"music/flac-10":          {0: 6.76},
		"music/flac-16":          {0: 8.33},
		"music/flac-18":          {0: 7.92},
		"music/flac-28-96k24":    {0: 16.20},
		"sensors/ecg-mitdb-100":  {0: 3.94, 2: 1.81, 5: 1.12, 20: 0.40},
		"sensors/ecg-ptb-12lead": {0: 4.5, 2: 3.68, 5: 2.67, 20: 1.35},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := recording(t, name)
			for maxError, limit := range limits {
				bits, _ := measure(t, s, 2*maxError+1, true)
				assert.Less(t, bits, limit, "at an error of %g", maxError)
			}
		})
	}
}

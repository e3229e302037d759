package papers

import (
	"bytes"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/shared"
)

func telephoneSpeech(t *testing.T) (speech [][]float64) {
	t.Helper()
	if testing.Short() {
		t.Skip("codes the whole corpus")
	}
	for _, path := range shared.Glob(t, "corpus/speech8k", "*.wav") {
		wav, err := os.ReadFile(path)
		require.NoError(t, err)
		r, err := signalfile.NewReader(bytes.NewReader(wav), signalfile.ReadOptions{})
		require.NoError(t, err)
		samples, err := r.ReadAll()
		require.NoError(t, err)
		speech = append(speech, samples)
	}
	return speech
}

func TestFlaggedHalvesThePCMRate(t *testing.T) {
	speech := telephoneSpeech(t)
	pcm, err := transmit(speech, codec.Options{Mode: codec.PCM, Bits: 5})
	require.NoError(t, err)
	flagged, err := transmit(speech, codec.Options{Mode: codec.Flagged, Target: codec.SNR(19.7)})
	require.NoError(t, err)
	t.Logf("pcm %+.3v, flagged %+.3v", pcm, flagged)
	assert.InDelta(t, 19.5, pcm.snr, 0.5)
	assert.InDelta(t, 40.25, pcm.kbps, 0.25)
	assert.InDelta(t, 19.8, flagged.snr, 0.1)
	assert.Less(t, flagged.kbps, 12.5)
}

func TestADPCMBeatsG726WhoseNoiseIsOverload(t *testing.T) {
	speech := telephoneSpeech(t)
	for bits := 3; bits <= 5; bits++ {
		g726, err := plainG726(speech, bits)
		require.NoError(t, err)
		ours, err := transmit(speech, codec.Options{Mode: codec.ADPCM, Bits: bits})
		require.NoError(t, err)
		t.Logf("%d bits: G.726 %+.3v, adpcm %+.3v", bits, g726, ours)
		assert.Less(t, ours.kbps, 0.8*8*float64(bits))
		assert.Greater(t, ours.snr, g726.snr+3)
		assert.Less(t, g726.topSamples, 0.1)
		assert.Greater(t, g726.topNoise, 0.5)
	}
}

func TestNonUniformTransmissionBearsOutItsNotes(t *testing.T) {
	tables, err := NonUniformTransmission([][]float64{telephoneSpeech(t)[0][:16000]})
	require.NoError(t, err)
	require.Len(t, tables, 8)
	const sent, snr, kbps, fixed, codes = 0, 1, 2, 3, 4
	for i, table := range tables {
		assert.Equal(t, fmt.Sprintf("Zgheib 2007, Table 5.%d", i+1), table.Source)
		first, last := table.Rows[0].Cells, table.Rows[len(table.Rows)-1].Cells
		assert.Less(t, last[kbps].Ours, first[kbps].Ours, table)
		assert.Less(t, last[kbps].Ours, last[fixed].Ours, table)
		assert.Less(t, last[codes].Ours, last[fixed].Ours, table)
		switch i + 1 {
		case 3, 4:
			assert.GreaterOrEqual(t, last[snr].Ours, last[snr].Theirs, table)
			assert.Less(t, last[sent].Ours, last[sent].Theirs, table)
		case 5:
			assert.InDelta(t, first[snr].Ours, last[snr].Ours, 2, table)
		default:
			assert.Greater(t, last[snr].Ours, first[snr].Ours+3, table)
		}
	}
	_, err = NonUniformTransmission(nil)
	assert.ErrorContains(t, err, "no speech")
}

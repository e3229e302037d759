//go:build long

package bench

import (
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/shared"
)

func recordings(t *testing.T, folder, pattern string) (signals []*Signal) {
	for _, path := range shared.Glob(t, "corpus/"+folder, pattern) {
		file, err := os.Open(path)
		require.NoError(t, err)
		s, err := Load(path, file, signalfile.ReadOptions{})
		require.NoError(t, err)
		require.NoError(t, file.Close())
		signals = append(signals, s)
	}
	return signals
}

func meanOver(t *testing.T, signals []*Signal, system System) *Figures {
	report, err := measure(t.Context(), sourcesOf(signals...), []System{system}, quietly)
	require.NoError(t, err)
	m := meanOf(t, report, system.Family, system.Setting)
	t.Logf("%s %s: %.1f kbit/s, ESTOI %.4f, SNR %.1f (%.1f) dB", system.Family, system.Setting, m.Kbps, m.ESTOI, m.SNR, m.SegmentalSNR)
	return m
}

func atRate(kbps float64, preset codec.Preset, tune codec.Tuning) System {
	return ours(string(preset)+" "+string(tune), codec.Options{Target: codec.Bitrate(kbps), Preset: preset, Tune: tune})
}

func TestLongTunedSpeechIsMoreIntelligibleThanOpus(t *testing.T) {
	shared.Tool(t, "ffmpeg")
	speech := recordings(t, "speech8k", "*.wav")
	for kbps, least := range map[float64][2]Number{8: {0.910, 0.940}, 12: {0.962, 0.973}, 16: {0.981, 0.988}, 24: {0.994, 0.996}} {
		tuned := meanOver(t, speech, atRate(kbps, "", codec.Listening))
		assert.GreaterOrEqual(t, tuned.ESTOI, least[0], kbps)
		assert.Greater(t, tuned.ESTOI, meanOver(t, speech, opusVoiceSystem(kbps/8)).ESTOI, kbps)
		assert.Greater(t, tuned.SNR, meanOver(t, speech, atRate(kbps, "", "")).SNR-6, kbps)
		assert.GreaterOrEqual(t, meanOver(t, speech, atRate(kbps, codec.BestPreset, codec.Listening)).ESTOI, least[1], kbps)
	}
	wide := recordings(t, "speech16k", "*.wav")
	assert.Greater(t, meanOver(t, wide, tunedSystem(1.5)).ESTOI, meanOver(t, wide, opusVoiceSystem(1.5)).ESTOI)
}

func TestLongTuningDoesMusicNoHarm(t *testing.T) {
	for _, s := range recordings(t, "music", "flac-[01]*.wav") {
		music := []*Signal{s}
		tuned, plain := meanOver(t, music, atRate(128, "", codec.Listening)), meanOver(t, music, atRate(128, "", ""))
		assert.Greater(t, tuned.SegmentalSNR, plain.SegmentalSNR, s.Name)
	}
}

func TestLongTheBetterPresetGains(t *testing.T) {
	speech := recordings(t, "speech8k", "*.wav")
	assert.Greater(t, meanOver(t, speech, atRate(16, codec.BetterPreset, "")).SNR, meanOver(t, speech, atRate(16, "", "")).SNR+1.3)
}

func TestLongALiveRateIsSpentWell(t *testing.T) {
	speech := recordings(t, "speech8k", "*.wav")
	live := func(o codec.Options) (snr float64) {
		for _, s := range speech {
			e, err := codec.NewPacketEncoder(s.Format, o)
			require.NoError(t, err)
			for packet := range slices.Chunk(s.Samples, 160) {
				_, err = e.Encode(nil, packet)
				require.NoError(t, err)
			}
			snr += e.Stats().SNR / float64(len(speech))
		}
		return snr
	}
	for kbps, least := range map[float64][2]float64{16: {23.9, 28}, 24: {32.7, 37}, 32: {39.8, 45}} {
		assert.GreaterOrEqual(t, live(codec.Options{Target: codec.Bitrate(kbps)}), least[0], kbps)
		assert.GreaterOrEqual(t, live(codec.Options{Target: codec.Bitrate(kbps), Burst: new(time.Second)}), least[1], kbps)
	}
}

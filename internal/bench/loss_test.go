package bench

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/demo"
	"github.com/nutc/nutc/internal/dev/shared"
	"github.com/nutc/nutc/internal/estoi"
	"github.com/nutc/nutc/internal/lossy"
)

func shortSpeech() (*Signal, error) {
	s, err := Load("sample", bytes.NewReader(demo.WAV), signalfile.ReadOptions{})
	if err != nil {
		return nil, err
	}
	return s.head(12_000), nil
}

func TestLossReport(t *testing.T) {
	t.Setenv("PATH", "")
	r, err := SweepLoss(t.Context(), []Source{shortSpeech}, func(string, int, int) {})
	require.NoError(t, err)
	require.Len(t, r.Systems, 2)
	for _, c := range r.Systems {
		assert.LessOrEqual(t, c.Kbps, 24.0)
		assert.Greater(t, c.Points[0].ESTOI, c.Points[4].ESTOI+0.01)
	}
	var out bytes.Buffer
	require.NoError(t, r.WriteText(&out))
	assert.Contains(t, out.String(), "ffmpeg is not installed")
	require.NoError(t, r.Chart().Write(&out, chart.SVG))
}

// Were the packets dropped instead, the rest would move up and score next to nothing.
func TestOpusConcealsItsLostPackets(t *testing.T) {
	shared.Tool(t, "ffmpeg")
	s, err := loadSpeech(shortSpeech)
	require.NoError(t, err)
	_, cross, err := opusOverALine(t.Context(), s, t.TempDir())
	require.NoError(t, err)
	heard, err := cross(lossy.Line{Loss: 0.1})
	require.NoError(t, err)
	assert.InDelta(t, 0.85, estoi.Score(s.Samples, heard, s.Rate), 0.11)
}

package bench

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/estoi"
)

func TestThePageComparesIntelligibility(t *testing.T) {
	t.Setenv("PATH", "")
	mono := sample(t, "talk", 12_000)
	stereo := &Signal{File: File{Name: "talk", Rate: 11025, Channels: 2, Frames: mono.Frames}, Format: mono.wavFormat()}
	stereo.Format.Rate, stereo.Format.Channels = stereo.Rate, stereo.Channels
	for _, x := range mono.Samples {
		stereo.Samples = append(stereo.Samples, x, 0)
	}
	systems := []System{tunedSystem(0.75)}
	report, err := measure(t.Context(), sourcesOf(stereo), systems, quietly)
	require.NoError(t, err)
	tuned := report.Results[0].Mean
	assert.InDelta(t, 0.75, float64(tuned.BitsPerSample), 0.015)
	o, err := systems[0].roundTrip(t.Context(), stereo, "")
	require.NoError(t, err)
	assert.InDelta(t, estoi.Score(mono.Samples, stereo.channel(o.decoded, 0), stereo.Rate), float64(tuned.ESTOI), 1e-6)

	var page strings.Builder
	require.NoError(t, report.WriteHTML(t.Context(), &page, sourcesOf(stereo)[0]))
	assert.Contains(t, page.String(), `alt="ESTOI against bit rate`)
	assert.Contains(t, page.String(), "<td>"+tuned.ESTOI.Text(3)+"</td>")
	assert.Regexp(t, `<b>G.726</b> <span class="quiet">16\.\d kbit/s, SNR [\d.]+ dB, ESTOI 0\.\d+<`, page.String())
}

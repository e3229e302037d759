package bench

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/chart"
	"github.com/nutc/nutc/internal/dev/synth"
)

func TestBaselinesKeepWhatTheyShould(t *testing.T) {
	c := newColumn([]float64{0, 0.1, 0.2, 0.3, 0.4, 2, 2, 2.1, math.NaN(), 2}, 0.15)
	assert.InDelta(t, 10, c.scale, 0)
	assert.Equal(t, []int{0, 2, 4, 5}, deadband(c))
	assert.Equal(t, []int{0, 4, 5, 8}, swingingDoor(c))
	assert.Equal(t, []int64{0, 0, 1, 0, 0, 6, 0, 0, 0}, roundValues(c))
}

func TestSensorsAreComparedAtEachBound(t *testing.T) {
	t.Setenv("PATH", "") // so that the built-in compressor stands in
	const frames = 600
	s := &Signal{
		File:    File{Name: "loop.csv", Rate: 1, Channels: 3, Frames: frames, sensor: true},
		Format:  codec.Format{Rate: 1, Channels: 3, Encoding: codec.Table},
		Samples: synth.Interleave(synth.Sensors["dust"](frames), synth.Sensors["valve"](frames), synth.Sensors["setpoint"](frames)),
	}
	s.Samples[30] = math.NaN()
	report := &Report{Files: []File{s.File}}
	require.NoError(t, report.compareSensors(t.Context(), []Source{func() (*Signal, error) { return s, nil }}, func(string, int, int) {}))

	c := report.Sensors[0]
	assert.Equal(t, []string{"xz", "zstd"}, c.Absent)
	require.Len(t, c.Methods, 6)
	for _, m := range c.Methods {
		for _, p := range m.Points {
			assert.LessOrEqual(t, float64(p.MaxError), p.Bound*(1+1e-9), m.Name)
			assert.GreaterOrEqual(t, float64(p.MaxError), p.Bound/2, m.Name)
			if !strings.HasPrefix(m.Name, "nutc") && p.Bound == 0 {
				assert.Greater(t, p.Bytes, c.Methods[0].Points[0].Bytes, m.Name)
			}
		}
	}
	assert.Contains(t, c.table().String(), "swinging door + deflate")
	var svg bytes.Buffer
	require.NoError(t, report.RateChart().Write(&svg, chart.SVG))
	assert.Contains(t, svg.String(), "deadband + deflate")
}

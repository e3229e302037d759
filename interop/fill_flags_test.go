package interop

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

func TestFillAddsRowsToALongTableAndListsItsEstimates(t *testing.T) {
	whole, damaged := "time,sensor,=level,site\n", "time,sensor,=level,site\n"
	for i := range 40 {
		for k, sensor := range []string{"tank", "well"} {
			row := fmt.Sprintf("2024-03-01T10:%02d:00Z,%s,%.1f,north\n", i, sensor, 500*float64(k)+10.5+float64(i)/2)
			if whole += row; i != 20 || k == 0 {
				damaged += row
			}
		}
	}
	inFolderWith(t, map[string]string{"log.csv": damaged})
	r := succeed(t, "decoder", strings.Fields("fill log.csv -o - --add-rows --estimates cells.csv --plot out.svg")...)
	_, rows, _ := strings.Cut(whole, "\n")
	assert.True(t, strings.HasSuffix(r.stdout, rows), r.stdout)
	assert.Contains(t, r.stderr, "added 1 row\n")
	cells, err := os.ReadFile("cells.csv")
	require.NoError(t, err)
	assert.Equal(t, "row,column,estimate,low,high,guess\n41,'=level,520.5,520.5,520.5,false\n", string(cells))
	assert.Contains(t, succeed(t, "decoder", "fill", "log.csv", "-o", "-").stderr, "--add-rows puts them back")
	assert.Equal(t, 79, strings.Count(succeed(t, "decoder", "smooth", "log.csv", "-o", "-", "--only", "=level").stdout, ",north\n"))
}

func TestFillLeavesLongGapsAndOtherColumnsAlone(t *testing.T) {
	inFolderWith(t, map[string]string{"log.csv": "time,a,b\n0,5,7\n60,,\n120,5,7\n180,,7\n240,,7\n300,5,7\n"})
	for _, length := range []string{"1", "1m"} {
		r := succeed(t, "decoder", "fill", "log.csv", "-o", "-", "--only", "a", "--max-gap", length)
		assert.Equal(t, "time,a,b\n0,5,7\n60,5,\n120,5,7\n180,,7\n240,,7\n300,5,7\n", r.stdout)
		assert.Contains(t, r.stderr, "left 2 samples missing")
	}
}

func TestFillDeclipsIntoAnOutputWithHeadroom(t *testing.T) {
	t.Chdir(t.TempDir())
	samples := make([]float64, 2000)
	for i := range samples {
		samples[i] = min(max(math.Round(40_000*math.Sin(float64(i)/7)), math.MinInt16), math.MaxInt16)
	}
	var wav bytes.Buffer
	writer, err := signalfile.NewWriter(&wav, signalfile.WAV, codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}, signalfile.WriteOptions{Frames: 2000})
	require.NoError(t, err)
	require.NoError(t, writer.Write(samples))
	require.NoError(t, writer.Close())
	require.NoError(t, os.WriteFile("loud.wav", wav.Bytes(), 0o666))

	r := succeed(t, "decoder", "fill", "loud.wav", "-o", "-", "--declip")
	assert.Regexp(t, `^restored \d+ clipped samples`, r.stderr)
	reader, err := signalfile.NewReader(strings.NewReader(r.stdout), signalfile.ReadOptions{})
	require.NoError(t, err)
	restored, err := reader.ReadAll()
	require.NoError(t, err)
	assert.Equal(t, samples[1]/32768, restored[1])
	assert.InDelta(t, 40_000.0/32768, slices.Max(restored), 0.02)

	r = run(t, nutc(t, "decoder", "fill", "loud.wav", "-o", "out.flac", "--declip"))
	assert.Equal(t, 2, r.status)
	assert.Contains(t, r.stderr, "write a .wav file")
}

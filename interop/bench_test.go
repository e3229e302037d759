package interop

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/demo"
)

// benchAlone runs encoder bench on a quarter of a second of raw speech, in a
// fresh folder and with no peer on the PATH.
func benchAlone(t *testing.T, flags string) result {
	t.Helper()
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("in.raw", demo.WAV[44:][:4000], 0o666))
	cmd := nutc(t, "encoder", strings.Fields("bench in.raw --raw s16le --rate 8000 "+flags)...)
	cmd.Env = append(cmd.Env, "PATH=")
	return run(t, cmd)
}

func TestBenchCountsTheBytesThatTheEncoderWrites(t *testing.T) {
	r := benchAlone(t, "--json --html page.html --plot plot.png")
	require.Zero(t, r.status, r.stderr)
	assert.FileExists(t, "page.html")
	assert.FileExists(t, "plot.png")
	var report struct {
		Results []struct {
			Family, Setting string
			Mean            struct{ Kbps float64 }
		}
	}
	require.NoError(t, json.Unmarshal([]byte(r.stdout), &report))
	first := report.Results[0]
	require.Equal(t, "residual", first.Family)
	stream := succeed(t, "encoder", strings.Fields("in.raw --raw s16le --rate 8000 -o - "+first.Setting)...).stdout
	assert.InDelta(t, 8*float64(len(stream))/0.25/1000, first.Mean.Kbps, 1e-9)
}

func TestBenchComparesAndTimesBothPrograms(t *testing.T) {
	r := benchAlone(t, "--peers --length 0.5s")
	require.Zero(t, r.status, r.stderr)
	for _, want := range []string{"Lossless", "Bounded error", "--bitrate 16", "--max-error 30 --threads 2", "--max-error 30 --packet 20ms", "not compared: ffmpeg"} {
		assert.Contains(t, r.stdout, want)
	}
}

func TestBenchRefuses(t *testing.T) {
	for flags, want := range map[string]result{
		"--papers --peers":   {stderr: "one at a time", status: 2},
		"--peers --html a":   {stderr: "show the sweep", status: 2},
		"--plot a.gif":       {stderr: ".svg or .png", status: 2},
		"--html in.raw -f":   {stderr: "is the input too", status: 1},
		"--html a --rate=-1": {stderr: "rate", status: 2},
		"--papers":           {stderr: "too short", status: 1},
	} {
		r := benchAlone(t, flags)
		assert.Equal(t, want.status, r.status, flags)
		assert.Contains(t, r.stderr, want.stderr)
		assert.NoFileExists(t, "a")
	}
}

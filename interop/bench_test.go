package interop

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/demo"
)

// benchAlone runs encoder bench on a quarter of a second of raw speech, with
// no peer on the PATH.
func (d desk) benchAlone(flags string) result {
	d.t.Helper()
	d.write("in.raw", demo.WAV[44:][:4000])
	cmd := nutc(d.t, "encoder", strings.Fields("bench in.raw --raw s16le --rate 8000 "+flags)...)
	cmd.Dir, cmd.Env = d.dir, append(cmd.Env, "PATH=")
	return run(d.t, cmd)
}

func TestBenchCountsTheBytesThatTheEncoderWrites(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	r := d.benchAlone("--json --html page.html --plot plot.png")
	require.Zero(t, r.status, r.stderr)
	assert.FileExists(t, d.path("page.html"))
	assert.FileExists(t, d.path("plot.png"))
	var report struct {
		Results []struct {
			Family, Setting string
			Mean            struct{ Kbps float64 }
		}
	}
	require.NoError(t, json.Unmarshal([]byte(r.stdout), &report))
	first := report.Results[0]
	require.Equal(t, "residual", first.Family)
	stream := d.do(0, "encoder in.raw --raw s16le --rate 8000 -o - "+first.Setting).stdout
	assert.InDelta(t, 8*float64(len(stream))/0.25/1000, first.Mean.Kbps, 1e-9)
}

func TestBenchRefuses(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for flags, want := range map[string]result{
		"--papers --peers":   {stderr: "one at a time", status: 2},
		"--peers --html a":   {stderr: "show the sweep", status: 2},
		"--plot a.gif":       {stderr: ".svg or .png", status: 2},
		"--html in.raw -f":   {stderr: "is the input too", status: 1},
		"--html a --rate=-1": {stderr: "rate", status: 2},
	} {
		r := d.benchAlone(flags)
		assert.Equal(t, want.status, r.status, flags)
		assert.Contains(t, r.stderr, want.stderr)
		assert.NoFileExists(t, d.path("a"))
	}
}

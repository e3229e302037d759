//go:build long

package interop

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/demo"
)

func TestLongBenchComparesAndTimesBothPrograms(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	r := d.benchAlone("--peers --length 0.5s")
	require.Zero(t, r.status, r.stderr)
	for _, want := range []string{"Lossless", "Bounded error", "--bitrate 16", "--max-error 30 --threads 2", "--max-error 30 --packet 20ms", "not compared: ffmpeg"} {
		assert.Contains(t, r.stdout, want)
	}
}

func TestLongThePapersTakeAnyFiles(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.write("log.csv", []byte("time,level\n0,1\n1,2\n"))
	d.write("wide.raw", demo.WAV[44:])
	d.do(0, "encoder wide.raw --raw s16le --rate 16000 --lossless")
	d.do(0, "decoder wide.nutc -o wide.wav")
	r := d.do(0, "encoder bench --papers --json log.csv wide.wav")
	assert.Equal(t, "encoder: warning: log.csv is not used: the papers' experiments are on speech and music\n", r.stderr)
	assert.Contains(t, r.stdout, `"name": "wide.wav"`)
}

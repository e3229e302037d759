//go:build long && linux

package interop

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
	"github.com/nutc/nutc/internal/dev/synth"
)

// peakBytes runs a program as if on 16 cores, and returns its peak resident size.
func peakBytes(t *testing.T, stdin io.Reader, stdout io.Writer, name string, args ...string) int {
	// A child of this process would start with this one's peak.
	peak := filepath.Join(t.TempDir(), "peak")
	cmd := nutc(t, name, args...)
	cmd.Path = shared.Tool(t, "time")
	cmd.Args = append([]string{cmd.Path, "-f", "%M", "-o", peak}, cmd.Args...)
	cmd.Stdin, cmd.Stdout, cmd.Env = stdin, stdout, append(cmd.Env, "GOMAXPROCS=16")
	require.NoError(t, cmd.Run())
	said, err := os.ReadFile(peak)
	require.NoError(t, err)
	kibibytes, err := strconv.Atoi(string(regexp.MustCompile(`\d+`).Find(said)))
	require.NoError(t, err)
	return kibibytes << 10
}

// Memory goes by the length of a block in samples, not by the rate, so a low rate
// shows the same peak in less time.
func TestLongNightStaysUnder100MB(t *testing.T) {
	night := synth.EDF{Form: "EDF+C", Records: 8 * 3600, Signals: append(slices.Repeat([]synth.EDFSignal{{Label: "EEG", Count: 32}}, 31),
		synth.EDFSignal{Label: "SpO2", Count: 1},
		synth.EDFSignal{Label: "EDF Annotations", Count: 8, Text: func(record int) string { return fmt.Sprintf("+%d\x14\x14", record) }})}
	encoded, in, out := filepath.Join(t.TempDir(), "night.nutc"), sha256.New(), sha256.New()
	measure := func(stdin io.Reader, stdout io.Writer, name string, args ...string) {
		assert.Less(t, peakBytes(t, stdin, stdout, name, args...), 100_000_000, name)
	}
	r, w := io.Pipe()
	go func() { w.CloseWithError(night.Write(io.MultiWriter(w, in))) }()
	measure(r, nil, "encoder", "-", "-o", encoded)
	measure(nil, out, "decoder", encoded, "-o", "-")
	assert.Equal(t, in.Sum(nil), out.Sum(nil))

	info, err := os.Stat(encoded)
	require.NoError(t, err)
	assert.Less(t, 8*float64(info.Size())/float64(night.Records*(31*32+1)), 6.6, "bits a sample")
}

func TestLongTableWithTextStaysUnder64MB(t *testing.T) {
	table := []byte("time,a,b,door,remark\n")
	for i := range 1_000_000 {
		table = fmt.Appendf(table, "%.5f,%.3f,%.3f,%t,job %x\n", float64(i)/360, float64(i%1009*(i%1009)%401)/200, float64(i%97)/200, i/700%3 == 0, i/3*7)
	}
	in, encoded, out := saveInput(t, "log.csv", table), filepath.Join(t.TempDir(), "log.nutc"), sha256.New()
	assert.Less(t, peakBytes(t, nil, nil, "encoder", in, "-o", encoded), 64_000_000)
	assert.Less(t, peakBytes(t, nil, out, "decoder", encoded, "-o", "-"), 64_000_000)
	assert.Equal(t, sha256.Sum256(table), [sha256.Size]byte(out.Sum(nil)))
}

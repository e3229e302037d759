package interop

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/demo"
)

// A desk is a folder that starts with talk.wav, in which commands are run.
type desk struct {
	t   *testing.T
	dir string
}

func newDesk(t *testing.T) desk {
	d := desk{t, t.TempDir()}
	d.write("talk.wav", demo.WAV)
	return d
}

func (d desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d desk) write(name string, data []byte) {
	require.NoError(d.t, os.WriteFile(d.path(name), data, 0o666))
}

func (d desk) read(name string) []byte {
	data, err := os.ReadFile(d.path(name))
	require.NoError(d.t, err)
	return data
}

func (d desk) files() (names []string) {
	entries, err := os.ReadDir(d.dir)
	require.NoError(d.t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// do runs a command line on some input, and requires an exit status.
func (d desk) do(status int, line string, input ...byte) result {
	d.t.Helper()
	words := strings.Fields(line)
	cmd := nutc(d.t, words[0], words[1:]...)
	cmd.Dir, cmd.Stdin = d.dir, bytes.NewReader(input)
	r := run(d.t, cmd)
	require.Equal(d.t, status, r.status, "%s: %s", line, r.stderr)
	return r
}

func TestMainJob(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	r := d.do(0, "encoder talk.wav")
	assert.Regexp(t, `^talk.nutc: \d+ bytes, [\d.]+ kbit/s, SNR 30.\d\d dB \(segmental [\d.]+\), max error \d+\n$`, r.stderr)
	assert.Empty(t, r.stdout)
	assert.Contains(t, d.do(0, "decoder info talk.nutc").stdout, "1 channel at 8000 Hz, 16-bit integer")
	assert.Contains(t, d.do(0, "decoder info - --json", d.read("talk.nutc")...).stdout, `"target": "snr 30"`)
	d.do(0, "decoder talk.nutc -o out.wav")
	assert.Len(t, d.read("out.wav"), len(demo.WAV))

	packed := d.do(0, "encoder - --lossless --json", demo.WAV...)
	assert.Contains(t, packed.stderr, `"lossless": true`)
	piped := d.do(0, "decoder -", []byte(packed.stdout)...).stdout
	assert.True(t, piped[44:] == string(demo.WAV[44:]))
}

func TestNothingIsOverwrittenOrLeftBehind(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.do(0, "encoder talk.wav")
	kept := d.read("talk.nutc")
	d.write("cut.nutc", kept[:len(kept)/2])
	for line, want := range map[string]string{
		"encoder talk.wav":                   "talk.nutc exists: use -f",
		"decoder talk.nutc":                  "of which this is a lossy copy (snr 30): name another output, as in -o talk-decoded.wav",
		"encoder talk.wav -f -o talk.wav":    "is the input too",
		"encoder talk.wav -f --bitrate 0.01": "the lowest that works is 0.",
		"encoder talk.nutc -o again.nutc":    "already encoded",
		"encoder nothing.wav":                "nothing.wav",
		"encoder talk.wav -o no/such.nutc":   "cannot create no/such.nutc",
		"decoder talk.wav -o x.wav":          "neither a .nutc stream nor G.726",
		"decoder cut.nutc -f -o talk.wav":    "cut off; --salvage",
		"decoder info cut.nutc":              "cut off",
		"decoder talk.nutc --start 9 -o x":   "nothing at 9 s",
	} {
		assert.Contains(t, d.do(1, line).stderr, want)
	}
	assert.Equal(t, []string{"cut.nutc", "talk.nutc", "talk.wav"}, d.files())
	assert.True(t, bytes.Equal(kept, d.read("talk.nutc")) && bytes.Equal(demo.WAV, d.read("talk.wav")))
	d.do(0, "encoder talk.wav -f --lossless")
	assert.Greater(t, len(d.read("talk.nutc")), len(kept))
}

func TestWrongUsage(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for line, want := range map[string]string{
		"encoder":                               "Examples:",
		"encoder talk.wav --snr 30 --lossless":  "can't be used together",
		"encoder talk.wav --max-error left=3":   `no column "left"`,
		"encoder talk.wav --max-error much":     "not a number",
		"encoder talk.wav --mode adpcm --snr 9": "no snr target",
		"encoder talk.wav --order 99":           "order must be from 1 to 32",
		"encoder talk.wav -o copy.flac":         "end the output's name in .nutc",
		"encoder talk.wav --order 0":            "cannot be 0",
		"decoder fill talk.wav -o x.nutc":       "`encoder` makes .nutc files",
		"encoder talk.wav -o copy.wav":          "end the output's name in .nutc",
		"decoder x.nutc --start soon":           "not a time",
	} {
		assert.Contains(t, d.do(2, line).stderr, want)
	}
	assert.Equal(t, []string{"talk.wav"}, d.files())
	assert.Contains(t, d.do(0, "decoder --help").stdout, "--salvage")
	assert.Contains(t, d.do(0, "encoder --version").stdout, "format version 1")
}

func TestStartAndDuration(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.do(0, "encoder talk.wav --lossless")
	want := string(demo.WAV[44+2*20_000:][:2*6000])
	assert.True(t, want == d.do(0, "decoder talk.nutc --start 2.5 --duration 750ms -o - --raw s16le").stdout)
	assert.True(t, want == d.do(0, "decoder - --start 0:02.5 --duration 0.75 --raw s16le", d.read("talk.nutc")...).stdout)
}

func TestSalvage(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.do(0, "encoder talk.wav --lossless")
	damaged := d.read("talk.nutc")
	damaged[len(damaged)*3/10] ^= 1
	d.write("damaged.nutc", damaged)
	assert.Regexp(t, `at byte \d+ \(time 1.020 s\)`, d.do(1, "decoder damaged.nutc").stderr)

	r := d.do(3, "decoder damaged.nutc --salvage --json")
	assert.Contains(t, r.stderr, "lost 1.020 s to 2.040 s")
	var report struct {
		Losses []struct {
			Start float64 `json:"start_seconds"`
			End   float64 `json:"end_seconds"`
		}
	}
	require.NoError(t, json.Unmarshal([]byte(r.stdout), &report))
	require.Len(t, report.Losses, 1)
	_, want := loadSignal(t, d.path("talk.wav"))
	_, got := loadSignal(t, d.path("damaged.wav"))
	from, to := int(report.Losses[0].Start*8000+0.5), int(report.Losses[0].End*8000+0.5)
	require.Len(t, got, len(want))
	assert.Equal(t, want[:from], got[:from])
	assert.Equal(t, want[to:], got[to:])
	assert.NotEqual(t, make([]float64, 40), append(got[from:from+20:from+20], got[to-20:to]...), "the edges are predicted")
	assert.InDelta(t, 0, got[(from+to)/2], 100, "the middle has faded")

	d.do(0, "decoder talk.nutc --salvage -o whole.wav")
	assert.True(t, bytes.Equal(demo.WAV, d.read("whole.wav")))
}

func TestInterruptKeepsARecordingFromAPipe(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent Ctrl-C")
	}
	d := newDesk(t)
	cmd := nutc(t, "encoder", "-", "--raw", "s16le", "--rate", "8000", "--lossless", "-o", d.path("mic.nutc"))
	microphone, err := cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	_, err = microphone.Write(make([]byte, 1<<20)) // more than a pipe holds, so it is being read
	require.NoError(t, err)
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	require.NoError(t, cmd.Wait(), "though the pipe stays open")
	assert.Greater(t, len(d.do(0, "decoder mic.nutc -o -").stdout), 1<<19)
}

func TestDemo(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	r := d.do(0, "encoder demo")
	assert.Regexp(t, `(?s)synthetic.*G.726.*gRPC`, r.stdout)
	for _, name := range []string{"original.wav", "decoded.wav", "g726.wav", "received.wav"} {
		assert.Len(t, d.read(filepath.Join("nutc-demo", name)), len(demo.WAV), name)
	}
	d.do(0, "encoder demo")
	d.write("nutc-demo/original.wav", []byte("mine"))
	assert.Contains(t, d.do(1, "encoder demo").stderr, "use -f")
}

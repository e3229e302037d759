package interop

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/internal/demo"
)

func TestFoldersGoOnPastABadFile(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	require.NoError(t, os.MkdirAll(d.path("takes/day2"), 0o777))
	table := []byte("time,t\n0,1.5\n60,1.6\n120,1.4\n")
	for name, content := range map[string][]byte{
		"bad.wav": demo.WAV[:20], "one.wav": demo.WAV, "day2/log.csv": table, "cover.png": {1}, ".hidden.wav": {1},
	} {
		d.write("takes/"+name, content)
	}

	r := d.do(1, "encoder takes talk.wav absent.wav --out-dir archive --lossless --verify")
	assert.Equal(t, 1, strings.Count(r.stderr, "bad.wav"), r.stderr)
	assert.Contains(t, r.stderr, "passing over 1 file")
	assert.Contains(t, r.stderr, "2 of 5 inputs failed")
	assert.Equal(t, 3, strings.Count(r.stderr, "lossless, verified"))
	d.do(0, "encoder talk.wav --lossless")
	assert.True(t, bytes.Equal(d.read("talk.nutc"), d.read("archive/one.nutc")), "a batch writes the bytes that one run does")

	assert.Equal(t, 3, strings.Count(d.do(0, "decoder test archive").stderr, "intact"))
	d.write("archive/cut.nutc", d.read("talk.nutc")[:5000])
	assert.Contains(t, d.do(1, "decoder test archive").stderr, "1 of 4 inputs failed")

	var outcomes []struct {
		Input, Output, Error string
		Report               struct{ Frames int }
	}
	require.NoError(t, json.Unmarshal([]byte(d.do(1, "decoder archive --out-dir back --json").stdout), &outcomes))
	require.Len(t, outcomes, 4)
	assert.Contains(t, outcomes[0].Error, "cut off")
	assert.Equal(t, filepath.Join("back", "day2", "log.csv"), outcomes[1].Output)
	assert.Equal(t, 3, outcomes[1].Report.Frames)
	assert.Equal(t, table, d.read("back/day2/log.csv"))
	assert.True(t, bytes.Equal(demo.WAV, d.read("back/one.wav")))
	assert.NoFileExists(t, d.path("back/cut.wav"))
	d.do(3, "decoder archive --out-dir rescued --salvage")
}

func TestABatchOverwritesNoInputAndNoOtherOutput(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.write("talk.csv", []byte("time,t\n0,1.5\n60,1.6\n"))
	assert.Contains(t, d.do(1, "encoder talk.wav talk.csv talk.wav -f").stderr, "talk.csv: its output would have the name of talk.wav's")
	assert.Contains(t, d.do(0, "decoder info talk.nutc").stdout, "8000 Hz")
	assert.Contains(t, d.do(1, "decoder talk.nutc talk.wav --out-dir . -f").stderr, "talk.wav is the input too")
	assert.True(t, bytes.Equal(demo.WAV, d.read("talk.wav")))
}

func TestSlipsSayWhatToType(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.do(0, "encoder talk.wav")
	for line, want := range map[string]string{
		"encoder talk.wav out.nutc --snr 20":   "`encoder talk.wav -o out.nutc --snr 20`",
		"decoder talk.nutc out.flac":           "`decoder talk.nutc -o out.flac`",
		"encoder info talk.nutc":               "`decoder info talk.nutc`",
		"decoder send talk.wav":                "`encoder send talk.wav`",
		"encoder help":                         "`encoder --help`",
		"decoder help info":                    "`decoder info --help`",
		"encoder talk.wav -snr 30":             "`encoder talk.wav --snr 30`",
		"encoder talk.wav -force":              "`encoder talk.wav --force`",
		"decoder talk.nutc --start -1":         "cannot be negative",
		"decoder talk.nutc --duration=-1s":     "cannot be negative",
		"encoder .":                            "--out-dir",
		"encoder talk.wav other.wav -o x.nutc": "--out-dir",
		"encoder - talk.wav":                   "only input",
		"encoder talk.wav -o - --verify":       "name one with -o",
		"encoder talk.wav -o x.mp3":            "end the output's name in .nutc",
		"encoder talk.wav -o x.ZIP":            "end the output's name in .nutc",
	} {
		assert.Contains(t, d.do(2, line).stderr, want)
	}
	assert.Equal(t, []string{"talk.nutc", "talk.wav"}, d.files())
}

func TestRawSamplesUnderAnotherNameGetAWarning(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.do(0, "encoder talk.wav -o x.nutc")
	assert.Contains(t, d.do(0, "decoder x.nutc --raw s16le").stderr, "x.wav is not what its name says")
	assert.NotContains(t, d.do(0, "decoder x.nutc --raw s16le -o x.raw").stderr, "its name")
}

func TestALossyCopyIsCalledThat(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.do(0, "encoder talk.wav --lossless")
	assert.Contains(t, d.do(1, "decoder talk.nutc").stderr, "use -f to replace it, or -o")
	assert.Contains(t, d.do(1, "decoder talk.nutc --start 1").stderr, "only a part")
	assert.NotContains(t, d.do(0, "decoder talk.nutc -f").stderr, "lossy")
	d.do(0, "encoder talk.wav -f --max-error 9")
	assert.Contains(t, d.do(0, "decoder talk.nutc -o copy.wav").stderr, "a lossy copy (max-error 9)")
	assert.Contains(t, d.do(0, "decoder talk.nutc -f").stderr, "replacing talk.wav with a lossy copy")
}

func TestSlowSignalsAreDescribedInPlainUnits(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.write("log.csv", []byte("time_s,t\n0,1.5\n60,1.6\n120,1.4\n180,1.5\n"))
	assert.Regexp(t, `, [\d.]+ bytes a row,`, d.do(0, "encoder log.csv --lossless").stderr)
	assert.Regexp(t, `(?s)2 channels, a row every 60 s.*4 min, 4 rows.* bytes a row`, d.do(0, "decoder info log.nutc").stdout)
	assert.Contains(t, d.do(0, "decoder log.nutc -f").stderr, "4 min, 4 rows, a row every 60 s")
}

func TestBaselineLeavesOutWhatTheFirstReleaseLacks(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.write("log.csv", []byte("time,level\n0,1.5\n1,1.5\n2,0.5\n3,2.5\n"))
	for flags, released := range map[string]bool{"": false, "--baseline": true} {
		d.do(0, "encoder log.csv -f --max-error 1 "+flags)
		container, err := bitstream.NewReader(bytes.NewReader(d.read("log.nutc")))
		require.NoError(t, err)
		assert.Equal(t, released, container.Header()[0] <= 3, "the header's flags under %q", flags)
	}

	rows := "level,count\n" + strings.Repeat("1.5,2\n0.5,3\n", 50_000) // more than the reader surveys
	d.write("long.csv", []byte(rows))
	assert.NotContains(t, d.do(0, "encoder long.csv --baseline").stderr, "leaves out")
	assert.True(t, rows == d.do(0, "decoder long.nutc -o -").stdout)
	d.write("long.csv", []byte(rows+"# a comment\n"))
	assert.Equal(t, 1, strings.Count(d.do(0, "encoder long.csv -f --baseline --verify").stderr, "leaves out comments"))
	assert.True(t, rows == d.do(0, "decoder long.nutc -o -").stdout)

	d.write("text.csv", []byte("time,level,site\n0,1.5,north\n1,2.5,south\n"))
	assert.Contains(t, d.do(2, "encoder text.csv --baseline").stderr, `--skip-column "site"`)
	d.do(0, "encoder text.csv --baseline --skip-column site")
}

package interop

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/demo"
)

// inFolderWith starts in an empty folder with the given files.
func inFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		require.NoError(t, os.WriteFile(name, []byte(content), 0o666))
	}
}

// motorLog has 600 rows, and no speed in rows 400 to 419. It returns the true speeds.
func motorLog() (log string, speeds []float64) {
	log = "time_s,volts,<speed>\n"
	var speed float64
	for i := range 600 {
		volts, cell := i/8%2, fmt.Sprintf("%.2f", speed)
		if i >= 400 && i < 420 {
			cell = ""
		}
		log += fmt.Sprintf("%.1f,%d,%s\n", float64(i)/10, volts, cell)
		speeds, speed = append(speeds, speed), 0.8*speed+2*float64(volts)
	}
	return log, speeds
}

func TestFillCompletesATableAndChangesNothingElse(t *testing.T) {
	log, speeds := motorLog()
	inFolderWith(t, map[string]string{"log.csv": log, "model.json": `{"A": [[0.8]], "B": [2], "C": [1], "Q": [[1e-6]], "R": 1e-4}`})
	succeed(t, "encoder", "log.csv", "--lossless", "-o", "log.nutc")
	for flags, worst := range map[string]float64{
		"log.csv":                             0.5,
		"log.nutc":                            0.5,
		"log.csv --causal":                    3,
		"log.csv --method lattice --order 20": 3,
		"log.csv --input volts":               0.05,
		"log.csv --input 1 --method open-loop --model model.json": 0.02,
	} {
		r := succeed(t, "decoder", strings.Fields("fill -o - "+flags)...)
		assert.Regexp(t, `^filled 20 of \d+ samples \(.*%\) in 1 gap, the longest of 20 samples\n$`, r.stderr)
		before, after := strings.Fields(log), strings.Fields(r.stdout)
		require.Len(t, after, len(before))
		for i, row := range before {
			cell, kept := strings.CutPrefix(after[i], row)
			require.True(t, kept, flags)
			if !strings.HasSuffix(row, ",") {
				require.Empty(t, cell, flags)
				continue
			}
			require.Regexp(t, `^-?\d+\.\d\d$`, cell)
			speed, err := strconv.ParseFloat(cell, 64)
			require.NoError(t, err)
			require.InDelta(t, speeds[i-1], speed, worst, flags)
		}
	}
}

func TestFillTakesGapsFromRangesOrAMask(t *testing.T) {
	format, samples, err := demo.Sample()
	require.NoError(t, err)
	require.Equal(t, 8000.0, format.Rate)
	mask := strings.Repeat("0\n", 4000) + strings.Repeat("1\n", 40) + strings.Repeat("0\n", 3960) + strings.Repeat("1\n", 16)
	inFolderWith(t, map[string]string{"in.wav": string(demo.WAV), "mask.txt": mask + strings.Repeat("0\n", len(samples)-8016)})

	ranges := succeed(t, "decoder", "fill", "in.wav", "-o", "-", "--gap", "1+2ms", "--gap", "0.5s-503ms", "--gap", "5.02e-1-0.505")
	masked := succeed(t, "decoder", "fill", "in.wav", "-o", "out.wav", "--mask", "mask.txt", "--json", "--plot", "out.svg")
	assert.JSONEq(t, fmt.Sprintf(`{"method": "auto", "samples": %d, "filled": 56, "unfilled": 0, "gaps": 2, "longest_gap": 40}`, len(samples)), masked.stdout)
	assert.Empty(t, masked.stderr)
	out, err := os.ReadFile("out.wav")
	require.NoError(t, err)
	assert.True(t, ranges.stdout == string(out), "ranges and mask agree")

	data := bytes.Index(out, []byte("data")) + 8
	assert.NotEqual(t, demo.WAV[data+8000:][:80], out[data+8000:][:80])
	copy(out[data+8000:][:80], demo.WAV[data+8000:])
	copy(out[data+16000:][:32], demo.WAV[data+16000:])
	assert.True(t, bytes.Equal(demo.WAV, out), "all else is as it was")
	plot, err := os.ReadFile("out.svg")
	require.NoError(t, err)
	assert.Contains(t, string(plot), "Close-up")
}

func TestFillGivesEachChannelItsOwnMask(t *testing.T) {
	inFolderWith(t, map[string]string{"in.csv": "time,a,b\n0,5,7\n1,5,99\n2,99,7\n3,5,7\n", "mask.csv": "0,0\n0,1\n1,0\n0,0\n"})
	assert.Equal(t, "time,a,b\n0,5,7\n1,5,7\n2,5,7\n3,5,7\n", succeed(t, "decoder", "fill", "in.csv", "-o", "-", "--mask", "mask.csv").stdout)
}

func TestFillSaysWhatItCouldNotDo(t *testing.T) {
	for table, want := range map[string]string{
		"time,a,b\n0,1,\n1,,\n2,3,\n":       `"b" is still missing 3 samples`,
		"time,a\n0,1\n1,2\n2,3\n":           "no sample is missing",
		"time,a\n0,1\n1,\n2,3\n9,4\n10,5\n": "the times are uneven",
	} {
		cmd := nutc(t, "decoder", "fill", "-", "-o", "-")
		cmd.Stdin = strings.NewReader(table)
		r := run(t, cmd)
		assert.Zero(t, r.status)
		assert.Contains(t, r.stderr, want)
	}
}

func TestFillRefusesBadRequestsAndLeavesNothing(t *testing.T) {
	log, _ := motorLog()
	files := map[string]string{
		"log.csv": log, "old.csv": "old", "bad.json": "{", "short.csv": "0\n1\n0\n",
		"long.csv": strings.Repeat("0\n", 601), "wide.csv": strings.Repeat("0,0,0\n", 600),
	}
	inFolderWith(t, files)
	for flags, want := range map[string]result{
		"--method best":                  {status: 2, stderr: "there are auto, lattice"},
		"--order 4":                      {status: 2, stderr: "picks its own order"},
		"--method rls --order 0":         {status: 2, stderr: "cannot be 0"},
		"--method rls --forgetting 2":    {status: 2, stderr: "0.5 to 1"},
		"--method rls --input volts":     {status: 2, stderr: "takes no model and no input"},
		"--input amps":                   {status: 2, stderr: `"amps" is not among the channels`},
		"--max-gap 1.5":                  {status: 2, stderr: "neither a whole number"},
		"--max-gap 0":                    {status: 2, stderr: "less than one sample"},
		"--estimates out.csv":            {status: 2, stderr: "a file of its own"},
		"--estimates old.csv":            {status: 1, stderr: "use -f"},
		"--gap 3":                        {status: 2, stderr: "is not a range"},
		"--gap 3-2":                      {status: 2, stderr: "does not end after it starts"},
		"--gap 3+1ms":                    {status: 2, stderr: "holds no sample"},
		"--plot p.gif":                   {status: 2, stderr: ".svg"},
		"--gap 61-62":                    {status: 1, stderr: "starts after the input ends, at 60 s"},
		"--gap 0-60 --plot p.svg":        {status: 1, stderr: "no known sample"},
		"--mask short.csv":               {status: 1, stderr: "ends after 3 samples"},
		"--mask long.csv":                {status: 1, stderr: "longer than the input"},
		"--mask wide.csv":                {status: 1, stderr: "has 3 channels"},
		"--mask none.csv":                {status: 1, stderr: "none.csv"},
		"--model bad.json":               {status: 1, stderr: "bad.json"},
		"-o old.csv":                     {status: 1, stderr: "use -f"},
		"-o long.csv -f --mask long.csv": {status: 1, stderr: "is the input too"},
	} {
		r := run(t, nutc(t, "decoder", strings.Fields("fill log.csv -o out.csv "+flags)...))
		assert.Equal(t, want.status, r.status, flags)
		assert.Contains(t, r.stderr, want.stderr, flags)
	}
	left, err := filepath.Glob("*")
	require.NoError(t, err)
	assert.Len(t, left, len(files))
}

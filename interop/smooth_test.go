package interop

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/demo"
)

const heaterModel = `{"A": [[0.9]], "B": [2], "C": [1], "offset": 20, "Q": [[0.0001]], "R": 0.25}`

// heaterLog starts in a folder with log.csv, whose reading in row 50 is lost, and
// model.json. It returns the true temperatures.
func heaterLog(t *testing.T) (truth []float64) {
	t.Helper()
	t.Chdir(t.TempDir())
	random, log := rand.New(rand.NewPCG(1, 0)), "time_s,heater,<temp>\n"
	var rise float64
	for i := range 300 {
		heater, reading := i/40%2, fmt.Sprintf("%.1f", 20+rise+0.5*random.NormFloat64())
		if i == 50 {
			reading = ""
		}
		log += fmt.Sprintf("%d,%d,%s\n", i, heater, reading)
		truth, rise = append(truth, 20+rise), 0.9*rise+2*float64(heater)
	}
	require.NoError(t, os.WriteFile("log.csv", []byte(log), 0o666))
	require.NoError(t, os.WriteFile("model.json", []byte(heaterModel), 0o666))
	return truth
}

func TestSmoothTakesNoiseOutOfOneColumn(t *testing.T) {
	truth := heaterLog(t)
	for flags, worst := range map[string]float64{
		"":                                  0.4,
		"--sections 40,80":                  0.4,
		"--method spline --fill":            0.4,
		"--method rts":                      0.45,
		"--model model.json --input heater": 0.1,
		"--model model.json --input 1 --method modified": 0.1,
	} {
		r := succeed(t, "decoder", strings.Fields("smooth log.csv -o - --only <temp> "+flags)...)
		assert.Contains(t, r.stderr, "299 samples smoothed")
		rows := strings.Fields(r.stdout)
		require.Len(t, rows, 301)
		assert.Equal(t, "time_s,heater,<temp>", rows[0])
		var squares float64
		for i, row := range rows[1:] {
			cell, untouched := strings.CutPrefix(row, fmt.Sprintf("%d,%d,", i, i/40%2))
			require.True(t, untouched, row)
			require.Equal(t, i == 50 && !strings.Contains(flags, "--fill"), cell == "", row)
			require.LessOrEqual(t, len(cell), len("20.123"))
			if x, err := strconv.ParseFloat(cell, 64); err == nil {
				squares += (x - truth[i]) * (x - truth[i])
			}
		}
		assert.Less(t, math.Sqrt(squares/300), worst, flags)
	}
}

func TestSmoothChecksTheModel(t *testing.T) {
	heaterLog(t)
	args := strings.Fields("smooth log.csv -f -o out.csv --model model.json --input heater --check --plot out.svg")
	assert.Contains(t, succeed(t, "decoder", args...).stderr, "The model fits.")
	plot, err := os.ReadFile("out.svg")
	require.NoError(t, err)
	assert.Contains(t, string(plot), "&lt;temp&gt;")

	require.NoError(t, os.WriteFile("model.json", []byte(strings.Replace(heaterModel, "0.9", "0.89", 1)), 0o666))
	assert.Contains(t, succeed(t, "decoder", args...).stderr, "The model does not fit.")
}

func TestSmoothTreatsAStreamAsItsSignal(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("in.wav", demo.WAV, 0o666))
	succeed(t, "encoder", "in.wav", "--lossless")
	smoothed := func(name string) string {
		return succeed(t, "decoder", "smooth", name, "--stiffness", "2", "-o", "-").stdout
	}
	fromWAV := smoothed("in.wav")
	assert.Len(t, fromWAV, len(demo.WAV))
	assert.False(t, fromWAV == string(demo.WAV))
	assert.True(t, fromWAV == smoothed("in.nutc"))
}

func TestSmoothRefusesAndLeavesNothingBehind(t *testing.T) {
	heaterLog(t)
	require.NoError(t, os.WriteFile("short.csv", []byte("time_s,x\n0,1.5\n1,2.7\n2,2.1\n"), 0o666))
	for args, want := range map[string]result{
		"log.csv --method loess":          {stderr: "unknown method", status: 2},
		"log.csv --method spline --check": {stderr: "--check does not apply", status: 2},
		"log.csv --only time_s":           {stderr: "not among the channels", status: 2},
		"log.csv --model model.json":      {stderr: "name its column with --input", status: 2},
		"log.csv --window 9999999":        {stderr: "can be at most", status: 2},
		"log.csv --model log.csv":         {stderr: "not JSON", status: 1},
		"log.csv --sections 300":          {stderr: "has 300 samples", status: 1},
		"short.csv":                       {stderr: "too few known samples", status: 1},
	} {
		r := run(t, nutc(t, "decoder", strings.Fields("smooth -o out.csv --plot out.png "+args)...))
		assert.Equal(t, want.status, r.status, args)
		assert.Contains(t, r.stderr, want.stderr)
	}
	left, err := filepath.Glob("*")
	require.NoError(t, err)
	assert.Equal(t, []string{"log.csv", "model.json", "short.csv"}, left)
}

//go:build long

package interop

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
	"github.com/nutc/nutc/internal/dev/synth"
)

// A recording is what EDFlib reads in a file.
type recording struct {
	Start   time.Time
	Signals []struct {
		Label          string
		Rate, Min, Max float64
		Values         []float64
	}
	Annotations []struct {
		Onset, Duration int64 // in 100 ns
		Text            string
	}
}

// events returns the annotations that overlap a stretch of time, by the clock.
func (r *recording) events(from, to time.Time) (all []string) {
	for _, a := range r.Annotations {
		onset := r.Start.Add(time.Duration(100 * a.Onset))
		if onset.Before(to) && (!onset.Before(from) || onset.Add(time.Duration(100*a.Duration)).After(from)) {
			all = append(all, fmt.Sprint(onset, a.Duration, a.Text))
		}
	}
	return all
}

func TestLongRecordingsAgreeWithEDFlib(t *testing.T) {
	reader := shared.Compile(t, filepath.Join(shared.Root(t), "interop", "testdata", "edf2json.c"), "edflib.h", "edf")
	open := func(t *testing.T, path string) (r recording) {
		t.Helper()
		said := run(t, exec.Command(reader, path))
		require.Zero(t, said.status, said.stderr)
		require.NoError(t, json.Unmarshal([]byte(said.stdout), &r))
		return r
	}
	madeUp := filepath.Join(t.TempDir(), "night.edf")
	require.NoError(t, os.WriteFile(madeUp, []byte(synth.EDF{Form: "EDF+C", Duration: "0.75", Records: 40, Signals: []synth.EDFSignal{
		{Label: "C3", Count: 96}, {Label: "EDF Annotations", Count: 20, Text: func(record int) string {
			return fmt.Sprintf("+%g\x14\x14\x00+%g\x14spindle %d\x14\x00", 0.25+0.75*float64(record), 14-float64(record)/8, record)
		}}, {Label: "SpO2", Count: 1}, {Label: "Status", Count: 12},
	}}.String()), 0o600))

	for _, path := range append(shared.Glob(t, "field/edf", "*df"), madeUp) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			original, encoded := open(t, path), filepath.Join(t.TempDir(), "x.nutc")
			decode := func(ending string, flags ...string) string {
				out := filepath.Join(t.TempDir(), "x"+ending)
				succeed(t, "decoder", append(flags, encoded, "-o", out)...)
				return out
			}
			succeed(t, "encoder", path, "-o", encoded)
			want, err := os.ReadFile(path)
			require.NoError(t, err)
			require.True(t, string(want) == succeed(t, "decoder", encoded, "-o", "-").stdout, "the bytes come back")

			start := original.length() * 2 / 5
			original.requireExcerpt(t, open(t, decode(filepath.Ext(path), "--start", start.String(), "--duration", "2")), start, 2*time.Second)
			original.requireFirstChannel(t, decode(".csv", "--channel", "1"))

			succeed(t, "encoder", path, "-o", encoded, "-f", "--max-error", "1.5")
			original.requireWithin(t, open(t, decode(filepath.Ext(path))), 1.5)
		})
	}
}

func (r *recording) length() time.Duration {
	return time.Duration(float64(len(r.Signals[0].Values)) / r.Signals[0].Rate * 1e9)
}

func (r *recording) requireExcerpt(t *testing.T, part recording, start, duration time.Duration) {
	t.Helper()
	skipped := part.Start.Sub(r.Start)
	require.LessOrEqual(t, skipped, start)
	require.GreaterOrEqual(t, skipped+part.length(), start+duration)
	require.Less(t, part.length(), r.length())
	for i, s := range r.Signals {
		values := part.Signals[i].Values
		require.True(t, slices.Equal(s.Values[int(math.Round(skipped.Seconds()*s.Rate)):][:len(values)], values), s.Label)
	}
	want := r.events(part.Start, part.Start.Add(part.length()))
	assert.ElementsMatch(t, want, part.events(time.Time{}, time.Now()))
}

func (r *recording) requireFirstChannel(t *testing.T, table string) {
	t.Helper()
	text, err := os.ReadFile(table)
	require.NoError(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	require.NoError(t, err)
	s := r.Signals[0]
	require.Len(t, rows, 1+len(s.Values))
	assert.Contains(t, rows[0][1], strings.TrimSpace(s.Label))
	for i, row := range rows[1:] {
		seconds, _ := strconv.ParseFloat(row[0], 64) // a failure gives 0, which is compared
		value, _ := strconv.ParseFloat(row[1], 64)
		require.InDelta(t, float64(i)/s.Rate+float64(r.Start.Nanosecond())/1e9, seconds, 1e-9)
		require.InDelta(t, s.Values[i], min(max(value, s.Min), s.Max), 1e-4) // EDFlib clamps what is out of range
	}
}

func (r *recording) requireWithin(t *testing.T, lossy recording, bound float64) {
	t.Helper()
	assert.Equal(t, r.Annotations, lossy.Annotations)
	for i, s := range r.Signals {
		worst := 0.0
		for k, x := range s.Values {
			worst = max(worst, math.Abs(x-lossy.Signals[i].Values[k]))
		}
		require.LessOrEqual(t, worst, bound+1e-6, s.Label)
		if strings.HasPrefix(s.Label, "Status") {
			require.Zero(t, worst)
		} else if i == 0 {
			require.Greater(t, worst, bound/2, "the bound is used")
		}
	}
}

package repair

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
)

var longTable = codec.Format{Rate: 1, Channels: 2, Encoding: codec.Table, Timed: true, Notes: true, Series: true}

// A row of a long table.
type row struct {
	series, remark string
	time, value    float64
}

// A rowReader gives a few rows at a time, with their text as notes.
type rowReader struct {
	rows  []row
	notes []codec.Note
}

func (r *rowReader) Read(samples []float64) (int, error) {
	n := min(len(r.rows), len(samples)/2, 37)
	if r.notes = nil; n == 0 {
		return 0, io.EOF
	}
	for i, row := range r.rows[:n] {
		samples[2*i], samples[2*i+1] = row.time, row.value
		r.notes = append(r.notes, codec.Note{Frame: i, Text: row.series}, codec.Note{Frame: i, Key: 3, Text: row.remark})
	}
	r.rows = r.rows[n:]
	return 2 * n, nil
}

func (r *rowReader) Notes() []codec.Note { return r.notes }

func readRows(t *testing.T, r interface {
	Reader
	Notes() []codec.Note
}) (all []row) {
	for samples := make([]float64, 2*101); ; {
		n, err := r.Read(samples)
		if errors.Is(err, io.EOF) {
			return all
		}
		require.NoError(t, err)
		first := len(all)
		for frame := range slices.Chunk(samples[:n], 2) {
			all = append(all, row{time: frame[0], value: frame[1]})
		}
		for _, note := range r.Notes() {
			if note.Key == 0 {
				all[first+note.Frame].series = note.Text
			} else {
				all[first+note.Frame].remark = note.Text
			}
		}
	}
}

// twoSensors take turns, and each reads a line of its own.
func twoSensors(times int) (rows []row) {
	for i := range times {
		t := float64(i)
		rows = append(rows, row{"room", fmt.Sprint("r", i), t, 20 + t/64}, row{"power", fmt.Sprint("p", i), t, 9000 - t/4})
	}
	return rows
}

func requireRows(t *testing.T, want, got []row) {
	t.Helper()
	require.Len(t, got, len(want))
	for i, w := range want {
		if math.Abs(w.value-got[i].value) < 0.01 {
			w.value = got[i].value
		}
		if w != got[i] {
			require.Equal(t, w, got[i], "row %d", i)
		}
	}
}

func TestEachSeriesIsFilledAndGetsItsRowsBack(t *testing.T) {
	want := twoSensors(10_000) // more than are surveyed at once
	var damaged []row
	for i, r := range want {
		switch {
		case r.time >= 4090 && r.time < 4110, r.series == "room" && r.time >= 200 && r.time < 203:
			want[i].remark = ""
			continue
		case r.series == "power" && r.time == 50:
			r.value = nan
		}
		damaged = append(damaged, r)
	}
	filler, err := NewFiller(&rowReader{rows: damaged}, longTable, FillOptions{AddRows: true})
	require.NoError(t, err)
	got := readRows(t, filler)
	assert.True(t, slices.IsSortedFunc(got, func(a, b row) int { return int(a.time - b.time) }))
	slices.SortStableFunc(got, func(a, b row) int { return 2*int(a.time-b.time) + len(a.series) - len(b.series) })
	requireRows(t, want, got)
	assert.Equal(t, FillStats{AddedRows: 43, Channels: []ChannelFill{{Channel: 1, Known: 19_956, Filled: 44, Gaps: 4, LongestGap: 20}}}, filler.Stats())
}

func TestEachSeriesIsSmoothedOnItsOwn(t *testing.T) {
	rows := twoSensors(300)
	smoother, err := NewSmoother(&rowReader{rows: rows}, longTable, SmoothOptions{Window: 256})
	require.NoError(t, err)
	requireRows(t, rows, readRows(t, smoother))
}

func TestAnOutageGetsItsRowsBack(t *testing.T) {
	f, x := readSignal(t, "testdata/outage.csv")
	y, err := Fill(x, f, FillOptions{AddRows: true})
	require.NoError(t, err)
	require.Equal(t, generate(600, func(i float64) float64 { return x[0] + 60*i }), channelOf(y, f, 0))
	assert.InDeltaSlice(t, generate(600, func(i float64) float64 { return 20 + 3*math.Sin(i/229) }), channelOf(y, f, 1), 0.015)
}

func TestRowsAreAddedOnlyWhereStepsAreSkipped(t *testing.T) {
	for name, c := range map[string]struct{ times, want []float64 }{
		"newest first":   {[]float64{9, 8, 7, 4, 3}, []float64{9, 8, 7, 6, 5, 4, 3}},
		"many skipped":   {[]float64{0, 1, 3, 5, 6, 9}, []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}},
		"one row late":   {times: []float64{0, 1, 2, 3, 4.7, 5, 6, 7}},
		"clock set back": {times: []float64{0, 1, 2, 3, 0, 1, 1, 2}},
		"events":         {times: []float64{0, 1, 2.5, 9.9, 10, 14.4, 31, 33.7}},
		"a missing time": {times: []float64{0, 1, nan, 3, 4}},
		"one row":        {times: []float64{5}},
	} {
		f, x := interleave(timed, c.times, make([]float64, len(c.times)))
		y, err := Fill(x, f, FillOptions{AddRows: true})
		require.NoError(t, err)
		if c.want == nil {
			c.want = c.times
		}
		assert.True(t, floats.Same(c.want, channelOf(y, f, 0)), "%s: %v", name, channelOf(y, f, 0))
	}

	wrongClock := []float64{0, 5, 1, 5, 2, 5, 1.7e9, 5, 1.7e9 + 1, 5}
	_, err := Fill(wrongClock, timed, FillOptions{AddRows: true})
	require.ErrorContains(t, err, "mend the clock")
	y, err := Fill(wrongClock, timed, FillOptions{AddRows: true, MaxGap: 10})
	require.NoError(t, err)
	assert.Equal(t, wrongClock, y)
}

func TestMaxGapLeavesLongerGapsWhole(t *testing.T) {
	x, kept := chord(24_000), []span{{0, 2001}, {7000, 9001}, {12_000, 24_000}}
	damaged := without(x, append(kept, span{3000, 5000}, span{10_000, 10_001})...)
	for _, o := range []FillOptions{{MaxGap: 2000}, {MaxGap: 2000, Method: "lms"}} {
		y, stats := filled(t, damaged, phone, o)
		assert.True(t, floats.Same(without(y, kept...), y))
		assert.Equal(t, []int64{2001, 16_002, 0}, []int64{stats.Filled, stats.Skipped, stats.Unfilled})
	}
}

func TestOnlyTheChosenChannelsAreFilled(t *testing.T) {
	f, x := interleave(gauge, []float64{1, nan, 3}, []float64{4, nan, 6})
	y, err := Fill(x, f, FillOptions{Channels: []int{1}})
	require.NoError(t, err)
	assert.True(t, floats.Same([]float64{1, 4, nan, 5, 3, 6}, y), "%v", y)
	_, err = Fill(x[1:], f, FillOptions{})
	assert.ErrorContains(t, err, "not a whole number of frames")
}

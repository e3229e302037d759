package signalfile_test

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

var timeCases = []struct {
	header string
	cells  []string
	times  []float64
	rate   float64
	order  string
}{
	{header: "time_s", cells: []string{"0.00000", "0.00278", "0.00556"}, times: []float64{0, 0.00278, 0.00556}, rate: 360},
	{header: "t", cells: []string{"0", "7", "14"}, times: []float64{0, 7, 14}, rate: 1.0 / 7},
	{header: "t", cells: []string{"0.0", "0.1", "0.2", "9.7", "9.8"}, times: []float64{0, 0.1, 0.2, 9.7, 9.8}, rate: 10},
	{header: "time", cells: []string{"0", "0", "1", "1", "2"}, times: []float64{0, 0, 1, 1, 2}, rate: 2},
	{header: "millis", cells: []string{"100", "120", "140"}, times: []float64{100, 120, 140}, rate: 50},
	{header: "Zeit [µs]", cells: []string{"-125", "0", "125"}, times: []float64{-125, 0, 125}, rate: 8000},
	{header: "elapsedMs", cells: []string{"0", "4"}, times: []float64{0, 4}, rate: 250},
	{header: "timestamp", cells: []string{"1700000000000", "1700000000010"}, times: []float64{0, 10}, rate: 100},
	{header: "timestamp", cells: []string{"1700000000123456789", "1700000000124456789"}, times: []float64{0, 1e6}, rate: 1000},
	{header: "time", cells: []string{"1700000000.123456789", "1700000000.623456789"}, times: []float64{0.123456789, 0.623456789}, rate: 2},
	{header: "time", cells: []string{"1700000001.25", "1700000000.75"}, times: []float64{0.25, -0.25}, rate: 2},
	{header: "when", cells: []string{"2024-02-29T23:59:59.990Z", "2024-03-01T00:00:00.000Z"}, times: []float64{0.99, 1}, rate: 100},
	{header: "when", cells: []string{"2024-03-01 10:00:00+05:30", "2024-03-01 10:00:00.500000+05:30"}, times: []float64{0, 0.5}, rate: 2},
	{header: "when", cells: []string{"1969-12-31 23:59:59.000000001 UTC", "1970-01-01 00:00:00.000000001 UTC"}, times: []float64{1e-9, 1.000000001}, rate: 1},
	{header: "when", cells: []string{"2024/03/01", "2024/03/02"}, times: []float64{0, 86400}, rate: 1.0 / 86400},
	{header: "when", cells: []string{"01.02.2024 09:00", "01.02.2024 09:01"}, times: []float64{0, 60}, rate: 1.0 / 60},
	{header: "when", cells: []string{"12/01/24", "13/01/24"}, times: []float64{0, 86400}, rate: 1.0 / 86400},
	{header: "when", cells: []string{"1/31/2024 11:59:59 PM", "2/1/2024 12:00:00 AM", "2/1/2024 1:00:00 AM"}, times: []float64{0, 1, 3601}, rate: 1},
	{header: "when", cells: []string{"01/02/2024", "02/02/2024"}, times: []float64{0, 86400}, rate: 1.0 / 86400, order: "dmy"},
	{header: "when", cells: []string{"01/02/2024", "02/02/2024"}, times: []float64{0, 31 * 86400}, rate: 1.0 / (31 * 86400), order: "mdy"},
	{header: "when", cells: []string{"01-Mar-2024 10:00:00", "01-Mar-2024 10:00:02"}, times: []float64{0, 2}, rate: 0.5},
	{header: "when", cells: []string{`"March 1, 2024"`, `"March 2, 2024"`}, times: []float64{0, 86400}, rate: 1.0 / 86400},
	{header: "when", cells: []string{"20240301T100000", "20240301T100001"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{`"10:00:00,25"`, `"10:00:00,50"`}, times: []float64{36000.25, 36000.5}, rate: 4},
	{header: "when", cells: []string{"99:59:59", "100:00:00"}, times: []float64{359999, 360000}, rate: 1},
	{header: "when", cells: []string{"0:59.9", "1:00.0"}, times: []float64{59.9, 60}, rate: 10},
	{header: "when", cells: []string{"2024-11-03 01:59:00 EDT", "2024-11-03 01:00:00 EST"}, times: []float64{0, 60}, rate: 1.0 / 60},
	{header: "when", cells: []string{"2024-03-14 09:00:00.5 +0100 CET", "2024-03-14 09:00:01 +0100 CET"}, times: []float64{0.5, 1}, rate: 2},
	{header: "when", cells: []string{"2024-03-14T09:00+01:00[Europe/Oslo]", "2024-03-14T09:01+01:00[Europe/Oslo]"}, times: []float64{0, 60}, rate: 1.0 / 60},
	{header: "when", cells: []string{"Sun Mar 31 23:59:59 2024", "Mon Apr  1 00:00:00 2024"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"Sat Mar  9 23:59:59 UTC 2024", "Sun Mar 10 00:00:00 UTC 2024"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{`"Thu, 14 Mar 2024 09:00:00 +0100"`, `"Thu, 14 Mar 2024 09:00:01 +0100"`}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"Thu Mar 14 2024 09:00:00 GMT+0100 (Central European Time)", "Thu Mar 14 2024 09:00:01 GMT+0100 (Central European Time)"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"Feb 28 23:59:59", "Feb 29 00:00:00"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"[14/Mar/2024:09:00:00 +0000]", "[14/Mar/2024:09:00:01 +0000]"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"14-MAR-24 09.00.00.000000 PM", "14-MAR-24 09.00.00.500000 PM"}, times: []float64{0, 0.5}, rate: 2},
	{header: "when", cells: []string{"2024-03-14_09-00-00", "2024-03-14_09-00-01"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"2024:03:14 09:00:00", "2024:03:14 09:00:01"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"2024/3/4 9:0:9", "2024/3/4 9:0:10"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"20240314 090000", "20240314 090001"}, times: []float64{0, 1}, rate: 1},
	{header: "TIMESTAMP_START", cells: []string{"202403142330", "202403150000"}, times: []float64{0, 1800}, rate: 1.0 / 1800},
	{header: "date", cells: []string{"20240229", "20240301"}, times: []float64{0, 86400}, rate: 1.0 / 86400},
	{header: "when", cells: []string{"2024-060T23:59:59", "2024-061T00:00:00"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"2024-01", "2024-02"}, times: []float64{0, 31 * 86400}, rate: 1.0 / (31 * 86400)},
	{header: "when", cells: []string{"2024年3月14日 9:00:00", "2024年3月14日 9:00:01"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"14. 3. 2024 9:00", "14. 3. 2024 9:01"}, times: []float64{0, 60}, rate: 1.0 / 60},
	{header: "when", cells: []string{"09:00:00 14/03/2024", "09:00:01 14/03/2024"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"3/14/2024 9:00:00\u202fAM", "3/14/2024 9:00:01\u202fAM"}, times: []float64{0, 1}, rate: 1},
	{header: "when", cells: []string{"09:00:00:250", "09:00:00:500"}, times: []float64{32400.25, 32400.5}, rate: 4},
	{header: "when", cells: []string{"0 days 23:59:59", "1 days 00:00:00"}, times: []float64{86399, 86400}, rate: 1},
	{header: "when", cells: []string{"2024-03-14 23:00", "2024-03-14 24:00", "2024-03-15 01:00"}, times: []float64{0, 3600, 7200}, rate: 1.0 / 3600},
	{header: "when", cells: []string{"2024-03-13 23:59", "2024-03-14", "14.03.2024 00:01:00"}, times: []float64{0, 60, 120}, rate: 1.0 / 60},
	{header: "Time,Date", cells: []string{"23:59:59,14.03.2024", "00:00:00,15.03.2024"}, times: []float64{0, 1}, rate: 1},
	{header: "Date,Time", cells: []string{"2024-03-01,23:59:59.5", "2024-03-02,00:00:00.0"}, times: []float64{0.5, 1}, rate: 2},
}

func timeTable(header string, cells []string) string {
	return header + ",a\n" + strings.Join(cells, ",1.5\n") + ",1.5\n"
}

func TestTimesAreKeptExactlyAndGiveTheRate(t *testing.T) {
	for _, c := range timeCases {
		t.Run(c.cells[0], func(t *testing.T) {
			text := timeTable(c.header, c.cells)
			s := readCSV(t, text, signalfile.CSVOptions{DateOrder: c.order})
			require.True(t, s.Timed)
			var want []float64
			for _, time := range c.times {
				want = append(want, time, 1.5)
			}
			requireSame(t, want, s.samples)
			assert.InEpsilon(t, c.rate, s.Rate, 1e-8)
			assert.Empty(t, s.warnings)
			assert.Equal(t, []string{replace(c.header, ",", " "), "a"}, signalfile.Names(s.Format))
			assert.Equal(t, text, writeCSV(t, s, signalfile.WriteOptions{}))
			requireSame(t, want, readCSV(t, writeCSV(t, s, signalfile.WriteOptions{PlainCSV: true}), signalfile.CSVOptions{}).samples)
		})
	}
}

func TestTheUnitsRowGivesTheTimeUnit(t *testing.T) {
	assert.Equal(t, 100.0, readCSV(t, "time,a\nms,V\n0,1\n10,2\n", signalfile.CSVOptions{}).Rate)
	assert.Equal(t, 1e5, readCSV(t, "time,a\nms,V\n0,1\n10,2\n", signalfile.CSVOptions{TimeUnit: "us"}).Rate)
}

func TestMeasurementsAreNotTakenForTime(t *testing.T) {
	for _, text := range []string{
		"T,p\n21.5,1\n21.5,2\n21.6,1\n",
		"load,response_time\n3,0.5\n1,0.7\n2,0.4\n1,0.9\n2,0.3\n",
		"1\n2\n3\n4\n",
	} {
		s := readCSV(t, text, signalfile.CSVOptions{})
		assert.False(t, s.Timed, text)
		assert.Contains(t, s.warnings, "ReadOptions.Rate or CSVOptions.TimeColumn")
	}
	assert.False(t, readCSV(t, clean, signalfile.CSVOptions{TimeColumn: "none"}).Timed)
}

func TestSummerTimeKeepsTheInstant(t *testing.T) {
	s := readCSV(t, timeTable("time", []string{"2024-03-31T01:59:00+01:00", "2024-03-31T03:00:00+02:00"}), signalfile.CSVOptions{})
	requireSame(t, []float64{0, 1.5, 60, 1.5}, s.samples)
	assert.Empty(t, s.warnings)
	for _, plain := range []bool{false, true} {
		assert.Contains(t, writeCSV(t, s, signalfile.WriteOptions{PlainCSV: plain}), "2024-03-31T03:00:00+02:00")
	}
}

// Each row is sent only when the one before has come out, so a reader or a
// writer that waited for more would deadlock.
func TestLiveRowsPassOneByOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		in, logger := io.Pipe()
		go func() { fmt.Fprint(logger, "t,a\r\n0,1\r\n1,2\r\n") }()
		r, err := signalfile.NewReader(in, signalfile.ReadOptions{})
		require.NoError(t, err)
		require.Equal(t, codec.Table, r.Format().Encoding)
		buf := make([]float64, 1000)
		n, err := r.Read(buf)
		require.NoError(t, err)
		require.Equal(t, []float64{0, 1, 1, 2}, buf[:n])

		var out strings.Builder
		w, err := signalfile.NewWriter(&out, signalfile.CSV, r.Format(), signalfile.WriteOptions{})
		require.NoError(t, err)
		for i := 2; i < 5; i++ {
			go func() { fmt.Fprintf(logger, "%d,7\r\n", i) }()
			n, err = r.Read(buf)
			require.NoError(t, err)
			require.NoError(t, w.Write(buf[:n]))
			require.NoError(t, w.Flush())
			require.True(t, strings.HasSuffix(out.String(), fmt.Sprintf("\n%d,7\r\n", i)), out.String())
		}
		require.NoError(t, logger.Close())
		_, err = r.Read(buf)
		require.ErrorIs(t, err, io.EOF)
	})
}

// longTable streams rows like a two-lead ECG's.
func longTable(w io.Writer, rows int) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "time_s,a_mV,b_mV")
	for i := range rows {
		fmt.Fprintf(out, "%.5f,%.3f,%.3f\n", float64(i)/360, float64(i*i%401-200)/200, float64(i%97-30)/200)
	}
	return out.Flush()
}

func TestRowsCostNoAllocation(t *testing.T) {
	var text strings.Builder
	require.NoError(t, longTable(&text, 30000))
	r, err := signalfile.NewReader(strings.NewReader(text.String()), signalfile.ReadOptions{})
	require.NoError(t, err)
	assert.Equal(t, 360.0, r.Format().Rate)
	w, err := signalfile.NewWriter(io.Discard, signalfile.CSV, r.Format(), signalfile.WriteOptions{})
	require.NoError(t, err)
	buf := make([]float64, 3*4000)
	assert.Zero(t, testing.AllocsPerRun(6, func() {
		n, _ := r.Read(buf)
		if n != len(buf) || w.Write(buf) != nil {
			t.Error("the table did not pass through")
		}
	}))
}

func TestACounterIsKeptExactlyButGivesNoRate(t *testing.T) {
	s := readCSV(t, "'sample #','MLII'\n0,995\n1,996\n", signalfile.CSVOptions{})
	assert.True(t, s.Timed)
	assert.Contains(t, s.warnings, `"sample #" does not show a sample rate`)
}

func TestNamesAreFoundAboveSeveralRowsOfUnits(t *testing.T) {
	logger := "TOA5,Station,CR1000,12\nTIMESTAMP,BattV,Temp\nTS,Volts,Deg C\n,Min,Avg\n2024-01-01 00:00:00,12.5,3\n2024-01-01 00:10:00,12.5,3\n"
	assert.Equal(t, []string{"TIMESTAMP", "BattV", "Temp"}, signalfile.Names(readCSV(t, logger, signalfile.CSVOptions{}).Format))
	scope := "x-axis,1,2\nsecond,Volt,Volt\n-1.0E-03,+1.2E-02,+3.0E-01\n-9.0E-04,+1.3E-02,+3.0E-01\n"
	assert.Equal(t, []string{"x-axis", "1", "2"}, signalfile.Names(readCSV(t, scope, signalfile.CSVOptions{}).Format))
}

func TestRowsAreChosenByTheirTimes(t *testing.T) {
	const all = 1e18
	for _, c := range []struct {
		text, start string
		seconds     float64
		first, rows int
		refusal     string
	}{
		{text: sample("toa5.dat"), start: "2024-03-14T09:30:00", seconds: 3600, first: 3, rows: 6},
		{text: sample("toa5.dat"), start: "18:35", seconds: all, first: 58, rows: 2},
		{text: sample("long-table.csv"), start: "2024-03-14T10:10+01:00", seconds: 120, first: 10, rows: 4},
		{text: sample("dst-named.csv"), start: "2024-10-27 12:00", seconds: 900, first: 52, rows: 1},
		{text: sample("dst-named.csv"), start: "2024-10-27T12:00Z", seconds: 900, first: 56, rows: 1},
		{text: sample("influx-ns-year.csv"), start: "2025-01-01", seconds: all, first: 42, rows: 18},
		{text: sample("influx-ns-year.csv"), start: "1711011600123469136", seconds: 1, first: 1, rows: 1},
		{text: sample("excel-serial.csv"), start: "2024-03-15", seconds: 86400, first: 8, rows: 8},
		{text: sample("tek-tds.csv"), start: "-1e-4", seconds: 2e-4, first: 20, rows: 20},
		{text: "ms,a\n0,1\n100,1\n200,1\n300,1\n", start: "100", seconds: 0.2, first: 1, rows: 2},
		{text: "date,a\n01/02/2024,1\n02/02/2024,2\n", start: "02/02/2024", seconds: all, first: 1, rows: 1},
		{text: "date,a\n01/02/2024,1\n02/02/2024,2\n", start: "2024-02-02", refusal: `as in "01/02/2024"`},
		{text: sample("tek-tds.csv"), start: "2024-03-14", refusal: "plain numbers"},
		{text: sample("toa5.dat"), start: "noon", refusal: `such as "2024-03-14 09:00:00"`},
		{text: sample("labview-no-x.lvm"), start: "0", refusal: "no time column"},
	} {
		s := readCSV(t, c.text, signalfile.CSVOptions{})
		o, err := origin.Of(s.Format)
		require.NoError(t, err)
		period, err := o.Table.Period(c.start, c.seconds)
		if c.refusal != "" {
			assert.ErrorContains(t, err, c.refusal)
			continue
		}
		require.NoError(t, err)
		var chosen []int
		for i := range len(s.samples) / s.Channels {
			notes := slices.DeleteFunc(slices.Clone(s.notes), func(n codec.Note) bool { return n.Frame != i })
			if period.Has(s.samples[i*s.Channels], notes) {
				chosen = append(chosen, i)
			}
		}
		require.Len(t, chosen, c.rows, c.start)
		assert.Equal(t, c.first, chosen[0], c.start)
	}
}

func TestAYearThatComesLastIsNotReadAsFirst(t *testing.T) {
	const text = "date,a\n01/02/2024,1\n02/02/2024,2\n03/02/2024,4\n"
	s := readCSV(t, text, signalfile.CSVOptions{DateOrder: "ymd"})
	assert.Contains(t, s.warnings, "no valid time in the order ymd")
	assert.Equal(t, text, writeCSV(t, s, signalfile.WriteOptions{PlainCSV: true}))

	// Nor is it in one row of a column whose others do start with the year.
	s = readCSV(t, "date,a\n24/02/01,1\n24/02/02,2\n03/02/2024,4\n24/02/04,3\n", signalfile.CSVOptions{DateOrder: "ymd"})
	requireSame(t, []float64{0, 1, 86400, 2, nan, 4, 3 * 86400, 3}, s.samples)
}

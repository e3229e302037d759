package table_test

import (
	"fmt"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/table"
)

func ExampleNewFormat() {
	start := table.Instant{Whole: 1711845000, Offset: 3600}
	format, err := table.NewFormat(1.0/3600, []table.Column{
		{Name: "state", Type: table.Text},
		{Name: "time", Type: table.ZonedDates, Time: true, First: start},
		{Name: "level", Type: table.Numbers},
	})
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	check(err)
	row := table.NewRow(format)
	check(row.SetText(0, `open, "wide"`))
	check(row.SetDate(1, start))
	samples, notes := row.Store(nil, nil)
	check(row.SetDate(1, table.Instant{Whole: start.Whole + 3600, Billionths: 250e6, Offset: 7200}))
	row.SetNumber(2, 1.5)
	samples, notes = row.Store(samples, notes)

	w, err := signalfile.NewWriter(os.Stdout, signalfile.CSV, format, signalfile.WriteOptions{})
	check(err)
	w.Annotate(notes)
	check(w.Write(samples))
	check(w.Close())
	// Output:
	// state,time,level
	// "open, ""wide""",2024-03-31 01:30:00+01:00,
	// ,2024-03-31 03:30:00.25+02:00,1.5
}

func TestARowGivesTheValuesOfCells(t *testing.T) {
	r, err := signalfile.NewReader(strings.NewReader("n;time;state;level\n"+
		"1;2024-03-31T01:30:00+01:00;\"a;b\";1,5\n"+
		"2;2024-03-31T03:30:00.000000001+02:00;;ERR\n"+
		"3;2025-03-31T02:30:00.000000001Z;caf\xe9;2,25\n"+
		"# the end\n"), signalfile.ReadOptions{})
	require.NoError(t, err)
	row := table.NewRow(r.Format())
	assert.Equal(t, []table.Column{
		{Name: "n", Type: table.WholeNumbers}, {Name: "time", Type: table.ZonedDates, Time: true},
		{Name: "state", Type: table.Text}, {Name: "level", Type: table.Numbers},
	}, row.Columns())

	var got []string
	for frame := make([]float64, 3); ; {
		if n, _ := r.Read(frame); n == 0 {
			break
		} else if row.Load(frame, r.Notes()) {
			when, _ := row.Instant(1)
			text, present := row.Text(2)
			got = append(got, fmt.Sprintln(row.Number(0), when, text, present, row.Number(3)))
		}
	}
	assert.Equal(t, []string{
		"1 {1711845000 0 3600} a;b true 1.5\n", "2 {1711848600 1 7200}  false NaN\n", "3 {1743388200 1 0} café true 2.25\n",
	}, got)
}

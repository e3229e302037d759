package signalfile_test

import (
	"fmt"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

func ExampleNewTable() {
	start := signalfile.Instant{Whole: 1711845000, Offset: 3600}
	format, err := signalfile.NewTable(1.0/3600, []signalfile.Column{
		{Name: "state", Type: signalfile.Text},
		{Name: "time", Type: signalfile.ZonedDates, Time: true, First: start},
		{Name: "level", Type: signalfile.Numbers},
	})
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	check(err)
	row := signalfile.NewRow(format, signalfile.WriteOptions{})
	check(row.SetText(0, `open, "wide"`))
	check(row.SetDate(1, start))
	samples, notes := row.Store(nil, nil)
	check(row.SetDate(1, signalfile.Instant{Whole: start.Whole + 3600, Billionths: 250e6, Offset: 7200}))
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
	row := signalfile.NewRow(r.Format(), signalfile.WriteOptions{})
	assert.Equal(t, []signalfile.Column{
		{Name: "n", Type: signalfile.WholeNumbers}, {Name: "time", Type: signalfile.ZonedDates, Time: true},
		{Name: "state", Type: signalfile.Text}, {Name: "level", Type: signalfile.Numbers},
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

func TestAnAttachmentTravelsInSilence(t *testing.T) {
	plain := codec.Format{Rate: 0.5, Channels: 1, Encoding: codec.Integer, Bits: 16}
	f, err := signalfile.Attach(plain, signalfile.CSV, []byte("mine"))
	require.NoError(t, err)
	assert.Equal(t, "mine", string(signalfile.Attachment(f)))
	assert.Equal(t, signalfile.CSV, signalfile.KindOf(f))
	_, err = signalfile.NewWriter(new(strings.Builder), signalfile.CSV, f, signalfile.WriteOptions{Warn: func(m string) { t.Error(m) }})
	require.NoError(t, err)

	first, _ := signalfile.Attach(plain, signalfile.WAV, []byte("one"))
	second, _ := signalfile.Attach(plain, signalfile.WAV, []byte("other"))
	assert.True(t, signalfile.Joins(first, first))
	assert.False(t, signalfile.Joins(first, second))

	_, err = signalfile.Attach(plain, signalfile.WAV, make([]byte, codec.MaxMetadata))
	assert.ErrorContains(t, err, "more than 1 MiB")
	_, err = signalfile.Attach(plain, signalfile.EDF, nil)
	assert.ErrorContains(t, err, "cannot be of the kind")
}

package signalfile_test

import (
	"encoding/csv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

// FuzzNotes writes a table with metadata and notes from an untrusted stream.
func FuzzNotes(f *testing.F) {
	s := readCSV(f, sample("stored/notes-all.csv"), signalfile.CSVOptions{})
	for _, note := range s.notes {
		f.Add(s.Metadata, uint8(note.Key), note.Text, 1.5)
	}
	f.Add(s.Metadata, uint8(6), "@;-7;3;w b e H:N:s|Z", -1e9)
	f.Add(s.Metadata, uint8(10), "!a,=1", nan)
	f.Add(s.Metadata, uint8(0), "=\x00\x00!1", nan)
	f.Add([]byte(nil), uint8(1), "=", 65.5)
	f.Fuzz(func(t *testing.T, metadata []byte, key uint8, text string, v float64) {
		format := s.Format
		format.Metadata = metadata
		frame, notes := []float64{v, v, v, v, v, v}, []codec.Note{{Key: int(key), Text: text}}
		if o, _ := origin.Of(format); o.Table != nil {
			if period, err := o.Table.Period(text, 1); err == nil {
				period.Has(v, notes)
			}
		}
		for _, o := range []signalfile.WriteOptions{{}, {Path: "x.tsv"}, {PlainCSV: true}} {
			var out strings.Builder
			w, err := signalfile.NewWriter(&out, signalfile.CSV, format, o)
			require.NoError(t, err)
			if w.Annotate(notes); w.Write(frame) != nil {
				continue
			}
			require.NoError(t, w.Close())
			if rows, err := csv.NewReader(strings.NewReader(out.String())).ReadAll(); err == nil && o.PlainCSV {
				for _, row := range rows {
					for _, cell := range row {
						signsAlone := strings.Trim(cell, "-+=> ") == "" // as in a column of comparisons, with nothing to run
						require.False(t, strings.IndexAny(cell, "=@") == 0 && !signsAlone, "%q", out.String())
					}
				}
			}
		}
	})
}

// FuzzTime requires that a time comes back among others, however it is spelled.
func FuzzTime(f *testing.F) {
	for _, c := range timeCases {
		f.Add(c.cells[0], c.cells[len(c.cells)-1])
	}
	f.Fuzz(func(t *testing.T, usual, other string) {
		checkFile(t, []byte(timeTable("time", []string{usual, usual, other, usual, other})))
	})
}

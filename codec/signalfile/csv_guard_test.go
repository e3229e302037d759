package signalfile_test

import (
	"cmp"
	"encoding/csv"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

func TestTextIsGuardedAgainstFormulas(t *testing.T) {
	for cell, guarded := range map[string]string{
		"=1+1": "'=1+1", `"@SUM(1,2)"`: `"'@SUM(1,2)"`, "-2+3": "'-2+3", " +cmd": " '+cmd", "a;=1": "a;'=1", "\"a\n=1\"": "\"a\n'=1\"",
		"probe-7": "", "-05:00": "", "-": "", "a=b": "", `"x, -y"`: "",
	} {
		for _, text := range []string{"t,a,b\n0,1,ok\n1,2,CELL\n2,3,ok\n", "t,a,b\n0,1,1\n1,2,CELL\n2,3,1\n", "t,a\n0,1\n1,2,CELL\n2,3\n3,4\n"} {
			s := readCSV(t, replace(text, "CELL", cell), signalfile.CSVOptions{})
			var out strings.Builder
			warnings := writeTo(t, &out, signalfile.CSV, s, signalfile.WriteOptions{})
			if guarded == "" {
				assert.Equal(t, replace(text, "CELL", cell), out.String())
				assert.Empty(t, warnings)
				continue
			}
			assert.Equal(t, replace(text, "CELL", guarded), out.String())
			assert.Regexp(t, "row 2 .* WriteOptions.KeepFormulas", warnings)
			assert.Equal(t, replace(text, "CELL", cell), writeCSV(t, s, signalfile.WriteOptions{KeepFormulas: true}))
			assert.Contains(t, writeCSV(t, s, signalfile.WriteOptions{PlainCSV: true}), "'")
		}
	}
}

func TestAnOpenQuoteCannotHideAFormula(t *testing.T) {
	s := readCSV(t, "t,a,b\n0,1,x\n1,2,y\n", signalfile.CSVOptions{})
	s.notes[0].Text, s.notes[1].Text = `"x`, `"y,=1+1"`
	assert.Contains(t, writeCSV(t, s, signalfile.WriteOptions{}), `,'=1+1`)
}

func TestTheFinishedRowIsGuarded(t *testing.T) {
	for row, want := range map[string]string{
		`-1,-2.5, "a,=1+1,"`:    `-1,-2.5, "a,'=1+1,"`, // nor does a spreadsheet after a space
		"-1,-2.5,idle":          "",
		`-1,-2.5,"a;-5"`:        "",
		`-1,-2.5,"a;=1+1;"`:     `-1,-2.5,"a;'=1+1;"`, // a program that splits at semicolons sees no quotes
		`-1,-2.5,"-5,1+cmd"`:    `-1,-2.5,"'-5,1+cmd"`,
		"-1,1,\"a\n\",\"=1+1\"": "-1,1,\"a\n\",\"'=1+1\"",
	} {
		const above = "t,a,b\n-4,1,x\n-3,2,y\n-2,3,x\n"
		s := readCSV(t, above+row+"\n", signalfile.CSVOptions{})
		assert.Equal(t, above+cmp.Or(want, row)+"\n", writeCSV(t, s, signalfile.WriteOptions{}))
	}
}

func TestANoteCannotJoinASampleIntoAFormula(t *testing.T) {
	const before, tail = 1, 3 // the keys of notes
	s := readCSV(t, "t,a\n0,-5\n1,2\n", signalfile.CSVOptions{})
	s.notes = []codec.Note{{Key: tail, Text: "*SUM(A1)\n"}, {Frame: 1, Key: before, Text: "="}}
	assert.Equal(t, "t,a\n0,'-5*SUM(A1)\n=\n1,2\n", writeCSV(t, s, signalfile.WriteOptions{}))
}

func TestARowAfterOneWithNoEndStartsALine(t *testing.T) {
	s := readCSV(t, "a,b\r\n1,2\r\n3,4", signalfile.CSVOptions{})
	s.samples = append(s.samples, 5, 6) // as when streams are joined
	assert.Equal(t, "a,b\r\n1,2\r\n3,4\r\n5,6\r\n", writeCSV(t, s, signalfile.WriteOptions{KeepFormulas: true}))
}

func TestNoNotesMakeAFormula(t *testing.T) {
	s := readCSV(t, "t,a,b,c\n0,-5,p,q\n1,2,q,p\n", signalfile.CSVOptions{})
	pieces := []string{"=", "-", "+", "@", "!", "5", "x", "x", `"`, ",", ";", " ", "\n"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		s.notes = nil
		for frame := range 2 {
			for _, key := range []int{1, 3, 4, 6, 7, 8} { // the lines around the row, its tail and its cells
				var text string
				for range random.IntN(5) * random.IntN(2) {
					text += pieces[random.IntN(len(pieces))]
				}
				if text != "" {
					s.notes = append(s.notes, codec.Note{Frame: frame, Key: key, Text: text})
				}
			}
		}
		written := writeCSV(t, s, signalfile.WriteOptions{})
		if strings.Contains(written, `" `) { // which ends a quote for a spreadsheet, but not for this reader
			continue
		}
		reader := csv.NewReader(strings.NewReader(written))
		reader.LazyQuotes, reader.FieldsPerRecord = true, -1
		rows, err := reader.ReadAll()
		require.NoError(t, err)
		for _, cell := range slices.Concat(rows...) {
			require.False(t, strings.IndexAny(cell, "=+-@") == 0 && strings.Contains(cell, "x"), "%q in %q", cell, written)
		}
	}
}

package signalfile_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/signalfile"
)

// fractions returns 200 rows of values from 0 to 1.
func fractions(columns int) string {
	random := rand.New(rand.NewPCG(1, 0))
	var text strings.Builder
	for range 200 {
		for range columns - 1 {
			fmt.Fprintf(&text, "%.4f,", random.Float64())
		}
		fmt.Fprintf(&text, "%.4f\n", random.Float64())
	}
	return text.String()
}

func readUntimed(t *testing.T, text string, o signalfile.CSVOptions) signal {
	t.Helper()
	return read(t, []byte(text), signalfile.ReadOptions{CSV: o, Rate: 1})
}

func TestNumbersAsNamesAreReportedAndSettledEitherWay(t *testing.T) {
	for _, c := range []struct {
		above, labels string
		rows          int // by default
	}{
		{"", "400,500,600", 200},
		{"", "1017,1003.5", 200},
		{"", "1,2,3", 200},
		{"", "-30,-20,-10", 200},
		{"", "0,400,450,600", 200},
		{"Spectra\n", "400,500,600", 200},
		{"", "400", 201},
		{"r,g,b\n", "600,500,400", 201},
	} {
		t.Run(c.above+c.labels, func(t *testing.T) {
			names, line := strings.Split(c.labels, ","), 1+strings.Count(c.above, "\n")
			text := c.above + c.labels + "\n" + fractions(len(names))
			s := readUntimed(t, text, signalfile.CSVOptions{})
			assert.Len(t, s.samples, c.rows*len(names))
			assert.Regexp(t, fmt.Sprintf("line %d, .* is unlike", line), s.warnings)
			assert.Contains(t, s.warnings, fmt.Sprint("CSVOptions.DataLine ", line))
			assert.Contains(t, s.warnings, fmt.Sprint("CSVOptions.DataLine ", line+1))

			data := readUntimed(t, text, signalfile.CSVOptions{DataLine: line})
			assert.Len(t, data.samples, 201*len(names))
			header := readUntimed(t, text, signalfile.CSVOptions{DataLine: line + 1})
			assert.Empty(t, data.warnings+header.warnings)
			assert.Equal(t, text, writeCSV(t, header, signalfile.WriteOptions{}))
			if strings.Contains(c.above, ",") {
				names = []string{"r", "g", "b"}
			}
			assert.Equal(t, names, signalfile.Names(header.Format))
			if c.rows == 200 {
				assert.Equal(t, header.Format, s.Format)
			}
		})
	}
}

func TestOrdinaryFirstRowsRaiseNoAlarm(t *testing.T) {
	texts := []string{
		"0,0,0\n" + strings.Repeat("512,498,730\n513,497,731\n", 50),
		"0\n" + strings.Repeat("21.5\n21.6\n", 50),
		"1,0,2\n" + strings.Repeat("0,1,0\n", 100),
		"900,0.5,0.25\n" + fractions(3),
		"64,32.0\n32,16.0\n16,8.0\n8,4.0\n4,2.0\n2,1.0\n",
	}
	random := rand.New(rand.NewPCG(2, 0))
	for i := range 300 { // short random walks
		text, a, b := "", 20.0, 1000.0
		for range 5 + i%30 {
			a, b = a+random.NormFloat64(), b+random.NormFloat64()
			text += fmt.Sprintf("%.2f,%.1f\n", a, b)
		}
		texts = append(texts, text)
	}
	for _, text := range texts {
		s := readUntimed(t, text, signalfile.CSVOptions{})
		require.Empty(t, s.warnings, text)
		require.Len(t, s.samples, strings.Count(text, "\n")*s.Channels)
	}
}

func TestNamesAreFoundAboveStatusRows(t *testing.T) {
	for _, c := range []struct{ header, names, warning string }{
		{"time,a\nstart,ERR\n", "time a", `line 2, "start,ERR"`},
		{"t,a\n" + strings.Repeat("warming,up\n", 5), "t a", "CSVOptions.DataLine 2"},
		{"time,a\nms,V\nstart,ERR\n", "time a", "line 3"},
		{"Bench,east\nx,y\nERR,TIMEOUT\n", "x y", "line 3"},
		{"Time series,east\nx,error\n", "x error", ""},
		{"time,local\ntime,x\n", "time x", ""},
	} {
		text := c.header + "1,2\n2,3\n3,4\n"
		s := readUntimed(t, text, signalfile.CSVOptions{})
		assert.Equal(t, strings.Fields(c.names), signalfile.Names(s.Format), c.header)
		assert.Equal(t, c.names[0] == 't', s.Timed, c.header)
		assertWarning(t, c.warning, s.warnings)
		assert.Equal(t, text, writeCSV(t, s, signalfile.WriteOptions{}))
	}
	s := readUntimed(t, "time,a\nstart,ERR\n1,2\n2,3\n", signalfile.CSVOptions{DataLine: 2, BadRows: "missing"})
	requireSame(t, []float64{nan, nan, 1, 2, 2, 3}, s.samples)
}

func TestOptionsForAnotherKindOfInputAreReported(t *testing.T) {
	o := signalfile.ReadOptions{CSV: signalfile.CSVOptions{Delimiter: "tab", Missing: []string{"0"}}}
	for _, kind := range []signalfile.Kind{signalfile.WAV, signalfile.FLAC} {
		file, _ := write(t, kind, signal{Format: integers(1, 16), samples: []float64{1, 2}})
		assertWarning(t, "ignoring CSVOptions.Delimiter, CSVOptions.Missing, since this input is not CSV", read(t, file, o).warnings)
	}
	o.Raw, o.Rate = "u8", 1
	assertWarning(t, "ignoring CSVOptions.Delimiter", read(t, []byte("ab"), o).warnings)
	assertWarning(t, "ignoring ReadOptions.IgnoreLength", read(t, []byte(clean), signalfile.ReadOptions{IgnoreLength: true}).warnings)
}

func TestCountsOfOneAreSingular(t *testing.T) {
	assertWarning(t, "ends 1 byte into", read(t, []byte("abc"), signalfile.ReadOptions{Raw: "s16le", Rate: 1}).warnings)
}

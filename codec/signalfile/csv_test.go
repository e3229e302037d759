package signalfile_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

const (
	cleanHeader = "time_s,lead_mV,temp_°C\n"
	cleanRows   = "0.000,-0.145,21.5\n0.004,1.250,21.5\n0.008,0.000,-3.0\n0.012,12.005,1021.7\n"
	clean       = cleanHeader + cleanRows
)

var (
	cleanSamples = []float64{0, -0.145, 21.5, 0.004, 1.25, 21.5, 0.008, 0, -3, 0.012, 12.005, 1021.7}
	nan          = math.NaN()
)

func replace(text string, oldNew ...string) string {
	return strings.NewReplacer(oldNew...).Replace(text)
}

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

func quoteAll(text string) string {
	return `"` + strings.TrimSuffix(replace(text, ",", `","`, "\n", "\"\n\""), `"`)
}

func readCSV(t testing.TB, text string, o signalfile.CSVOptions) signal {
	t.Helper()
	return read(t, []byte(text), signalfile.ReadOptions{CSV: o})
}

func writeCSV(t testing.TB, s signal, o signalfile.WriteOptions) string {
	t.Helper()
	var out bytes.Buffer
	writeTo(t, &out, signalfile.CSV, s, o)
	return out.String()
}

// csvForms all hold the numbers of the clean table.
var csvForms = []struct {
	name, text string
	nameless   bool
	warning    string
}{
	{name: "clean", text: clean},
	{name: "byte-order mark", text: "\uFEFF" + clean},
	{name: "UTF-16LE", text: encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replace(clean, ",", "\t", "\n", "\r\n"))},
	{name: "UTF-16BE", text: encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean)},
	{name: "UTF-16 unmarked", text: encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean)},
	{name: "UTF-32", text: encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)},
	{name: "Windows-1252", text: encode(charmap.Windows1252, clean), warning: "line 1 is not UTF-8"},
	{name: "CRLF", text: replace(clean, "\n", "\r\n")},
	{name: "CR", text: replace(clean, "\n", "\r")},
	{name: "no last line end", text: strings.TrimSpace(clean)},
	{name: "DOS end of file", text: clean + "\x1a"},
	{name: "semicolons", text: replace(clean, ",", ";")},
	{name: "tabs", text: replace(clean, ",", "\t")},
	{name: "pipes", text: replace(clean, ",", "|")},
	{name: "spaces", text: replace(clean, ",", " ")},
	{name: "aligned", text: replace(clean, ",", "  \t  ", "\n", "\n  ")},
	{name: "comma and space", text: replace(clean, ",", ", ")},
	{name: "trailing delimiter", text: replace(clean, "\n", ",\n")},
	{name: "decimal commas", text: replace(clean, ",", ";", ".", ",")},
	{name: "decimal commas and tabs", text: replace(clean, ",", "\t", ".", ",")},
	{name: "decimal commas and spaces", text: replace(clean, ",", " ", ".", ",")},
	{name: "decimal commas in quotes", text: replace(quoteAll(clean), ".", ",")},
	{name: "quotes", text: quoteAll(clean)},
	{name: "single quotes", text: replace(quoteAll(clean), `"`, "'")},
	{name: "Excel's hint", text: "sep=;\n" + replace(clean, ",", ";")},
	{name: "thousands", text: replace(clean, "1021.7", `"1,021.7"`)},
	{name: "thousands with points", text: replace(clean, "1021.7", "1.021,7", ",", ";", ".", ",")},
	{name: "thousands with spaces", text: replace(clean, "1021.7", "1\u202f021,7", ",", ";", ".", ",")},
	{name: "signs", text: replace(clean, "-", "\u2212", ",1.2", ",+1.2", ",0.000", ",.0")},
	{name: "trimmed zeros", text: replace(clean, "0.000", "0", "1.250", "1.25", "-3.0", "-3")},
	{name: "exponents", text: cleanHeader + "0.0e+00,-1.4500E-01,21.5\n4.0e-03,1.2500E+00,21.5\n8.0e-03,0.0000E+00,-3.0\n1.2e-02,1.2005E+01,1021.7\n"},
	{name: "some exponents", text: replace(clean, "0.004", "4e-3", "1021.7", "1.0217D+03")},
	{name: "blank rows", text: "\n" + replace(clean, "21.5\n", "21.5\n\n,,\n  \n") + "\n\n"},
	{name: "title", text: "Bench 4, run 12, 5\" pipe\nRate,250\n2024-03-01\n\n" + clean},
	{name: "padded title", text: "Bench 4,,\n,,\n" + clean},
	{name: "quoted title", text: "\"Bench 4,\nrun 12\"\n" + clean},
	{name: "comments", text: "# 1,2,3\n# " + clean},
	{name: "units", text: cleanHeader + "s,mV,°C\n" + cleanRows},
	{name: "title and units", text: "Bench,4,east\n" + cleanHeader + ",[mV],\n" + cleanRows},
	{name: "no header", text: cleanRows, nameless: true},
	{name: "title and no header", text: "Bench 4\n" + cleanRows, nameless: true},
	{name: "repeated header", text: replace(clean, "0.008", cleanHeader+"0.008")},
	{name: "comment among rows", text: replace(clean, "0.008", "# moved\n0.008")},
}

func TestCSVFormsGiveTheSameNumbers(t *testing.T) {
	for _, form := range csvForms {
		for via, source := range sources {
			t.Run(form.name+"/"+via, func(t *testing.T) {
				s, err := tryRead(source([]byte(form.text)), signalfile.ReadOptions{})
				require.NoError(t, err)
				requireSame(t, cleanSamples, s.samples)
				assert.Equal(t, codec.Format{Rate: 250, Channels: 3, Encoding: codec.Table, Timed: true, Notes: len(s.notes) > 0, Metadata: s.Metadata}, s.Format)
				assertWarning(t, form.warning, s.warnings)
				names := []string{"time_s", "lead_mV", "temp_°C"}
				if form.nameless {
					names = []string{"time", "ch1", "ch2"}
				}
				assert.Equal(t, names, signalfile.Names(s.Format))

				assert.Equal(t, form.text, writeCSV(t, s, signalfile.WriteOptions{}))
				plain := writeCSV(t, s, signalfile.WriteOptions{PlainCSV: true})
				assert.Equal(t, strings.Join(names, ","), strings.Split(plain, "\n")[0])
				requireSame(t, cleanSamples, readCSV(t, plain, signalfile.CSVOptions{Delimiter: ",", Decimal: ".", DataLine: 2}).samples)
			})
		}
	}
}

// csvCases each show one rule. The table must come back as it went in, unless
// back says otherwise.
var csvCases = []struct {
	name, text string
	options    signalfile.CSVOptions
	samples    []float64
	warning    string
	back       string
}{
	{name: "empty cells", text: "t,a,b\n0,,1\n1,2,\n2,,\n", samples: []float64{0, nan, 1, 1, 2, nan, 2, nan, nan}},
	{name: "NaN", text: "t,a\n0,NaN\n1,2\n", samples: []float64{0, nan, 1, 2}},
	{name: "spreadsheet's N/A", text: "t,a\n0,1\n1,#N/A\n", samples: []float64{0, 1, 1, nan}},
	{name: "missing first row", text: "a,b\nNA,NA\n1,2\n", samples: []float64{nan, nan, 1, 2}},
	{name: "missing time", text: "t,a\n0,1\n,2\n2,3\n3,4\n", samples: []float64{0, 1, nan, 2, 2, 3, 3, 4}},
	{name: "empty column", text: "t,a,b\n0,1,\n1,2,\n", samples: []float64{0, 1, nan, 1, 2, nan}},
	{name: "sentinel", text: "t,a\n0,-9999\n1,2\n", options: signalfile.CSVOptions{Missing: []string{"-9999"}}, samples: []float64{0, nan, 1, 2}},
	{name: "infinity", text: "t,a\n0,inf\n1,-inf\n", samples: []float64{0, math.Inf(1), 1, math.Inf(-1)}},
	{name: "minus zero", text: "t,a\n0,-0.00\n1,0.00\n", samples: []float64{0, math.Copysign(0, -1), 1, 0}},
	{name: "row of empty cells", text: "a,b\n1,2\n,\n3,4\n", samples: []float64{1, 2, nan, nan, 3, 4}},
	{name: "row of empty cells, skipped", text: "a,b\n1,2\n,\n3,4\n", options: signalfile.CSVOptions{BlankRows: "skip"}, samples: []float64{1, 2, 3, 4}},
	{name: "rows of empty cells at the end", text: "a,b\n1,2\n,\n,\n", samples: []float64{1, 2}},
	{name: "oscilloscope", text: "X,CH1,Start,Increment,\nSequence,Volt,-6e-03,1e-05\n0,2.00e-02,\n1,4.00e-02,\n", samples: []float64{0, 0.02, 1, 0.04}},
	{name: "fewer names than columns", text: "a,b\n5,5,1,25\n4,6,1,75\n", samples: []float64{5, 5, 1, 25, 4, 6, 1, 75}, warning: "line 1 has 2 cells and the rows have 4"},
	{name: "header with numbers", text: "nm,400.5\n5,1\n4,2\n", samples: []float64{5, 1, 4, 2}},
	{name: "blank in one column", text: "a\n1\n\n3\n\n", samples: []float64{1, 3}, warning: "line 3: blank lines are kept, but not as samples; CSVOptions.BlankRows"},
	{name: "blank in one column, missing", text: "a\n1\n\n3\n", options: signalfile.CSVOptions{BlankRows: "missing"}, samples: []float64{1, nan, 3}},
	{name: "pandas' missing in one column", text: "a\n1\n\"\"\n3\n", samples: []float64{1, nan, 3}},
	{name: "pandas' numbered header", text: ",0,1\n0,0.5,1.5\n1,0.7,1.7\n2,0.1,1.1\n", samples: []float64{0, 0.5, 1.5, 1, 0.7, 1.7, 2, 0.1, 1.1}, warning: "CSVOptions.DataLine 1"},
	{name: "numbered channels", text: "time,1,2\n0,5,6\n1,7,8\n", samples: []float64{0, 5, 6, 1, 7, 8}},
	{name: "data line", text: "50,60\n0.5,1\n0.2,2\n", options: signalfile.CSVOptions{DataLine: 2}, samples: []float64{0.5, 1, 0.2, 2}},
	{name: "joined a serial port midway", text: "7\n1.5,2\n1.2,3\n1.1,3\n", samples: []float64{1.5, 2, 1.2, 3, 1.1, 3}, warning: "line 1 does not match"},
	{name: "one column of decimal commas", text: "-0,145\n1,250\n", samples: []float64{-0.145, 1.25}},
	{name: "one name over commas", text: "volts\n1,5\n2,5\n", samples: []float64{1.5, 2.5}, warning: "CSVOptions.Delimiter comma"},
	{name: "two columns of integers", text: "512,498\n510,499\n", samples: []float64{512, 498, 510, 499}, warning: "CSVOptions.Delimiter none"},
	{name: "the same, settled", text: "512,498\n510,499\n", options: signalfile.CSVOptions{Decimal: "comma"}, samples: []float64{512.498, 510.499}},
	{name: "thousands, settled", text: "t;a\n0;1.234\n1;1.235\n", options: signalfile.CSVOptions{Decimal: "comma"}, samples: []float64{0, 1234, 1, 1235}},
	{name: "text column left out", text: "t,note,a\n0,ok,1\n1,\"a,\nb\",2\n", options: signalfile.CSVOptions{SkipColumns: []string{"note"}}, samples: []float64{0, 1, 1, 2}, back: "t,a\n0,1\n1,2\n"},
	{name: "bad rows left out", text: "t,a\n0,1\n1,ERR\n2,3\n3,4\nTotal,8\n", options: signalfile.CSVOptions{BadRows: "skip"}, samples: []float64{0, 1, 2, 3, 3, 4}, warning: "in all, 2 rows", back: "t,a\n0,1\n2,3\n3,4\n"},
	{name: "bad cells missing", text: "t,a\n0,1\n1,ERR\n2\n3,4\n4,5\n", options: signalfile.CSVOptions{BadRows: "missing"}, samples: []float64{0, 1, 1, nan, 2, nan, 3, 4, 4, 5}},
	{name: "power cut", text: "t,a,b\n0,1,2\n1,1,2\n2,3", samples: []float64{0, 1, 2, 1, 1, 2, 2, 3, nan}, warning: "line 4: the input ends inside"},
	{name: "NumPy's digits", text: "1.000000000000000056e-01\n-3.333333333333333148e-01\n", samples: []float64{0.1, -1.0 / 3}},
	{name: "Python's digits", text: "a\n0.30000000000000004\n1e-05\n2.5e+20\n", samples: []float64{0.30000000000000004, 1e-5, 2.5e20}},
	{name: "large round integer", text: "a\n1700000000123000000\n5\n", samples: []float64{1700000000123000000, 5}},
	{name: "rounding allowed", text: "a\n1700000000123456789\n5\n", options: signalfile.CSVOptions{RoundNumbers: true}, samples: []float64{1700000000123456789, 5}},
	{name: "words among numbers", text: "t,a\n0,oops\n1,2\n2,#DIV/0!\n3,<0.1\n4,1e999\n5,3\n", samples: []float64{0, nan, 1, 2, 2, nan, 3, nan, 4, nan, 5, 3}},
	{name: "spellings of missing", text: "t,a\n0,NA\n1,\n2,\"NAN\"\n3,1\n4,\\N\n", samples: []float64{0, nan, 1, nan, 2, nan, 3, 1, 4, nan}},
	{name: "markers", text: "t,a\n0,10.5\n1,-9999\n2,9.9E37\n3,11.5\n4,999.9\n", samples: []float64{0, 10.5, 1, nan, 2, nan, 3, 11.5, 4, nan}},
	{name: "nines among their like", text: "t,a\n0,998.5\n1,999.9\n2,999\n3,1001.5\n", samples: []float64{0, 998.5, 1, 999.9, 2, 999, 3, 1001.5}},
	{name: "more digits than a float", text: "t,a\n0,21.33333333333333333333\n1,1e-999\n2,Infinity\n", samples: []float64{0, 21.333333333333332, 1, 0, 2, math.Inf(1)}},
	{name: "serial numbers", text: "t,sim,a\n0,8944500102198304826,1\n1,8944500102198304827,2\n", samples: []float64{0, 1, 1, 2}},
	{name: "codes with letters", text: "t,a,reg\n0,1,1E5\n1,2,3F\n2,3,10\n3,1,A0\n", samples: []float64{0, 1, 1, 2, 2, 3, 3, 1}},
	{name: "units in the cells", text: "t,a,b\n0,21.5 °C,45%\n1,-1.5 °C,46%\n", samples: []float64{0, 21.5, 45, 1, -1.5, 46}},
	{name: "summary below", text: "t,a\n0,1\n1,2\n2,4\n\nTotal,7\nEnd of file", samples: []float64{0, 1, 1, 2, 2, 4}},
	{name: "mixed line ends", text: "run 1\r\nt,a\n0,1\r\n1,2\n2,4\r\r\n3,5\r", samples: []float64{0, 1, 1, 2, 2, 4, 3, 5}},
	{name: "a remark after a row", text: "t,a\n0,1\n1,2,door open\n2,4\n3,4\n", samples: []float64{0, 1, 1, 2, 2, 4, 3, 4}},
	{name: "a number after a row", text: "t,a\n0,1\n1,2,5\n2,4\n3,4\n", samples: []float64{0, 1, 1, 2, 2, 4, 3, 4}, warning: "line 3: the row has 3 cells"},
	{name: "the other decimal mark", text: "t;a\n0;1.5\n1;2,5\n", samples: []float64{0, 1.5, 1, nan}, warning: "line 3: in column 2"},
	{name: "thousands or decimals", text: "t;a\n0;1.234\n1;1.235\n", samples: []float64{0, nan, 1, nan}, warning: "CSVOptions.Decimal point or CSVOptions.Decimal comma"},
	{name: "no such day", text: "date,a\n2024-02-28,1\n2024-02-29,1\n2024-02-30,2\n", samples: []float64{0, 1, 86400, 1, nan, 2}, warning: `line 4: "2024-02-30" is not a time`},
	{name: "day or month", text: "date,a\n01/02/2024,1\n02/02/2024,2\n", samples: []float64{0, 1, 86400, 2}, warning: "CSVOptions.DateOrder dmy or CSVOptions.DateOrder mdy"},
	{name: "time in the middle", text: "a,Time (ms),b\n5,0,6\n4,10,7\n", samples: []float64{0, 5, 6, 10, 4, 7}},
	{name: "time by flag", text: "a,b\n5,1\n4,2\n", options: signalfile.CSVOptions{TimeColumn: "2"}, samples: []float64{1, 5, 2, 4}},
	{name: "formulas", text: "=1+1\nt,=cmd|'/c calc'!A0,\"@SUM(1,2)\",-x\n0,1,2,-3\n1,1,2,3\n", samples: []float64{0, 1, 2, -3, 1, 1, 2, 3}, back: "'=1+1\nt,'=cmd|'/c calc'!A0,\"'@SUM(1,2)\",'-x\n0,1,2,-3\n1,1,2,3\n"},
	{name: "formula behind another delimiter", text: "t;a,=1+1\n0;1\n1;2\n", samples: []float64{0, 1, 1, 2}, back: "t;a,'=1+1\n0;1\n1;2\n"},
}

func TestCSVCases(t *testing.T) {
	for _, c := range csvCases {
		t.Run(c.name, func(t *testing.T) {
			s := read(t, []byte(c.text), signalfile.ReadOptions{CSV: c.options, Rate: 1})
			requireSame(t, c.samples, s.samples)
			assertWarning(t, c.warning, s.warnings)
			if c.back == "" {
				c.back = c.text
			}
			assert.Equal(t, c.back, writeCSV(t, s, signalfile.WriteOptions{}))
		})
	}
}

func TestCSVRefusalsNameThePlaceAndTheCause(t *testing.T) {
	long := "t,a\n" + strings.Repeat("0,1.5\n", 3000)
	for _, c := range []struct{ text, place, advice string }{
		{long + "1,\"2\n3,4\n", "line 3002", "quote"},
		{"Dear reader,\n12\n" + strings.Repeat("this is, as you see, prose.\n", 20), "no rows of numbers", ""},
		{strings.Repeat("1,", 2000) + "1\n", "2001 columns", "limit is 1024"},
		{strings.Repeat("1,", 200000), "line 1", "256 KiB"},
		{"t,a\n", "no rows of numbers", ""},
		{"Dear reader,\nthis is prose.\n", "no rows of numbers", ""},
		{"\x01\x02\x00\x00\x05\x06\x07\n", "not WAV, FLAC or CSV", "ReadOptions.Raw"},
	} {
		_, err := tryRead(strings.NewReader(c.text), signalfile.ReadOptions{})
		require.ErrorContains(t, err, c.place, "%.60q", c.text)
		require.ErrorContains(t, err, c.advice)
	}
	_, err := tryRead(strings.NewReader(clean), signalfile.ReadOptions{CSV: signalfile.CSVOptions{SkipColumns: []string{"volts"}}})
	require.ErrorContains(t, err, `no column "volts"; the columns are 1 to 3, or ["time_s" "lead_mV"`)
}

func TestCSVCharsetDecodesNames(t *testing.T) {
	text := encode(japanese.ShiftJIS, "時間,電圧\n0,1\n1,2\n")
	s := readCSV(t, text, signalfile.CSVOptions{Charset: "Shift_JIS"})
	assert.Equal(t, []string{"時間", "電圧"}, signalfile.Names(s.Format))
	assert.True(t, s.Timed)
	assert.Equal(t, text, writeCSV(t, s, signalfile.WriteOptions{}))
}

func TestCSVValuesOffTheGrid(t *testing.T) {
	s := readCSV(t, clean, signalfile.CSVOptions{})
	s.samples = []float64{0, 0.12345, 2}
	assert.Equal(t, cleanHeader+"0.000,0.12345,2.0\n", writeCSV(t, s, signalfile.WriteOptions{}))
	round := signalfile.Rounder(s.Format)
	s.samples = []float64{0, round(1, 0.12345), round(2, -0.01)}
	assert.Equal(t, cleanHeader+"0.000,0.123,0.0\n", writeCSV(t, s, signalfile.WriteOptions{}))
}

func TestTSVExtensionWritesTabs(t *testing.T) {
	s := readCSV(t, clean, signalfile.CSVOptions{})
	assert.Equal(t, replace(clean, ",", "\t"), writeCSV(t, s, signalfile.WriteOptions{Path: "out.TSV"}))
}

func TestEmptyRowsPastTheHeadStayInPlace(t *testing.T) {
	s := readCSV(t, "a,b\n"+strings.Repeat("1.5,2\n", 2100)+strings.Repeat(",\n", 5000)+"3,4\n,\n5,6\n", signalfile.CSVOptions{})
	requireSame(t, slices.Concat(slices.Repeat([]float64{1.5, 2}, 2100), slices.Repeat([]float64{nan}, 10000), []float64{3, 4, nan, nan, 5, 6}), s.samples)
}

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
	respelled  bool // it does not come back byte for byte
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
	{name: "no last line end", text: strings.TrimSpace(clean), respelled: true},
	{name: "DOS end of file", text: clean + "\x1a", respelled: true},
	{name: "semicolons", text: replace(clean, ",", ";")},
	{name: "tabs", text: replace(clean, ",", "\t")},
	{name: "pipes", text: replace(clean, ",", "|")},
	{name: "spaces", text: replace(clean, ",", " ")},
	{name: "aligned", text: replace(clean, ",", "  \t  ", "\n", "\n  "), respelled: true},
	{name: "comma and space", text: replace(clean, ",", ", ")},
	{name: "trailing delimiter", text: replace(clean, "\n", ",\n")},
	{name: "decimal commas", text: replace(clean, ",", ";", ".", ",")},
	{name: "decimal commas and tabs", text: replace(clean, ",", "\t", ".", ",")},
	{name: "decimal commas and spaces", text: replace(clean, ",", " ", ".", ",")},
	{name: "decimal commas in quotes", text: replace(quoteAll(clean), ".", ",")},
	{name: "quotes", text: quoteAll(clean)},
	{name: "single quotes", text: replace(quoteAll(clean), `"`, "'"), respelled: true},
	{name: "Excel's hint", text: "sep=;\n" + replace(clean, ",", ";")},
	{name: "thousands", text: replace(clean, "1021.7", `"1,021.7"`), respelled: true},
	{name: "thousands with points", text: replace(clean, "1021.7", "1.021,7", ",", ";", ".", ","), respelled: true},
	{name: "thousands with spaces", text: replace(clean, "1021.7", "1\u202f021,7", ",", ";", ".", ","), respelled: true},
	{name: "signs", text: replace(clean, "-", "\u2212", ",1.2", ",+1.2", ",0.000", ",.0"), respelled: true},
	{name: "trimmed zeros", text: replace(clean, "0.000", "0", "1.250", "1.25", "-3.0", "-3"), respelled: true},
	{name: "exponents", text: cleanHeader + "0.0e+00,-1.4500E-01,21.5\n4.0e-03,1.2500E+00,21.5\n8.0e-03,0.0000E+00,-3.0\n1.2e-02,1.2005E+01,1021.7\n"},
	{name: "some exponents", text: replace(clean, "0.004", "4e-3", "1021.7", "1.0217D+03"), respelled: true},
	{name: "blank rows", text: "\n" + replace(clean, "21.5\n", "21.5\n\n,,\n  \n") + "\n\n", respelled: true},
	{name: "title", text: "Bench 4, run 12, 5\" pipe\nRate,250\n2024-03-01\n\n" + clean},
	{name: "padded title", text: "Bench 4,,\n,,\n" + clean},
	{name: "quoted title", text: "\"Bench 4,\nrun 12\"\n" + clean},
	{name: "comments", text: "# 1,2,3\n# " + clean},
	{name: "units", text: cleanHeader + "s,mV,°C\n" + cleanRows},
	{name: "title and units", text: "Bench,4,east\n" + cleanHeader + ",[mV],\n" + cleanRows},
	{name: "no header", text: cleanRows, nameless: true},
	{name: "title and no header", text: "Bench 4\n" + cleanRows, nameless: true},
	{name: "repeated header", text: replace(clean, "0.008", cleanHeader+"0.008"), respelled: true, warning: "line 4: the header is repeated"},
	{name: "comment among rows", text: replace(clean, "0.008", "# moved\n0.008"), respelled: true, warning: "line 4: comments"},
}

func TestCSVFormsGiveTheSameNumbers(t *testing.T) {
	for _, form := range csvForms {
		for via, source := range sources {
			t.Run(form.name+"/"+via, func(t *testing.T) {
				s, err := tryRead(source([]byte(form.text)), signalfile.ReadOptions{})
				require.NoError(t, err)
				requireSame(t, cleanSamples, s.samples)
				assert.Equal(t, codec.Format{Rate: 250, Channels: 3, Encoding: codec.Table, Timed: true, Metadata: s.Metadata}, s.Format)
				assertWarning(t, form.warning, s.warnings)
				names := []string{"time_s", "lead_mV", "temp_°C"}
				if form.nameless {
					names = []string{"time", "ch1", "ch2"}
				}
				assert.Equal(t, names, signalfile.Names(s.Format))

				back := writeCSV(t, s, signalfile.WriteOptions{})
				if !form.respelled {
					assert.Equal(t, form.text, back)
				}
				requireSame(t, cleanSamples, readCSV(t, back, signalfile.CSVOptions{}).samples)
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
	{name: "row of empty cells", text: "a,b\n1,2\n,\n3,4\n", samples: []float64{1, 2, nan, nan, 3, 4}, warning: "line 3: rows of empty cells", back: "a,b\n1,2\nNaN,NaN\n3,4\n"},
	{name: "row of empty cells, skipped", text: "a,b\n1,2\n,\n3,4\n", options: signalfile.CSVOptions{BlankRows: "skip"}, samples: []float64{1, 2, 3, 4}, back: "a,b\n1,2\n3,4\n"},
	{name: "rows of empty cells at the end", text: "a,b\n1,2\n,\n,\n", samples: []float64{1, 2}, warning: "line 3: rows of empty cells at the end", back: "a,b\n1,2\n"},
	{name: "oscilloscope", text: "X,CH1,Start,Increment,\nSequence,Volt,-6e-03,1e-05\n0,2.00e-02,\n1,4.00e-02,\n", samples: []float64{0, 0.02, 1, 0.04}},
	{name: "fewer names than columns", text: "a,b\n5,5,1,25\n4,6,1,75\n", samples: []float64{5, 5, 1, 25, 4, 6, 1, 75}, warning: "line 1 has 2 cells and the rows have 4"},
	{name: "header with numbers", text: "nm,400.5\n5,1\n4,2\n", samples: []float64{5, 1, 4, 2}},
	{name: "blank in one column", text: "a\n1\n\n3\n\n", samples: []float64{1, 3}, warning: "line 3: blank lines are left out; --blank-rows", back: "a\n1\n3\n"},
	{name: "blank in one column, missing", text: "a\n1\n\n3\n", options: signalfile.CSVOptions{BlankRows: "missing"}, samples: []float64{1, nan, 3}, back: "a\n1\nNaN\n3\n"},
	{name: "pandas' missing in one column", text: "a\n1\n\"\"\n3\n", samples: []float64{1, nan, 3}, back: "a\n1\nNaN\n3\n"},
	{name: "pandas' numbered header", text: ",0,1\n0,0.5,1.5\n1,0.7,1.7\n2,0.1,1.1\n", samples: []float64{0, 0.5, 1.5, 1, 0.7, 1.7, 2, 0.1, 1.1}, warning: "--data-line 1"},
	{name: "numbered channels", text: "time,1,2\n0,5,6\n1,7,8\n", samples: []float64{0, 5, 6, 1, 7, 8}},
	{name: "data line", text: "50,60\n0.5,1\n0.2,2\n", options: signalfile.CSVOptions{DataLine: 2}, samples: []float64{0.5, 1, 0.2, 2}},
	{name: "joined a serial port midway", text: "7\n1.5,2\n1.2,3\n1.1,3\n", samples: []float64{1.5, 2, 1.2, 3, 1.1, 3}, warning: "line 1 does not match"},
	{name: "one column of decimal commas", text: "-0,145\n1,250\n", samples: []float64{-0.145, 1.25}},
	{name: "one name over commas", text: "volts\n1,5\n2,5\n", samples: []float64{1.5, 2.5}, warning: "--delimiter comma"},
	{name: "two columns of integers", text: "512,498\n510,499\n", samples: []float64{512, 498, 510, 499}, warning: "--delimiter none"},
	{name: "the same, settled", text: "512,498\n510,499\n", options: signalfile.CSVOptions{Decimal: "comma"}, samples: []float64{512.498, 510.499}},
	{name: "thousands, settled", text: "t;a\n0;1.234\n1;1.235\n", options: signalfile.CSVOptions{Decimal: "comma"}, samples: []float64{0, 1234, 1, 1235}, back: "t;a\n0;1234\n1;1235\n"},
	{name: "text column left out", text: "t,note,a\n0,ok,1\n1,\"a,\nb\",2\n", options: signalfile.CSVOptions{SkipColumns: []string{"note"}}, samples: []float64{0, 1, 1, 2}, back: "t,a\n0,1\n1,2\n"},
	{name: "bad rows left out", text: "t,a\n0,1\n1,ERR\n2,3\n3,4\nTotal,8\n", options: signalfile.CSVOptions{BadRows: "skip"}, samples: []float64{0, 1, 2, 3, 3, 4}, warning: "in all, 2 rows", back: "t,a\n0,1\n2,3\n3,4\n"},
	{name: "bad cells missing", text: "t,a\n0,1\n1,ERR\n2\n3,4\n4,5\n", options: signalfile.CSVOptions{BadRows: "missing"}, samples: []float64{0, 1, 1, nan, 2, nan, 3, 4, 4, 5}, warning: "line 3", back: "t,a\n0,1\n1,\n2,\n3,4\n4,5\n"},
	{name: "power cut", text: "t,a,b\n0,1,2\n1,1,2\n2,3", samples: []float64{0, 1, 2, 1, 1, 2, 2, 3, nan}, warning: "line 4: the input ends inside", back: "t,a,b\n0,1,2\n1,1,2\n2,3,\n"},
	{name: "NumPy's digits", text: "1.000000000000000056e-01\n-3.333333333333333148e-01\n", samples: []float64{0.1, -1.0 / 3}},
	{name: "Python's digits", text: "a\n0.30000000000000004\n1e-05\n2.5e+20\n", samples: []float64{0.30000000000000004, 1e-5, 2.5e20}},
	{name: "large round integer", text: "a\n1700000000123000000\n5\n", samples: []float64{1700000000123000000, 5}},
	{name: "rounding allowed", text: "a\n1700000000123456789\n5\n", options: signalfile.CSVOptions{RoundNumbers: true}, samples: []float64{1700000000123456789, 5}, back: "a\n1700000000123456800\n5\n"},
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

func TestCSVRefusalsNameThePlaceAndTheFlag(t *testing.T) {
	long := "t,a\n" + strings.Repeat("0,1.5\n", 3000)
	for _, c := range []struct{ text, place, advice string }{
		{"t,state,a\n0,on,1\n1,off,2\n", `line 2, column 2 ("state")`, "--skip-column state"},
		{"t,a\n0,oops\n1,2\n2,3\n", "line 2, column 2", `--missing "oops"`},
		{"a,b\nabout 1,2\n1,2\n2,3\n", "line 2, column 1", "--data-line 3"},
		{"a\n#DIV/0!\n1\n2\n", "line 2, column 1", "--missing"},
		{long + "1,12 V\n", "line 3002, column 2", "--bad-rows"},
		{long + "1,\"2,5\"\n", "line 3002, column 2", "--decimal"},
		{long + "1,2,3\n", "line 3002, column 3", "--delimiter"},
		{long + "1\n2,3\n", "line 3002, column 2", "--bad-rows missing"},
		{long + "1,\"2\n3,4\n", "line 3002", "quote"},
		{"t;a\n0;1.234\n1;1.235\n", "line 2, column 2", "--decimal"},
		{"t,a\n0,\"1,234\"\n1,\"1,235\"\n", "line 2, column 2", "--decimal"},
		{"date,a\n01/02/2024,1\n02/02/2024,2\n", "line 2, column 1", "--date-order dmy or mdy"},
		{"date,a\n2024-02-28,1\n2024-02-29,1\n2024-02-30,2\n", "line 4, column 1", "--bad-rows"},
		{"id,a\n5,1\n1700000000123456789,2\n", "line 3, column 1", "--round-numbers"},
		{"a\n1\n1e999\n", "line 3, column 1", "range"},
		{"a\n1\n1e-999\n", "line 3, column 1", "--round-numbers"},
		{"time,a\n1700000000000000001,1\n1800000000000000002,2\n", "line 3, column 1", "--round-numbers"},
		{strings.Repeat("1,", 2000) + "1\n", "2001 columns", "limit is 1024"},
		{strings.Repeat("1,", 200000), "line 1", "256 KiB"},
		{"t,a\n", "no rows of numbers", ""},
		{"Dear reader,\nthis is prose.\n", "no rows of numbers", ""},
		{"\x01\x02\x00\x00\x05\x06\x07\n", "not WAV, FLAC or CSV", "--raw"},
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

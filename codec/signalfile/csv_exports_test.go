package signalfile_test

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/table"
)

const exportRows = 60

// export returns a header and 60 rows. In the row's template, {N} is its number,
// {a} and {b} are measurements, {x|y|z} takes each in turn, {%…} formats a
// measurement, and {@…} is a layout of the time, which moves a minute a row.
func export(header, row string) string {
	text := header
	for i := range exportRows {
		wave := math.Sin(float64(i)/5) + math.Sin(float64(i*i))/9
		for k, part := range strings.Split(row, "{") {
			field, rest, _ := strings.Cut(part, "}")
			switch choices := strings.Split(field, "|"); {
			case k == 0:
			case field == "N":
				field = fmt.Sprint(i)
			case field == "a":
				field = fmt.Sprintf("%.2f", 20+wave)
			case field == "b":
				field = fmt.Sprintf("%.1f", 850-40*wave)
			case field[0] == '%':
				field = fmt.Sprintf(field, wave*12)
			case field[0] == '@':
				field = time.Date(2024, 3, 14, 9, i, 0, 0, time.UTC).Format(field[1:])
			default:
				field = choices[i%len(choices)]
			}
			text += field + rest
		}
	}
	return text
}

func sample(name string) string {
	text, err := os.ReadFile("../../testdata/tables/" + name)
	if err != nil {
		panic(err)
	}
	return string(text)
}

// exports are in the shapes that real programs save. In channels, a * marks
// those that are exact, and the time is first if there is a period to show.
var exports = []struct {
	name, text, channels, words string
	period                      float64
	series                      bool
	rows, notes                 int // if not 60, and the most that there may be if not 0
	warning                     string
}{
	{name: "meter", text: sample("meter.csv"), channels: "time temp kwh* status*", period: 60, rows: 800},
	{name: "sentinel", text: sample("sentinel.csv"), channels: "time TA", period: 1800},
	{name: "Campbell", text: sample("toa5.dat"), channels: "TIMESTAMP RECORD* AirT", period: 600},
	{name: "pandas", text: sample("pandas-bool.csv"), channels: "time temp", words: "heater", period: 60, notes: 60},
	{name: "Home Assistant", text: sample("long-table.csv"), channels: "last_changed state", words: "entity_id", period: 60, series: true, notes: 61},
	{name: "InfluxDB", text: sample("influx-annotated.csv"), channels: "_time table* _value", words: "column1 result _start _stop _field _measurement", period: 10, notes: 240},
	{name: "nanoseconds", text: sample("influx-ns-year.csv"), channels: "time value", period: 604800, notes: 60},
	{name: "leading zeros", text: sample("leading-zero.csv"), channels: "time station* temp", period: 60},
	{name: "offsets", text: sample("dst-offsets.csv"), channels: "time kW", period: 900, notes: 48},
	{name: "zones", text: sample("dst-named.csv"), channels: "time kW", period: 900, notes: 48},
	{name: "Excel", text: sample("excel-serial.csv"), channels: "timestamp Temp", period: 10800, warning: "CSVOptions.TimeUnit"},
	{name: "Rigol", text: sample("rigol.csv"), channels: "X CH1 CH2", period: 1e-5},
	{name: "R", text: sample("r-rownames.csv"), channels: "date row* Temperature Humidity", period: 60},
	{name: "LabVIEW", text: sample("labview-no-x.lvm"), channels: "ai0 ai1", words: "X_Value", period: 1e-3},
	{name: "Tektronix", text: sample("tek-tds.csv"), channels: "time ch1", words: "column1 column2 column3", period: 1e-5, notes: 10},
	{name: "OpenBCI's card", text: sample("openbci-sd.csv"), channels: "time ch1 ch2 ch3 ch4 ch5", period: 1, notes: 54},

	{
		name: "LabVIEW, two segments", channels: "ai0 ai1", words: "X_Value", period: 1e-3, rows: 120, notes: 1,
		text: sample("labview-no-x.lvm") + strings.SplitN(sample("labview-no-x.lvm"), "***End_of_Header***", 2)[1],
	},
	{
		name: "InfluxDB, two tables", channels: "_time table* _value", words: "column1 result _start _stop _field _measurement", period: 10, series: true, rows: 120, notes: 500,
		text: sample("influx-annotated.csv") + "\r\n" + replace(sample("influx-annotated.csv"), "temp", "co2", ",,0,", ",,1,"),
	},
	{
		name: "HOBO", channels: "Date #* Temp", words: "Coupler", period: 60, notes: 6,
		text: export("\"Plot Title: creek\"\r\n\"#\",\"Date\",\"Temp\",\"Coupler\"\r\n", "{N},{@01/02/06 03:04:05 PM},{a},{Logged|||||||||}\r\n"),
	},
	{
		name: "OpenBCI's program", channels: "Timestamp Index* EXG0", period: 60,
		text: export("%OpenBCI Raw EXG Data\n%Sample Rate = 250 Hz\nIndex, EXG0, Timestamp\n", "{N}, {a}, {@2006-01-02 15:04:05.000}\n"),
	},
	{
		name: "Tektronix, two channels", channels: "time ch1 ch2* ch3", words: "column1 column2 column3 column6 column7 column8", period: 1e-5, notes: 20,
		text: regexp.MustCompile(`(?m)^(.*)\r$`).ReplaceAllString(sample("tek-tds.csv"), "$1$1\r"),
	},
	{name: "psql", text: export(" time | v\n", " {@2006-01-02 15:04:05} | {%7.2f} \n"), channels: "time v", period: 60},
	{name: "Graphtec", text: export("Date&Time,CH1\nTime,degC\n", "{@2006/01/02 15:04},{+|-} {a}\n"), channels: "Date&Time CH1", period: 60, notes: 60},
	{name: "Arduino", text: export("", "{@15:04:05.000} -> {a}\r\n"), channels: "time ch1", words: "column2", period: 60, notes: 60},
	{
		name: "three sensors at each time", channels: "time v", words: "host", period: 20, series: true, rows: 180, notes: 180,
		text: export("time,host,v\n", "{@15:04},a,{a}\n{@15:04},b,{b}0\n{@15:04},c,{%.2f}\n"),
	},
	{name: "a stated rate", text: export("# Sampling frequency (kHz): 2.5\nx,y\n", "{a},{b}\n"), channels: "x y", period: 4e-4},
	{name: "Rigol's memory", text: export("CH1V,t0 =-2.000000e-03, tInc = 4.000000e-07,\n", "{%+.6e},,\n"), channels: "CH1V", period: 4e-7, notes: 60},
	{name: "Siglent", text: export("Record Length,Analog:60\nSample Rate,1.0\nHorizontal Scale, 0.01\nSecond,Volt\n", "{N}.000,{%.5f}\n"), channels: "Second Volt", period: 1},
	{
		name: "LeCroy", channels: "Time Ampl", period: 1,
		text: export("LECROYWR104,49455,Waveform\nSegments,1,SegmentSize,60\nSegment,TrigTime,TimeSinceSegment1\n#1,14-Mar-2024 09:00:00,0\nTime,Ampl\n", "{N}.0,{%.4f}\n"),
	},
	{name: "Fortran", text: export("  t      u        v\n", "{@15:04}{%9.3f}{%+12.3E}\n"), channels: "t u v", period: 60},
	{
		name: "a buoy", channels: "YY* MM* DD* hh* mm* WSPD WVHT", period: 60, notes: 60,
		text: export("#YY  MM DD hh mm WSPD WVHT\n#yr  mo dy hr mn m/s m\n", "{@2006 01 02 15 04} {a} {MM|1.25|1.31|99.00|1.42}\n"),
	},
	{
		name: "AmeriFlux", channels: "TIMESTAMP_START TIMESTAMP_END* TA FC", period: 60,
		text: export("# Site: US-Abc\nTIMESTAMP_START,TIMESTAMP_END,TA,FC\n", "{@200601021504},{@200601021504},{a},{-9999|1.52|-9999|-2.25|0.31}\n"),
	},
	{name: "two clocks", text: export("start,end,kWh\n", "{@2006-01-02T15:04:05Z},{@02.01.2006 15:04},{a}\n"), channels: "start end* kWh", words: "end", period: 60},
	{
		name: "PostgreSQL", channels: "at id* value", words: "ok remark", period: 60, notes: 120,
		text: export("id,at,value,ok,remark\n", "{N},{@2006-01-02 15:04:05}+00,{a},{t|t|f},{|\"ran 5 of 7; 2 left, so 3 4\"|a;5|\"two\nlines\"|\"5\"\" pipe\"}\n"),
	},
	{name: "sensors in turn", text: export("time,where,v\n", "{@15:04},{hall,20.5|roof,-3.25|oven,180.75|hall,20.4|roof,-3.5|oven,181.0}\n"), channels: "time v", words: "where", period: 60, series: true, notes: 120},
	{name: "numbered sensors", text: export("time,sensor_id,v\n", "{@15:04},{1,20.5|2,-3.2|3,180.7|1,20.4|2,-3.5|3,181.0}\n"), channels: "time sensor_id* v", period: 60, series: true, notes: 60},
	{
		name: "devices and metrics", channels: "time value", words: "device metric", period: 60, series: true, notes: 60,
		text: export("time,device,metric,value\n", "{@15:04},{a,t,20.5|a,p,990.5|b,t,-3.5|b,p,701.5}\n"),
	},
	{name: "settings above labels", text: export("Operator,7\nRun,12\nphase,force\n", "{up|down},{a}\n"), channels: "force", words: "phase", period: 1, warning: "no time column", notes: 60},
	{name: "marks and codes", text: export("t,v,key,http\n", "{N},{a},{|||3||||12},{200|404|200|500|200|201}\n"), channels: "t v key* http*", period: 1},
	{name: "a quiet converter", text: export("t,adc\n", "{N},{512|513|511|512|514|510|513}\n"), channels: "t adc", period: 1},
}

func TestExportsAreUnderstoodAndComeBackWhole(t *testing.T) {
	for _, c := range exports {
		t.Run(c.name, func(t *testing.T) {
			s := readCSV(t, c.text, signalfile.CSVOptions{})
			assertWarning(t, c.warning, s.warnings)
			assert.Equal(t, c.text, writeCSV(t, s, signalfile.WriteOptions{}))

			names := signalfile.Names(s.Format)
			for i := range s.Exact {
				if s.Exact[i] {
					names[i] += "*"
				}
			}
			assert.Equal(t, c.channels, strings.Join(names, " "))
			assert.Equal(t, c.words, strings.Join(table.TextColumns(s.Format), " "))
			assert.InEpsilon(t, c.period, 1/s.Rate, 1e-9)
			assert.Equal(t, c.series, s.Series)
			assert.Equal(t, max(c.rows, exportRows), len(s.samples)/s.Channels)
			assert.LessOrEqual(t, len(s.notes), c.notes)
			assert.Equal(t, len(s.notes) > 0 || c.words != "", s.Notes)
		})
	}
}

func TestShortRowsHaveMissingSamples(t *testing.T) {
	s := readCSV(t, sample("openbci-sd.csv"), signalfile.CSVOptions{})
	requireSame(t, []float64{7, 77.24, 82.97, nan, nan, nan, 8, 98.89, 59.16, 0.01, 0.9, 0.4}, s.samples[7*6:9*6])
	s.samples[7*6+4] = 0.5 // as a repair would
	assert.Contains(t, writeCSV(t, s, signalfile.WriteOptions{}), "\n7,77.24,82.97,,0.500\n")
}

func TestPlainCSVKeepsValuesAndDropsSpelling(t *testing.T) {
	text := "Site;7\r\nDate;Time;zip;v;who;n\r\n14.03.2024;09:00;00420;1.021,50;\"a;b\";-9999\r\n# moved\r\n" +
		"14.03.2024;09:01;00420;ERR;c, d;1,5\r\n14.03.2024;09:02;00420;NA;;2,5;late\r\n14.03.2024;09:03;00420;+2,50\r\n"
	var out strings.Builder
	warnings := writeTo(t, &out, signalfile.CSV, readCSV(t, text, signalfile.CSVOptions{}), signalfile.WriteOptions{PlainCSV: true})
	assert.Equal(t, "Date Time,zip,v,who,n\n2024-03-14T09:00:00,00420,1021.50,a;b,-9999\n2024-03-14T09:01:00,00420,ERR,\"c, d\",1.5\n"+
		"2024-03-14T09:02:00,00420,,,2.5,late\n2024-03-14T09:03:00,00420,2.50,,\n", out.String())
	assert.Contains(t, warnings, "lines among the rows are left out")
}

func TestTextComesBackInAnyCodePage(t *testing.T) {
	const text = "t,a,site\n0,1,Z\xfcrich\n1,2,north\x00wing\n"
	s := readCSV(t, text, signalfile.CSVOptions{})
	assert.Equal(t, text, writeCSV(t, s, signalfile.WriteOptions{}))
	var out strings.Builder
	assertWarning(t, "row 1 has text that is not UTF-8", writeTo(t, &out, signalfile.CSV, s, signalfile.WriteOptions{PlainCSV: true}))
	assert.Contains(t, out.String(), "Zürich")
	assert.Contains(t, writeCSV(t, readCSV(t, text, signalfile.CSVOptions{Charset: "windows-1251"}), signalfile.WriteOptions{PlainCSV: true}), "Zьrich")
}

func TestNotesYieldToChangedSamples(t *testing.T) {
	s := readCSV(t, "t,a\n0,1.50\n1,2.50\n2,\"1,021.70\"\n3,+3.5\n4,ERR\n5,5.35E-05\n6,0.123456789012345678901\n7,1.10\n", signalfile.CSVOptions{})
	for i, v := range []float64{2000.25, -3.5, 4, 5.4e-5, 0.12} {
		s.samples[5+2*i] = v
	}
	assert.Equal(t, "t,a\n0,1.50\n1,2.50\n2,\"2,000.25\"\n3,-3.50\n4,4.00\n5,5.40E-05\n6,0.12\n7,1.10\n", writeCSV(t, s, signalfile.WriteOptions{}))
}

func TestExactColumnsCanBeChosen(t *testing.T) {
	exact := func(columns ...string) []bool {
		return readCSV(t, sample("meter.csv"), signalfile.CSVOptions{ExactColumns: columns}).Exact
	}
	assert.Equal(t, []bool{false, true, true, true}, exact("temp"))
	assert.Equal(t, []bool{false, false, false, true}, exact("none", "4"))
	assert.Nil(t, exact("none"))
}

func TestOtherKindsOfFileSayThatTheyDropText(t *testing.T) {
	for name, drops := range map[string]bool{"pandas-bool.csv": true, "sentinel.csv": true, "dst-named.csv": false} {
		_, warnings := write(t, signalfile.WAV, readCSV(t, sample(name), signalfile.CSVOptions{}))
		assert.Equal(t, drops, strings.Contains(warnings, "only CSV holds text"), name)
	}
}

func TestATableCanCarryOnAnother(t *testing.T) {
	const header, later = "time,v,who\n", "2024-03-15 10:00:00,7.125,b\n2024-03-15 10:00:05,-9999,c\n"
	first := readCSV(t, header+"2024-03-14 09:00:00,1.5,a\n2024-03-14 09:00:01,2.5,a\n", signalfile.CSVOptions{})
	next := read(t, []byte(header+later), signalfile.ReadOptions{Continues: &first.Format})
	require.Equal(t, first.Format, next.Format)
	requireSame(t, []float64{90000, 7.125, 90005, nan}, next.samples)
	assert.Equal(t, header+later, writeCSV(t, next, signalfile.WriteOptions{}))

	other := read(t, []byte("time,w,who\n"+later), signalfile.ReadOptions{Continues: &first.Format})
	assert.True(t, slices.Contains(signalfile.Names(other.Format), "w"))
}

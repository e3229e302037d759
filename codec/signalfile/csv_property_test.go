package signalfile_test

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/table"
)

// A tableMaker makes up tables, with a usual spelling and departures from it.
type tableMaker struct {
	*rand.Rand
	delimiter string
	oddity    float64 // the chance of each departure
}

func (m *tableMaker) pick(choices ...string) string { return choices[m.IntN(len(choices))] }

// mostly returns a function that gives one of the choices, and now and then another.
func (m *tableMaker) mostly(choices ...string) func() string {
	usual := m.pick(choices...)
	return func() string {
		if m.Float64() < m.oddity {
			return m.pick(choices...)
		}
		return usual
	}
}

func (m *tableMaker) timeColumn() func(row int) string {
	layout := m.mostly(time.RFC3339, time.RFC3339Nano, time.DateTime, time.ANSIC, time.RFC1123Z, time.StampMilli,
		"02.01.2006 15:04", "1/2/06 3:04:05 PM", "15:04:05,000", "20060102150405", "2006-01-02 15:04:05 MST", "s", "ns")
	zone, step := m.mostly("CET", "CEST"), time.Duration(math.Pow(10, 3+11*m.Float64()))
	return func(row int) string {
		name := zone()
		at := time.Unix(1710406800, 0).Add(time.Duration(row) * step).In(time.FixedZone(name, 3600*(len(name)-2)))
		switch layout := layout(); layout {
		case "s":
			return fmt.Sprint(float64(at.UnixMilli()) / 1000)
		case "ns":
			return fmt.Sprint(at.UnixNano())
		default:
			return at.Format(layout)
		}
	}
}

func (m *tableMaker) numberColumn() func(row int) string {
	format := m.mostly("%.0f", "%.1f", "%.3f", "%g", "%.7g", "%.18e", "%.3E", "%+.2f", "%9.2f", "%06.0f", "%.25f", "%.2f V", "%.1f ")
	mark, scale := m.mostly(".", ".", ".", ","), math.Pow10(m.IntN(12)-5)
	return func(int) string {
		if m.Float64() < m.oddity {
			return m.pick("", "NaN", "NA", "-9999", "ERR", "-inf", "1,234", "1 021.5", "\u22125", "1e999", ".5", "5.", "-0", "007", "#N/A", "1.0D+03")
		}
		return strings.Replace(fmt.Sprintf(format(), m.NormFloat64()*scale), ".", mark(), 1)
	}
}

func (m *tableMaker) textColumn() func(row int) string {
	return func(row int) string {
		return m.pick("on", "off", "on", "", "°C", "=1+1", "a, b; c", "two\nlines", `5" pipe`, "\xff", "#7", "row "+strconv.Itoa(row))
	}
}

func (m *tableMaker) table() string {
	m.delimiter, m.oddity = m.pick(",", ",", ";", "\t", "|", ", ", " "), []float64{0, 0.01, 0.2}[m.IntN(3)]
	lineEnd, quote := m.mostly("\n", "\n", "\r\n", "\r", m.delimiter+"\n"), m.mostly("", "", "", `"`)
	columns := []func(int) string{m.numberColumn()}
	for range m.IntN(5) {
		columns = append(columns, []func() func(int) string{m.numberColumn, m.timeColumn, m.textColumn}[m.IntN(3)]())
	}
	m.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })

	var text strings.Builder
	text.WriteString(m.pick("", "", "\uFEFF", "Site 4\n", "# by hand\r\n\n"))
	if m.IntN(4) > 0 {
		text.WriteString(strings.Join([]string{"time", "a", "sensor", "b", "status"}[:len(columns)], m.delimiter) + lineEnd())
	}
	rows := 4 + m.IntN(30)
	if m.IntN(50) == 0 {
		rows += 2000 // past the head
	}
	for row := range rows {
		var cells []string
		for _, column := range columns {
			cell, mark := column(row), quote()
			if strings.ContainsAny(cell, m.delimiter[:1]+"\n\"") {
				cell, mark = strings.ReplaceAll(cell, `"`, `""`), `"`
			}
			cells = append(cells, mark+cell+mark)
		}
		if m.Float64() < m.oddity {
			cells = append(cells, "more", "7")[:m.IntN(len(cells)+3)]
		}
		text.WriteString(strings.Join(cells, m.delimiter) + lineEnd())
		if m.Float64() < m.oddity {
			text.WriteString(m.pick("", "# moved", "restart", m.delimiter+m.delimiter) + lineEnd())
		}
	}
	return strings.TrimSuffix(text.String(), m.pick("", "", "\n")) + m.pick("", "", "", "\n\n", "End", "\x1a")
}

// throughCodec reads a table in small pieces, encodes it, and decodes it to a table again.
func throughCodec(t *testing.T, in io.Reader, target codec.Target) (string, error) {
	r, err := signalfile.NewReader(in, signalfile.ReadOptions{})
	if err != nil {
		return "", err
	}
	var stream bytes.Buffer
	encoder, err := codec.NewEncoder(&stream, r.Format(), codec.Options{Target: target})
	require.NoError(t, err)
	pump(t, r, encoder)
	decoder, err := codec.NewDecoder(&stream, codec.DecoderOptions{})
	require.NoError(t, err)
	var out strings.Builder
	w, err := signalfile.NewWriter(&out, signalfile.CSV, decoder.Format(), signalfile.WriteOptions{KeepFormulas: true})
	require.NoError(t, err)
	pump(t, decoder, w)
	return out.String(), nil
}

type annotatedSource interface {
	Format() codec.Format
	Read([]float64) (int, error)
	Notes() []codec.Note
}

type annotatedSink interface {
	Annotate([]codec.Note)
	Write([]float64) error
	Close() error
}

func pump(t *testing.T, from annotatedSource, to annotatedSink) {
	for buf := make([]float64, 7*from.Format().Channels); ; {
		n, err := from.Read(buf)
		if n == 0 {
			require.ErrorIs(t, err, io.EOF)
			require.NoError(t, to.Close())
			return
		}
		to.Annotate(from.Notes())
		require.NoError(t, to.Write(buf[:n]))
	}
}

func TestRandomTablesComeBackByteForByte(t *testing.T) {
	const tables = 300
	refused := 0
	for seed := range uint64(tables) {
		text := (&tableMaker{Rand: rand.New(rand.NewPCG(12, seed))}).table()
		back, err := throughCodec(t, sources[[]string{"file", "pipe"}[seed%2]]([]byte(text)), codec.Lossless())
		if err != nil {
			t.Logf("seed %d: %v: %.200q", seed, err, text)
			refused++
			continue
		}
		require.Equal(t, text, back, "seed %d", seed)
	}
	assert.Less(t, refused, tables/20)
}

func TestTextAfterTheLastRowOfAPipeComesBack(t *testing.T) {
	text := "t,a\n" + strings.Repeat("1,2.5\n", 2100) + "# half time\n2,3.5\n" + strings.Repeat("# the logger stops here\n", 6000) + "End"
	for _, in := range []io.Reader{iotest.OneByteReader(strings.NewReader(text)), strings.NewReader(text)} {
		back, err := throughCodec(t, in, codec.Lossless())
		require.NoError(t, err)
		require.Equal(t, text, back)
	}
	wav, _ := write(t, signalfile.WAV, readCSV(t, text, signalfile.CSVOptions{}))
	assert.Len(t, read(t, wav, signalfile.ReadOptions{}).samples, 2101)
}

// Following advice must not lose or invent data in silence: the table comes
// back as it was, or a warning says what is left out.
func TestAdviceIsSafeToFollow(t *testing.T) {
	option := regexp.MustCompile(`(leave out )?Options\.(\w+)(?: (\d+|comma|point|none|[dmy]{3}|missing|skip|[ds])\b)?`)
	texts := []string{"400,500,600\n" + fractions(3), "time,a\nstart,ERR\n1,2\n2,3\n3,4\n", "t,v\n45365,1\n45365.01,2\n45365.02,1\n"}
	for _, c := range csvCases {
		texts = append(texts, c.text)
	}
	for _, c := range exports {
		texts = append(texts, c.text)
	}
	followed := map[string]bool{}
	for _, text := range texts {
		first, err := tryRead(strings.NewReader(text), signalfile.ReadOptions{})
		for _, advice := range option.FindAllStringSubmatch(fmt.Sprint(first.warnings, err), -1) {
			name, value := advice[2], advice[3]
			var o signalfile.ReadOptions
			switch field := map[string]*string{
				"Delimiter": &o.CSV.Delimiter, "Decimal": &o.CSV.Decimal, "TimeUnit": &o.CSV.TimeUnit, "DateOrder": &o.CSV.DateOrder,
				"BlankRows": &o.CSV.BlankRows, "BadRows": &o.CSV.BadRows,
			}[name]; name {
			case "Rate":
				o.Rate = 10
			case "TimeColumn":
				o.CSV.TimeColumn = strconv.Itoa(first.Channels + len(table.TextColumns(first.Format)))
			case "DataLine":
				o.CSV.DataLine, _ = strconv.Atoi(value)
			default:
				require.NotNil(t, field, "%s is advised for %q", name, text)
				require.NotEmpty(t, value, "%s is advised without a value for %q", name, text)
				*field = value
			}
			s := read(t, []byte(text), o)
			require.Equal(t, text, writeCSV(t, s, signalfile.WriteOptions{KeepFormulas: true}), "after %s", advice[0])
			followed[name] = true
		}
	}
	assert.GreaterOrEqual(t, len(followed), 8, followed)
}

func TestSkippingTheSensorsNamesIsWarnedOf(t *testing.T) {
	s := readCSV(t, sample("long-table.csv"), signalfile.CSVOptions{SkipColumns: []string{"entity_id"}})
	assertWarning(t, "column 1 tells the sensors apart", s.warnings)
}

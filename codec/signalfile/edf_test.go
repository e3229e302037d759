package signalfile_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/synth"
)

// night has a gap of a minute after its third record, and stores an annotation of
// its fifth in its first.
var night = synth.EDF{Form: "EDF+D", Duration: "2", Records: 6, Signals: []synth.EDFSignal{
	{Label: "C3", Count: 8},
	{Label: "EDF Annotations", Count: 16, Text: func(record int) string {
		return fmt.Sprintf("+%d\x14\x14\x00", 2*record+record/3*60) +
			[]string{"+68.5\x14lights on\x14\x00", "+1\x1566\x14stage W\x14\x00", "+5\x14cough\x14\x00", "", "", ""}[record]
	}},
	{Label: "SpO2", Count: 2}, {Label: "Event marker", Count: 8},
}}

// encodeFile passes a file through an encoder, notes and all.
func encodeFile(t testing.TB, file io.Reader, target codec.Target) (encoded []byte, warnings string, err error) {
	t.Helper()
	r, err := signalfile.NewReader(file, signalfile.ReadOptions{Warn: func(s string) { warnings += s + "\n" }})
	if err != nil {
		return nil, "", err
	}
	samples, err := r.ReadAll()
	if err != nil {
		return nil, "", err
	}
	var out bytes.Buffer
	e, err := codec.NewEncoder(&out, r.Format(), codec.Options{Target: target, Threads: 1})
	require.NoError(t, err)
	e.Annotate(r.Notes())
	require.NoError(t, cmp.Or(e.Write(samples), e.Close()))
	return out.Bytes(), warnings, nil
}

func mustEncode(t testing.TB, file string, target codec.Target) []byte {
	t.Helper()
	encoded, _, err := encodeFile(t, strings.NewReader(file), target)
	require.NoError(t, err)
	return encoded
}

// A cut is what to decode of a stream. The zero value is all of it, as it went in.
type cut struct {
	kind            signalfile.Kind
	start, duration float64
	channels        []int
}

func (c cut) of(t testing.TB, stream io.Reader) (file, warnings string, err error) {
	t.Helper()
	d, err := codec.NewDecoder(stream, codec.DecoderOptions{Threads: 1, Salvage: func(*codec.DamageError) {}})
	require.NoError(t, err)
	f, left := d.Format(), int64(math.MaxInt32)
	kind, o := cmp.Or(c.kind, signalfile.KindOf(f)), signalfile.WriteOptions{Channels: c.channels, Warn: func(s string) { warnings += s + "\n" }}
	if c.duration > 0 {
		if err := o.Select(d, kind, c.start, c.duration); err != nil {
			return "", "", err
		}
		require.NoError(t, d.SeekFrame(o.Start))
		left = o.Frames
	}
	var out strings.Builder
	w, err := signalfile.NewWriter(&out, kind, f, o)
	if err != nil {
		return "", "", err
	}
	for buffer := make([]float64, 37*f.Channels); left > 0; {
		n, err := d.Read(buffer[:min(37, left)*int64(f.Channels)])
		if errors.Is(err, io.EOF) {
			break
		}
		w.Annotate(d.Notes())
		require.NoError(t, cmp.Or(err, w.Write(buffer[:n])))
		left -= int64(n / f.Channels)
	}
	require.NoError(t, w.Close())
	return out.String(), warnings, nil
}

func (c cut) must(t testing.TB, encoded []byte) (file, warnings string) {
	t.Helper()
	file, warnings, err := c.of(t, bytes.NewReader(encoded))
	require.NoError(t, err)
	return file, warnings
}

func TestFlawedRecordingsComeBackWhole(t *testing.T) {
	counted := func(count string) string {
		e := night
		e.Count = count
		return e.String()
	}
	whole := night.String()
	stages := synth.EDF{Form: "EDF+C", Duration: "0", Records: 1, Signals: night.Signals[1:2]}
	for name, c := range map[string]struct{ file, warning string }{
		"sound":             {whole, ""},
		"still recording":   {counted("-1"), ""},
		"too few counted":   {counted("2"), `counts "2" records, and the file has 6`},
		"too many counted":  {counted("99999999"), "the file has 6"},
		"cut short":         {whole[:len(whole)-7], "61 bytes into a record of 68"},
		"no whole record":   {whole[:1290], "10 bytes into a record"},
		"no record":         {synth.EDF{Signals: night.Signals}.String(), ""},
		"wrong header size": {strings.Replace(whole, "1280    ", "256     ", 1), "own size"},
		"no range":          {strings.ReplaceAll(whole, "-2000   ", "        "), ""},
		"only annotations":  {stages.String(), ""},
	} {
		for source, open := range sources {
			encoded, warnings, err := encodeFile(t, open([]byte(c.file)), codec.Lossless())
			require.NoError(t, err, name, source)
			assertWarning(t, c.warning, warnings)
			back, warnings := cut{}.must(t, encoded)
			assert.Equal(t, c.file, back, name)
			assert.Empty(t, warnings, name)
		}
	}
}

func TestRandomRecordingsComeBackWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 40 {
		e := synth.EDF{BDF: random.IntN(2) == 0, Duration: []string{"1", "0.1", "30", "0,5"}[random.IntN(4)], Records: random.IntN(9)}
		for i := range 1 + random.IntN(6) {
			s := synth.EDFSignal{Label: fmt.Sprint("s", i), Count: random.IntN(400)>>random.IntN(9) + 1 - min(i, 1)}
			if random.IntN(4) == 0 {
				s.Label, s.Text = "EDF Annotations", func(int) string { return strings.Repeat(string(rune(random.IntN(300))), random.IntN(9)) }
			}
			e.Signals = append(e.Signals, s)
		}
		file := e.String()
		if e.Records > 0 {
			file = file[:len(file)-random.IntN(2)*random.IntN((len(file)-256*(len(e.Signals)+1))/e.Records)]
		}
		back, _ := cut{}.must(t, mustEncode(t, file, codec.Lossless()))
		require.Equal(t, file, back)
	}
}

func TestBadRecordingsAreRefused(t *testing.T) {
	whole := night.String()
	for file, want := range map[string]string{
		whole[:700]:                        "cut short",
		"\xffBIOSEMI":                      "cut short",
		whole[:252] + "9999" + whole[256:]: `number of signals is "9999"`,
		whole[:244] + "-1" + whole[246:]:   `duration of a record is "-1"`,
		strings.Replace(whole, "8       16", "eight   16", 1): `"C3" has "eight" samples`,
		strings.Replace(whole, "8       16", "9999999916", 1): "limit of 64 MiB",
	} {
		_, err := tryRead(strings.NewReader(file), signalfile.ReadOptions{})
		require.ErrorContains(t, err, want)
	}
	aligned := read(t, []byte("0       1.5\n1       2.5\n"), signalfile.ReadOptions{})
	assert.Equal(t, signalfile.CSV, signalfile.KindOf(aligned.Format))
}

func TestALossyRecordingKeepsItsCodesAndItsRange(t *testing.T) {
	e := synth.EDF{Records: 200, Signals: []synth.EDFSignal{{Label: "C3", Count: 100}, {Label: "STI 014", Count: 10}}}
	narrow := strings.Replace(e.String(), "2000    2000    ", "300     2000    ", 1) // which the samples overstep
	for _, file := range []string{e.String(), narrow} {
		want := read(t, []byte(file), signalfile.ReadOptions{})
		back, warnings := cut{}.must(t, mustEncode(t, file, codec.MaxError(90)))
		assert.Empty(t, warnings)
		worst := []float64{0, 0}
		for i, y := range read(t, []byte(back), signalfile.ReadOptions{}).samples {
			if !math.IsNaN(y) {
				require.True(t, math.Abs(y) <= 2000 || file == narrow, "%v is out of range", y)
				worst[i%2] = max(worst[i%2], math.Abs(y-want.samples[i]))
			}
		}
		assert.Equal(t, []float64{90, 0}, worst)
	}
	f := read(t, []byte(e.String()), signalfile.ReadOptions{}).Format
	chosen := read(t, []byte(e.String()), signalfile.ReadOptions{CSV: signalfile.CSVOptions{ExactColumns: []string{"C3", "none"}}})
	assert.Equal(t, []bool{true, false}, chosen.Exact)
	assert.Empty(t, chosen.warnings)
	assert.Equal(t, []string{"C3", "STI 014"}, signalfile.Names(f))
	assert.Equal(t, signalfile.Scale{Unit: "uV", Gain: 0.25, Offset: 100}, signalfile.Scales(f)[0])
}

func TestASalvagedRecordingKeepsTime(t *testing.T) {
	e := synth.EDF{Form: "EDF+C", Records: 150, Signals: []synth.EDFSignal{
		{Label: "C3", Count: 256}, {Label: "EDF Annotations", Count: 4, Text: func(record int) string { return fmt.Sprintf("+%d\x14\x14", record) }},
	}}
	encoded := mustEncode(t, e.String(), codec.Lossless())
	encoded[len(encoded)/2]++
	file, warnings := cut{}.must(t, encoded)
	assert.Contains(t, warnings, "a flat line in place of")
	assert.Len(t, file, len(e.String()))
	assert.Contains(t, file, "\x00\x00+100\x14\x14\x00")
}

// FuzzEDF requires that whatever is read comes back, and can be cut.
func FuzzEDF(f *testing.F) {
	f.Add([]byte(night.String()), uint8(3), uint8(70))
	f.Add([]byte(synth.EDF{BDF: true, Duration: "0.3", Records: 5, Signals: night.Signals[2:]}.String()+"x"), uint8(1), uint8(1))
	f.Fuzz(func(t *testing.T, file []byte, start, duration uint8) {
		r, err := signalfile.NewReader(bytes.NewReader(file), signalfile.ReadOptions{})
		if err != nil || r.Kind() != signalfile.EDF && r.Kind() != signalfile.BDF || r.Frames()*int64(r.Format().Channels) > 1<<16 {
			return
		}
		encoded := mustEncode(t, string(file), codec.Lossless())
		back, _ := cut{}.must(t, encoded)
		require.Equal(t, string(file), back)
		part := cut{start: float64(start) / 2, duration: 1 + float64(duration)}
		excerpt, _ := part.must(t, encoded)
		require.Empty(t, read(t, []byte(excerpt), signalfile.ReadOptions{}).warnings)
		if _, _, err := part.of(t, bytes.NewBuffer(encoded)); err != nil {
			require.ErrorContains(t, err, "discontinuous")
		}
		part.kind, part.channels = signalfile.CSV, []int{0}
		if _, _, err := part.of(t, bytes.NewReader(encoded)); err != nil {
			require.ErrorContains(t, err, "annotations")
		}
	})
}

// BenchmarkEDF takes ten minutes of 32 channels through the codec and back.
func BenchmarkEDF(b *testing.B) {
	e := synth.EDF{Records: 600, Signals: slices.Repeat([]synth.EDFSignal{{Label: "EEG", Count: 256}}, 32)}
	file := e.String()
	b.SetBytes(int64(len(file)))
	for b.Loop() {
		cut{}.must(b, mustEncode(b, file, codec.Lossless()))
	}
}

package binding_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/synth"
	"github.com/nutc/nutc/interop/internal/binding"
)

func encode(options string, progress binding.Progress) ([]byte, error) {
	o, err := binding.Parse[binding.Options]([]byte(options))
	if err != nil {
		return nil, err
	}
	var stream bytes.Buffer
	_, err = binding.Encode(&stream, must(binding.Open(strings.NewReader(table), binding.OpenOptions{})), o, progress)
	return stream.Bytes(), err
}

func TestOptionsChooseATarget(t *testing.T) {
	for options, want := range map[string]string{
		`{}`: "lossless", `{"snr": 20, "bitrate": null}`: "snr 20", `{"max_error": 0.5}`: "max-error 0.5",
	} {
		source := must(binding.Open(bytes.NewReader(must(encode(options, nil))), binding.OpenOptions{}))
		assert.Equal(t, want, source.Describe().Target)
	}
}

func TestWrongOptionsAreNamed(t *testing.T) {
	for options, want := range map[string]string{
		`{"snr": 20, "lossless": true}`: "lossless and snr", `{"snr": "20"}`: "snr cannot be this string",
		`{"sn": 20}`: `"sn"`, `{"max_error": {"depth": 1}}`: `no column "depth"`,
	} {
		_, err := encode(options, nil)
		assert.ErrorIs(t, err, codec.ErrOptions)
		assert.ErrorContains(t, err, want)
	}
}

func TestProgressCanEndTheWork(t *testing.T) {
	_, err := encode(`{}`, func(int) error { return errors.ErrUnsupported })
	assert.ErrorIs(t, err, errors.ErrUnsupported)
}

func TestAFileAndItsStreamGiveTheSameStretch(t *testing.T) {
	for _, in := range []io.ReadSeeker{strings.NewReader(table), bytes.NewReader(must(encode(`{}`, nil)))} {
		source := must(binding.Open(in, binding.OpenOptions{Start: 60, Duration: new(60.0)}))
		for range 2 {
			var text strings.Builder
			require.NoError(t, binding.Export(&text, source, signalfile.CSV, source.WriteOptions(), nil))
			assert.Equal(t, "time,level,state\n2024-03-01T10:01:00,2.5,busy\n", text.String())
			require.NoError(t, source.Rewind())
		}
	}
}

// recording has records of 2 s that start at 0, 10 and 20 s.
func recording(t *testing.T) io.ReadSeeker {
	file := synth.EDF{Form: "EDF+D", Duration: "2", Records: 3, Signals: []synth.EDFSignal{
		{Label: "C3", Count: 4},
		{Label: "EDF Annotations", Count: 8, Text: func(record int) string { return fmt.Sprintf("+%d\x14\x14", 10*record) }},
	}}
	var stream bytes.Buffer
	_, err := binding.Encode(&stream, must(binding.Open(strings.NewReader(file.String()), binding.OpenOptions{})), binding.Options{}, nil)
	require.NoError(t, err)
	return bytes.NewReader(stream.Bytes())
}

func TestAStretchOfARecordingKeepsItsTimes(t *testing.T) {
	source := must(binding.Open(recording(t), binding.OpenOptions{Start: 11, Duration: new(10.0)}))
	row := must(binding.NewRow(source))
	var times []float64
	for frame := make([]float64, 1); ; {
		if n, _ := source.Read(frame); n == 0 {
			break
		}
		row.Load(frame, source.Notes())
		times = append(times, row.Number(0))
	}
	assert.Equal(t, []float64{11, 11.5, 20, 20.5}, times)
}

func TestAStretchThatIsWrittenAsEDFHasWholeRecords(t *testing.T) {
	source := must(binding.Open(recording(t), binding.OpenOptions{Start: 11, Duration: new(10.0), Output: signalfile.EDF}))
	assert.EqualValues(t, 8, source.Frames())
	o := source.WriteOptions()
	o.Warn = func(message string) { t.Error(message) }
	require.NoError(t, binding.Export(io.Discard, source, signalfile.EDF, o, nil))
}

package signalfile_test

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

// A signal is all that reading a file gave.
type signal struct {
	codec.Format
	samples  []float64
	notes    []codec.Note
	frames   int64
	warnings string
}

func tryRead(r io.Reader, o signalfile.ReadOptions) (signal, error) {
	var s signal
	o.Warn = func(message string) { s.warnings += message + "\n" }
	reader, err := signalfile.NewReader(r, o)
	if err != nil {
		return s, err
	}
	s.Format, s.frames = reader.Format(), reader.Frames()
	s.samples, err = reader.ReadAll()
	s.notes = reader.Notes()
	return s, err
}

func read(t testing.TB, file []byte, o signalfile.ReadOptions) signal {
	t.Helper()
	s, err := tryRead(bytes.NewReader(file), o)
	require.NoError(t, err)
	return s
}

// sources are the ways that a file can arrive.
var sources = map[string]func([]byte) io.Reader{
	"file":    func(b []byte) io.Reader { return bytes.NewReader(b) },
	"pipe":    func(b []byte) io.Reader { return bytes.NewBuffer(b) },
	"trickle": func(b []byte) io.Reader { return iotest.OneByteReader(bytes.NewReader(b)) },
}

func writeTo(t testing.TB, w io.Writer, kind signalfile.Kind, s signal, o signalfile.WriteOptions) (warnings string) {
	t.Helper()
	var said strings.Builder
	o.Warn = func(message string) { said.WriteString(message + "\n") }
	writer, err := signalfile.NewWriter(w, kind, s.Format, o)
	require.NoError(t, err)
	half := len(s.samples) / s.Channels / 2 * s.Channels
	var notes [2][]codec.Note
	for _, note := range s.notes {
		part := 0
		if note.Frame >= half/s.Channels {
			part, note.Frame = 1, note.Frame-half/s.Channels
		}
		notes[part] = append(notes[part], note)
	}
	writer.Annotate(notes[0])
	require.NoError(t, writer.Write(s.samples[:half]))
	require.NoError(t, writer.Flush())
	writer.Annotate(notes[1])
	require.NoError(t, writer.Write(s.samples[half:]))
	require.NoError(t, writer.Close())
	return said.String()
}

// write writes s to a real file, without stating its length.
func write(t testing.TB, kind signalfile.Kind, s signal) (file []byte, warnings string) {
	t.Helper()
	f, err := os.Create(filepath.Join(t.TempDir(), "out"))
	require.NoError(t, err)
	warnings = writeTo(t, f, kind, s, signalfile.WriteOptions{})
	require.NoError(t, f.Close())
	file, err = os.ReadFile(f.Name())
	require.NoError(t, err)
	return file, warnings
}

// requireSame compares samples bit for bit, except that any NaN is missing.
func requireSame(t testing.TB, want, got []float64) {
	t.Helper()
	require.Equal(t, len(want), len(got), "number of samples")
	for i := range want {
		if math.Float64bits(want[i]) != math.Float64bits(got[i]) && (!math.IsNaN(want[i]) || !math.IsNaN(got[i])) {
			require.Failf(t, "samples differ", "sample %d is %v, not %v", i, got[i], want[i])
		}
	}
}

// assertWarning checks for a warning that contains want, or for none if that is "".
func assertWarning(t testing.TB, want, warnings string) {
	t.Helper()
	if want == "" {
		assert.Empty(t, warnings)
	}
	assert.Contains(t, warnings, want)
}

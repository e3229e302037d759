package wavfile

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/pcm"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

var mono = Header{Rate: 8000, Channels: 1, Layout: pcm.Layout{Encoding: codec.Integer, Width: 2, Bits: 16}}

func open(t *testing.T, r io.Reader, warn stream.Warner) *Reader {
	t.Helper()
	in, err := stream.NewInput(r)
	require.NoError(t, err)
	reader, err := NewReader(in, Options{Warn: warn})
	require.NoError(t, err)
	return reader
}

func TestALongSignalGetsRF64InAPipe(t *testing.T) {
	var out bytes.Buffer
	require.NoError(t, NewWriter(stream.NewOutput(&out), mono, 3<<30, &pcm.Changes{}, nil).Flush())
	assert.Equal(t, "RF64", out.String()[:4])
	assert.EqualValues(t, int64(3<<30), open(t, &out, nil).Frames)
}

func TestAFileThatOutgrowsRIFF(t *testing.T) {
	for access, magic := range map[int]string{os.O_RDWR: "RF64", os.O_WRONLY: "RIFF"} {
		f, err := os.OpenFile(filepath.Join(t.TempDir(), "long.wav"), os.O_CREATE|access, 0o600)
		require.NoError(t, err)
		warned := false
		w := NewWriter(stream.NewOutput(f), mono, -1, &pcm.Changes{}, func(string) { warned = true })
		w.maxSize = 5 // stands in for 4 GiB
		for _, samples := range [][]float64{{1, 2}, {3}, {4, 5}} {
			require.NoError(t, w.Write(samples))
		}
		require.NoError(t, w.Close())
		require.NoError(t, f.Close())

		file, err := os.ReadFile(f.Name())
		require.NoError(t, err)
		assert.Equal(t, magic, string(file[:4]))
		assert.Equal(t, magic == "RIFF", warned)
		got := make([]float64, 10)
		n, err := open(t, bytes.NewReader(file), nil).Read(got)
		require.NoError(t, err)
		assert.Equal(t, []float64{1, 2, 3, 4, 5}, got[:n])
	}
}

// padded is a file that goes on with zeros.
type padded []byte

func (p padded) ReadAt(dst []byte, at int64) (int, error) {
	clear(dst)
	copy(dst, p[min(at, int64(len(p))):])
	return len(dst), nil
}

func TestASizeThatWrappedIsRestored(t *testing.T) {
	head := NewWriter(nil, mono, 5, nil, nil).head(5)
	var warning string
	r := open(t, io.NewSectionReader(padded(head), 0, int64(len(head))+1<<32+10), func(m string) { warning = m })
	assert.EqualValues(t, int64(1<<31+5), r.Frames)
	assert.Contains(t, warning, "longer than its header can say")
}

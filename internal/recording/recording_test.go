package recording

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

var telephone = codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}

func start(t *testing.T, flags int, f codec.Format, o codec.Options) (*Recorder, func() []byte) {
	path := filepath.Join(t.TempDir(), "mic.nutc")
	file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY|flags, 0o666)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, file.Close()) })
	r, err := New(file, f, o)
	require.NoError(t, err)
	return r, func() []byte {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		return data
	}
}

// salvage returns what a file holds, and how many losses it has.
func salvage(t *testing.T, data []byte) (samples []float64, losses int) {
	d, err := codec.NewDecoder(bytes.NewReader(data), codec.DecoderOptions{Salvage: func(*codec.DamageError) { losses++ }})
	require.NoError(t, err)
	for buffer := make([]float64, 1<<16); ; {
		n, err := d.Read(buffer)
		if samples = append(samples, buffer[:n]...); errors.Is(err, io.EOF) {
			return samples, losses
		}
		require.NoError(t, err)
	}
}

func TestSavingChangesNoByteOfAShortRecording(t *testing.T) {
	x, o := synth.Voice(4000, 1, 16), codec.Options{Target: codec.Bitrate(16)}
	r, read := start(t, 0, telephone, o)
	for saved := 0; saved < len(x); saved += 1000 {
		require.NoError(t, r.Write(x[saved:saved+1000]))
		require.NoError(t, r.Save())
		got, losses := salvage(t, read())
		require.Equal(t, x[:saved+1000], got)
		require.Equal(t, 1, losses, "the end is missing")
	}
	require.NoError(t, r.Close())

	var plain bytes.Buffer
	e, err := codec.NewEncoder(&plain, telephone, o)
	require.NoError(t, err)
	require.NoError(t, errors.Join(e.Write(x), e.Close()))
	assert.Equal(t, plain.Bytes(), read())
}

func TestALongRecordingIsWholeAfterEverySave(t *testing.T) {
	x := slices.Repeat(synth.Voice(tailLimit/64, 1, 16), 100)
	for name, c := range map[string]struct {
		flags int
		stops []int
	}{
		"slow":            {0, []int{100, tailLimit + 5, tailLimit + 500}},
		"fast, then slow": {0, []int{tailLimit + 5, tailLimit + 500, len(x)}},
		"appended":        {os.O_APPEND, []int{100, 20_000}},
	} {
		t.Run(name, func(t *testing.T) {
			r, read := start(t, c.flags, telephone, codec.Options{Target: codec.MaxError(3)})
			check := func(frames, wantLosses int) {
				got, losses := salvage(t, read())
				require.Equal(t, [2]int{frames, wantLosses}, [2]int{len(got), losses})
				for i, y := range got {
					if !(math.Abs(x[i]-y) <= 3) {
						t.Fatalf("frame %d is %g, not %g", i, y, x[i])
					}
				}
			}
			written := 0
			for _, stop := range c.stops {
				require.NoError(t, errors.Join(r.Write(x[written:stop]), r.Save(), r.Save()))
				written = stop
				check(written, 1)
			}
			require.NoError(t, r.Close())
			check(written, 0)
			assert.EqualValues(t, r.Stats().Bytes, len(read()))
		})
	}
}

func TestSavingNeverBreaksABitRate(t *testing.T) {
	x := synth.Voice(24_000, 1, 16)
	r, read := start(t, os.O_APPEND, telephone, codec.Options{Target: codec.Bitrate(8)})
	written := 0
	for _, stop := range []int{1, 50, 8000, 8001, 8010, 16_000, 23_990, 23_999, 24_000} {
		require.NoError(t, errors.Join(r.Write(x[written:stop]), r.Save(), r.Save()), "at frame %d", stop)
		written = stop
	}
	require.NotEmpty(t, read())
	require.NoError(t, r.Close())
	assert.LessOrEqual(t, len(read()), 3000)
}

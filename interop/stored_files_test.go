package interop

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/interop/internal/binding"
)

// storedFiles returns the paths of small signal files, by the names of their recipes.
// Together they use every field of the metadata that a file can give.
func storedFiles(t *testing.T) map[string]string {
	paths, err := filepath.Glob(filepath.Join(storedFolder(t), "files", "*"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	files := map[string]string{}
	for _, path := range paths {
		files["file-"+strings.ReplaceAll(filepath.Base(path), ".", "-")] = path
	}
	return files
}

func fileRecipe(t *testing.T, path string) recipe {
	var o signalfile.ReadOptions
	if kind, _ := signalfile.KindOfPath(path); kind == signalfile.Raw {
		o.Rate = 8000
	}
	r, err := signalfile.Open(path, o)
	require.NoError(t, err)
	samples, err := r.ReadAll()
	require.NoError(t, cmp.Or(err, r.Close()))
	return recipe{format: r.Format(), options: codec.Options{Target: codec.Lossless()}, samples: samples, notes: r.Notes()}
}

// restore returns the file that a stored stream decodes to. Nothing may be left out of it.
func restore(t *testing.T, name string) []byte {
	stream, err := os.ReadFile(filepath.Join(storedFolder(t), name))
	require.NoError(t, err)
	d, err := codec.NewDecoder(bytes.NewReader(stream), codec.DecoderOptions{})
	require.NoError(t, err)
	var file bytes.Buffer
	o := signalfile.WriteOptions{Frames: d.Frames(), Warn: func(message string) { t.Errorf("%s: %s", name, message) }}
	require.NoError(t, binding.Export(&file, d, signalfile.KindOf(d.Format()), o, nil))
	return file.Bytes()
}

func TestStoredStreamsGiveTheirFilesBack(t *testing.T) {
	if *store {
		storeMissing(t)
	}
	for name, path := range storedFiles(t) {
		got := restore(t, storedName(name))
		if filepath.Ext(path) == ".flac" { // whose samples may be packed in many ways
			again := filepath.Join(t.TempDir(), "again.flac")
			require.NoError(t, os.WriteFile(again, got, 0o666))
			assert.Equal(t, fileRecipe(t, path), fileRecipe(t, again))
			continue
		}
		want, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, want, got, name)
	}
}

// The Python package's own tests check what it makes of its attachments.
func TestStoredStreamsFromPythonNeedNoPython(t *testing.T) {
	assert.Equal(t, "time,level,state\n2024-03-31 01:30:00+01:00,1.5,idle\n2024-03-31 03:30:00+02:00,,busy\n", string(restore(t, "python/zoned.nutc")))
}

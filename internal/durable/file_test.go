package durable

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheFirstOfTwoDraftsKeepsTheName(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "talk.wav")
	draft := func(text string) *File {
		file, err := Create(path, Options{})
		require.NoError(t, err)
		require.NoError(t, writing(text, nil)(file.File))
		return file
	}
	first, second := draft("first"), draft("second")
	assert.NoFileExists(t, path)
	require.NoError(t, first.Commit())
	require.ErrorIs(t, second.Commit(), fs.ErrExist)
	first.Discard()
	second.Discard()

	got, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "first", string(got))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 1)

	_, err = Create(filepath.Join(dir, "other.wav"), Options{Draft: path})
	assert.ErrorIs(t, err, fs.ErrExist, "a draft never takes a file's place")
}

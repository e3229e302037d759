package durable

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func writing(text string, result error) func(*os.File) error {
	return func(file *os.File) error {
		_, err := file.WriteString(text)
		return errors.Join(err, result)
	}
}

func TestPublish(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "talk.wav")
	holds := func(want string) {
		t.Helper()
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, want, string(got))
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Len(t, entries, 1)
	}

	require.ErrorIs(t, Publish(path, false, writing("fir", fs.ErrInvalid)), fs.ErrInvalid)
	assert.NoFileExists(t, path)
	require.NoError(t, Publish(path, false, writing("first", nil)))
	holds("first")
	require.NoError(t, Publish(path, false, writing("first", nil)))
	holds("first")

	// A crash just after the link leaves the draft as a second name.
	require.NoError(t, os.Link(path, filepath.Join(dir, ".talk.wav.tmp")))
	require.ErrorIs(t, Publish(path, false, writing("other", nil)), fs.ErrExist)
	holds("first")
	require.NoError(t, Publish(path, true, writing("other", nil)))
	holds("other")
}

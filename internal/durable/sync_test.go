package durable

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSyncAllGivesEachFileItsOwnOutcome(t *testing.T) {
	const count, closed = 140, 135 // beyond what Linux is given at once
	files, path := make([]*os.File, count), filepath.Join(t.TempDir(), "file")
	for i := range files {
		file, err := os.Create(path)
		require.NoError(t, err)
		defer file.Close() //nolint:errcheck // nothing is written
		files[i] = file
	}
	require.NoError(t, files[closed].Close())
	errs := SyncAll(files)
	require.Len(t, errs, count)
	for i, err := range errs {
		assert.Equal(t, i == closed, err != nil, "file %d: %v", i, err)
	}
}

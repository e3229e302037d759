package remote

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// storedSignal is ten packets, the same on every CPU.
func storedSignal() []float64 {
	x := make([]float64, 10*packetFrames)
	for i := range x {
		x[i] = float64(i*i%2001 - 1000)
	}
	return x
}

// testdata/interrupted has both ends of a stream. The receiver has five packets, four
// of them in parts, and the spool has seven. Every release must carry it on, so it is
// never made again.
func TestAStoredSpoolAndFolderAreCarriedOn(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/interrupted")))
	s := start(t, ReceiverOptions{Dir: filepath.Join(dir, "received"), Rotate: Rotation{Every: 40 * time.Millisecond}})
	sender := s.sender(t, "talk", SenderOptions{Coding: lossless.Coding, Spool: filepath.Join(dir, "spool")})
	require.NoError(t, sendAll(sender, storedSignal()))
	assert.EqualValues(t, 7*packetFrames, sender.Stats().SkippedFrames)
	assert.EqualValues(t, 5, s.Stats().Packets)

	var joined []float64
	for _, p := range s.folder.parts("talk") {
		samples, whole := decodeFile(t, s.folder.path(p.file))
		require.True(t, whole)
		joined = append(joined, samples...)
	}
	assert.Equal(t, storedSignal(), joined)
}

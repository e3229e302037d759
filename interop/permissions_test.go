//go:build unix

package interop

import (
	"io/fs"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAnOutputIsAsPrivateAsItsInput(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	modeOf := func(name string) fs.FileMode {
		info, err := os.Stat(d.path(name))
		require.NoError(t, err)
		return info.Mode().Perm()
	}
	usual := modeOf("talk.wav") // what the umask allows
	d.do(0, "encoder talk.wav")
	assert.Equal(t, usual, modeOf("talk.nutc"))

	require.NoError(t, os.Chmod(d.path("talk.wav"), 0o400))
	d.do(0, "encoder talk.wav -f")
	assert.Equal(t, fs.FileMode(0o600), modeOf("talk.nutc"), "though the file it replaced was public")

	require.NoError(t, os.Chmod(d.path("talk.nutc"), 0o640))
	d.do(0, "decoder talk.nutc -o out.wav")
	assert.Equal(t, usual&0o640, modeOf("out.wav"))

	d.do(0, "decoder - -o piped.wav", d.read("talk.nutc")...)
	assert.Equal(t, usual, modeOf("piped.wav"))
}

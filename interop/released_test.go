//go:build long

package interop

import (
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
)

// releasedCommit is the release of format version 1.
const releasedCommit = "78fcff0"

var (
	buildingReleased sync.Once
	releasedOutput   []byte
	releasedErr      error
)

// released is [nutc] for the programs of the release, which it builds from the
// repository's history.
func released(t testing.TB, name string, args ...string) *exec.Cmd {
	t.Helper()
	root, git, tar := shared.Root(t), shared.Tool(t, "git"), shared.Tool(t, "tar")
	archive, source := filepath.Join(scratch, releasedCommit+".tar"), filepath.Join(scratch, releasedCommit)
	buildingReleased.Do(func() {
		for _, step := range [][]string{
			{git, "-C", root, "archive", "--prefix", releasedCommit + "/", "-o", archive, releasedCommit},
			{tar, "-C", scratch, "-xf", archive},
			// With -trimpath, the build cache serves whichever folder the source is in.
			{"go", "-C", source, "build", "-trimpath", "-buildvcs=false", "-o", "bin" + string(filepath.Separator), "./cmd/..."},
		} {
			if releasedOutput, releasedErr = exec.Command(step[0], step[1:]...).CombinedOutput(); releasedErr != nil {
				return
			}
		}
	})
	require.NoError(t, releasedErr, "cannot build commit %s, which a shallow clone lacks: %s", releasedCommit, releasedOutput)
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return exec.CommandContext(t.Context(), filepath.Join(source, "bin", name), args...)
}

package interop

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/shared"
)

// scratch holds the programs, which are built once for all the tests.
var (
	scratch  string
	building sync.Once
	buildErr error
)

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "nutc-interop"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	status := m.Run()
	if err := os.RemoveAll(scratch); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(status)
}

// program returns the path of "encoder" or "decoder". They have the race detector
// if the tests do.
func program(t testing.TB, name string) string {
	t.Helper()
	root := shared.Root(t)
	building.Do(func() {
		build := exec.Command("go", "build", "-ldflags=-s -w", "-o", scratch+string(filepath.Separator))
		if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
			build.Args = append(build.Args, "-race")
		}
		build.Args, build.Dir = append(build.Args, "./cmd/..."), root
		if output, err := build.CombinedOutput(); err != nil {
			buildErr = fmt.Errorf("%w: %s", err, output)
		}
	})
	require.NoError(t, buildErr)
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(scratch, name)
}

// nutc returns a command for one of the two programs. It is killed when the test
// ends.
func nutc(t testing.TB, name string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program(t, name), args...)
	cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	return cmd
}

type result struct {
	stdout, stderr string
	status         int
}

// run runs a command to its end, whatever its status.
func run(t testing.TB, cmd *exec.Cmd) result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); !errors.As(err, new(*exec.ExitError)) {
		require.NoError(t, err)
	}
	return result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// succeed runs one of the two programs, and requires status 0.
func succeed(t testing.TB, name string, args ...string) result {
	t.Helper()
	r := run(t, nutc(t, name, args...))
	require.Zero(t, r.status, "%s %q: %s", name, args, r.stderr)
	return r
}

func loadSignal(t *testing.T, path string) (codec.Format, []float64) {
	file, err := os.Open(path)
	require.NoError(t, err)
	defer func() { require.NoError(t, file.Close()) }()
	r, err := signalfile.NewReader(file, signalfile.ReadOptions{})
	require.NoError(t, err)
	samples, err := r.ReadAll()
	require.NoError(t, err)
	return r.Format(), samples
}

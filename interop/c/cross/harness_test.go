//go:build cross

// Package cross_test crosses the C implementation with the Go one, in both directions.
package cross_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
)

// The values of nutc_status that the tests expect.
const (
	statusOK          = 0
	statusUnsupported = 6
)

// A build is test/filter.c, made by one compiler for one machine.
type build struct {
	name, compiler, target string
	runner                 []string
}

var (
	gcc   = build{name: "gcc", compiler: "gcc", target: "filter"}
	clang = build{name: "clang", compiler: "clang", target: "filter"}
	m4    = build{name: "m4", compiler: "arm-none-eabi-gcc", target: "filter-m4", runner: []string{
		"qemu-system-arm", "-machine", "mps2-an386", "-display", "none", "-serial", "none", "-monitor", "none",
		"-semihosting", "-icount", "shift=0", "-kernel",
	}}
	builds = []build{gcc, clang, m4}
)

var buildDir string

func TestMain(m *testing.M) {
	var err error
	if buildDir, err = os.MkdirTemp("", "nutc-c"); err != nil {
		panic(err)
	}
	m.Run()
	if err := os.RemoveAll(buildDir); err != nil {
		panic(err)
	}
}

// make returns the path of one of the Makefile's targets.
func (b build) make(t *testing.T, target string) string {
	t.Helper()
	out := filepath.Join(buildDir, b.name)
	path := filepath.Join(out, target)
	log, err := exec.CommandContext(t.Context(), shared.Tool(t, "make"), "-C", "..",
		"CC="+shared.Tool(t, b.compiler), "OUT="+out, path).CombinedOutput()
	require.NoError(t, err, "%s", log)
	return path
}

// A job is a line of the filter's input, and the file that goes with it.
type job struct {
	verb, settings string
	input          []byte
}

type outcome struct {
	status, instructions int
	line                 string
	output               []byte
}

func (b build) run(t *testing.T, jobs ...job) []outcome {
	t.Helper()
	dir := t.TempDir()
	var list bytes.Buffer
	for i, j := range jobs {
		fmt.Fprintf(&list, "%s %d.in %d.out %s\n", j.verb, i, i, j.settings)
		require.NoError(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".in")), j.input, 0o600))
		require.NoError(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".out")), nil, 0o600))
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "jobs"), list.Bytes(), 0o600))

	args := append(append([]string{}, b.runner...), b.make(t, b.target))
	cmd := exec.CommandContext(t.Context(), shared.Tool(t, args[0]), args[1:]...)
	cmd.Dir = dir
	log, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", log)
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	require.Len(t, lines, len(jobs))

	outcomes := make([]outcome, len(jobs))
	for i, line := range lines {
		o := &outcomes[i]
		o.line = line
		_, err = fmt.Sscan(line, &o.status, &o.instructions)
		require.NoError(t, err, line)
		o.output, err = os.ReadFile(filepath.Join(dir, fmt.Sprint(i, ".out")))
		require.NoError(t, err)
	}
	return outcomes
}

func raw(samples []float64) (data []byte) {
	for _, v := range samples {
		data = binary.LittleEndian.AppendUint32(data, uint32(int32(v)))
	}
	return data
}

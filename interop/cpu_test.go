//go:build cross

// These tests compile everything five more times, which takes minutes on a cold
// cache. So they only run with -tags cross.

package interop

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/internal/dev/shared"
)

// A cpu is a way to build and run the project.
type cpu struct {
	name     string
	build    []string // environment
	emulator string
	disabled string // features, for GODEBUG
}

var otherCPUs = []cpu{
	{name: "purego", build: []string{"GOFLAGS=-tags=purego"}},
	{name: "avx2", disabled: "cpu.avx512f=off"},
	{name: "sse2", disabled: "cpu.avx2=off"},
	{name: "amd64-v3", build: []string{"GOARCH=amd64", "GOAMD64=v3"}},
	{name: "386", build: []string{"GOARCH=386"}, emulator: "qemu-i386"},
	{name: "arm64", build: []string{"GOARCH=arm64"}, emulator: "qemu-aarch64"},
	{name: "arm", build: []string{"GOARCH=arm", "GOARM=6"}, emulator: "qemu-arm"},
}

func (c cpu) goTool(t *testing.T, args ...string) result {
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env = shared.Root(t), append(os.Environ(), c.build...)
	r := run(t, cmd)
	require.Zero(t, r.status, r.stderr)
	return r
}

func (c cpu) run(t *testing.T, environment string, args ...string) []byte {
	if c.emulator != "" {
		emulator := shared.Tool(t, c.emulator)
		if c.name == "386" {
			emulator = filepath.Join(shared.Root(t), ".ci", "run-386")
		}
		args = slices.Insert(args, 0, emulator)
	}
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Env = append(os.Environ(), environment, "GODEBUG="+c.disabled)
	r := run(t, cmd)
	require.Zero(t, r.status, "%q: %s%s", args, r.stderr, r.stdout[:min(len(r.stdout), 4000)])
	return []byte(r.stdout)
}

// Each CPU must decode the stored streams, write the very bytes that this one
// does, and decode those to the same samples.
func TestEveryCPUAgrees(t *testing.T) {
	require.Equal(t, "amd64", runtime.GOARCH, "the emulators are chosen for this host")
	for _, c := range otherCPUs {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			bin, written := t.TempDir(), t.TempDir()
			c.goTool(t, "build", "-o", bin+"/", "./cmd/...")
			c.goTool(t, "test", "-c", "-o", bin+"/tests", "./interop")

			c.run(t, "NUTC_RECIPES="+written, bin+"/tests", "-test.run", "TestStoredStreams|TestWriteRecipes")
			for name, r := range recipes() {
				theirs, err := os.ReadFile(filepath.Join(written, name))
				require.NoError(t, err)
				assert.True(t, bytes.Equal(r.encode(t), theirs), name)
			}

			for i, job := range []struct{ file, flags string }{
				{"speech8k/libri-198.wav", "--bitrate 16"},
				{"speech16k/itu-p501-en.wav", "--bitrate 24 --tune listening"},
				{"speech8k/itu-voice.wav", "--seg-snr 25"},
				{"speech8k/itu-p501-en.wav", "--mode flagged --predictor kalman-rls --snr 20"},
				{"speech8k/itu-p501-en.wav", "--mode adpcm"},
				{"speech8k/itu-p501-am.wav", "--preset best --max-error 20"},
				{"music/flac-16.wav", "--snr 40"},
				{"music/flac-28-96k24.wav", "--lossless"},
				{"sensors/ecg-ptb-12lead.wav", "--max-error 5"},
				{"sensors/ecg-mitdb-100.csv", "--preset best --snr 25"},
			} {
				args := append(strings.Fields(job.flags), shared.Path(t, "corpus/"+job.file), "-o", "-")
				theirs, path := c.run(t, "", append([]string{bin + "/encoder"}, args...)...), filepath.Join(written, fmt.Sprint(i))
				assert.True(t, succeed(t, "encoder", args...).stdout == string(theirs), "encoding %v", job)
				require.NoError(t, os.WriteFile(path, theirs, 0o666))
				decoded := c.run(t, "", bin+"/decoder", path, "-o", "-")
				assert.True(t, succeed(t, "decoder", path, "-o", "-").stdout == string(decoded), "decoding %v", job)
			}
			// Both transports, whose counters a 32-bit CPU might find misaligned.
			assert.Contains(t, string(c.run(t, "", bin+"/encoder", "demo", "--dir", t.TempDir())), "live over gRPC")
		})
	}
}

// A fused multiply-add rounds once where other CPUs round twice. That may show
// in one sample in a million, so look for the instruction itself.
func TestNothingThatDecidesAByteIsFused(t *testing.T) {
	packages := slices.DeleteFunc(goList(t, "-deps", "./codec"), func(path string) bool { return !strings.HasPrefix(path, module) })
	fused := regexp.MustCompile(`\((\S+\.go):(\d+)\)\s+(V?FN?M(ADD|SUB)|FN?MUL[AS][FD])`)
	for _, c := range otherCPUs {
		if !slices.ContainsFunc(c.build, func(setting string) bool { return strings.HasPrefix(setting, "GOARCH=") }) {
			continue // plain amd64 has no such instruction
		}
		listing := c.goTool(t, append([]string{"build", "-gcflags=-S"}, packages...)...).stderr
		require.Contains(t, listing, "lanes/step.go", "the listing is of the right code")
		var places []string
		for _, match := range fused.FindAllStringSubmatch(listing, -1) {
			if !strings.HasSuffix(match[1], "codec/stats.go") && !strings.Contains(match[1], "/src/math/") { // reports only
				places = append(places, match[1]+":"+match[2])
			}
		}
		slices.SortFunc(places, cmp.Compare)
		assert.Empty(t, slices.Compact(places), c.name)
	}
}

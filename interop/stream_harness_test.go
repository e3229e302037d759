package interop

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/demo"
)

// streamPatience bounds every wait. Only a failing test uses it up.
const streamPatience = time.Minute

const wavHeaderSize = 44

// A transcript collects a running process's output.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (r *transcript) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.Write(p)
}

func (r *transcript) String() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.String()
}

// A process is one of the two programs, running.
type process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdin          io.WriteCloser
	stdout, stderr transcript
	exited         chan struct{}
	address        string // of a receiver
}

func launch(t testing.TB, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd, exited: make(chan struct{})}
	var err error
	if cmd.Stderr = &p.stderr; cmd.Stdout == nil {
		cmd.Stdout = &p.stdout
	}
	p.stdin, err = cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	go func() {
		_ = cmd.Wait() // the status is in ProcessState
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.kill()
		require.NotContains(t, p.stderr.String(), "DATA RACE")
		if t.Failed() {
			t.Logf("%q said:\n%s", cmd.Args[1:], &p.stderr)
		}
	})
	return p
}

func receiverCommand(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	return nutc(t, "decoder", append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
}

func startReceiver(t testing.TB, args ...string) *process {
	t.Helper()
	return listening(t, receiverCommand(t, args...))
}

func listening(t testing.TB, cmd *exec.Cmd) *process {
	t.Helper()
	p := launch(t, cmd)
	p.address = p.says(`listening.*(127\.0\.0\.1:\d+)`)[1]
	return p
}

// startSender starts a lossless stream named talk, from a pipe.
func startSender(t testing.TB, address string, args ...string) *process {
	t.Helper()
	cmd := nutc(t, "encoder", append([]string{"send", "-", "--to", address, "--name", "talk", "--lossless", "--json"}, args...)...)
	cmd.Dir = t.TempDir() // for what it fails to deliver
	return launch(t, cmd)
}

func awaitThat(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(streamPatience); !condition(); time.Sleep(2 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "waited in vain for %s", what)
	}
}

func awaitClosed(t testing.TB, what string, done <-chan struct{}) {
	t.Helper()
	select {
	case <-done:
	case <-time.After(streamPatience):
		require.FailNow(t, "waited in vain for "+what)
	}
}

// says waits for a pattern on standard error, and returns its groups.
func (p *process) says(pattern string) (groups []string) {
	p.t.Helper()
	wanted := regexp.MustCompile(pattern)
	awaitThat(p.t, pattern, func() bool {
		groups = wanted.FindStringSubmatch(p.stderr.String())
		return groups != nil
	})
	return groups
}

func (p *process) write(data []byte) {
	p.t.Helper()
	_, err := p.stdin.Write(data)
	require.NoError(p.t, err)
}

// writeLast writes the rest of the input, and closes it.
func (p *process) writeLast(data []byte) {
	p.t.Helper()
	p.write(data)
	require.NoError(p.t, p.stdin.Close())
}

func (p *process) exitsWith(status int) {
	p.t.Helper()
	awaitClosed(p.t, "the exit", p.exited)
	require.Equal(p.t, status, p.cmd.ProcessState.ExitCode())
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill() // it may have exited
	<-p.exited
}

func (p *process) interrupt() {
	p.t.Helper()
	if runtime.GOOS == "windows" {
		p.t.Skip("Windows cannot send Ctrl-C to a single process")
	}
	require.NoError(p.t, p.cmd.Process.Signal(os.Interrupt))
}

type sendSummary struct {
	Frames       int64   `json:"frames"`
	Seconds      float64 `json:"seconds"`
	Bytes        int64   `json:"bytes"`
	Packets      int64   `json:"packets"`
	WireSent     int64   `json:"wire_bytes_sent"`
	WireReceived int64   `json:"wire_bytes_received"`
	Reconnects   int64   `json:"reconnects"`
}

// summary waits for a sender to succeed.
func (p *process) summary() sendSummary {
	p.t.Helper()
	p.exitsWith(0)
	return parseSendSummary(p.t, p.stdout.String())
}

func parseSendSummary(t testing.TB, text string) (s sendSummary) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(text), &s))
	return s
}

// metric asks a receiver that was started with --metrics.
func (p *process) metric(name string) float64 {
	p.t.Helper()
	request, err := http.NewRequestWithContext(p.t.Context(), http.MethodGet, p.says(`http://127\.0\.0\.1:\d+/metrics`)[0], nil)
	require.NoError(p.t, err)
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	require.NoError(p.t, err)
	defer response.Body.Close() //nolint:errcheck // it is only read
	page, err := io.ReadAll(response.Body)
	require.NoError(p.t, err)
	_, rest, found := strings.Cut(string(page), "\n"+name+" ")
	require.True(p.t, found, "there is no metric %s", name)
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	require.NoError(p.t, err)
	return value
}

// talkWAV returns a file of 8 kHz speech.
func talkWAV(t testing.TB, seconds float64) []byte {
	t.Helper()
	format, samples, err := demo.Sample()
	require.NoError(t, err)
	return loopedWAV(t, format, samples, int(seconds*format.Rate))
}

func loopedWAV(t testing.TB, f codec.Format, samples []float64, frames int) []byte {
	t.Helper()
	var file bytes.Buffer
	w, err := signalfile.NewWriter(&file, signalfile.WAV, f, signalfile.WriteOptions{Frames: int64(frames)})
	require.NoError(t, err)
	for left := frames * f.Channels; left > 0; left -= len(samples) {
		require.NoError(t, w.Write(samples[:min(left, len(samples))]))
	}
	require.NoError(t, w.Close())
	return file.Bytes()
}

func saveInput(t testing.TB, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, content, 0o666))
	return path
}

func requireReceived(t testing.TB, want []byte, path ...string) {
	t.Helper()
	got, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	require.True(t, bytes.Equal(want, got), "%s differs from the input: %d bytes, for %d sent", path, len(got), len(want))
}

func namesIn(t testing.TB, path ...string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(filepath.Join(path...))
	require.NoError(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

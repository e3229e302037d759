package bench

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// A usage is what a process took.
type usage struct {
	cpu, elapsed time.Duration
	peakBytes    int64 // 0 if unknown
}

// run runs a program to its end. Watching its memory slows it a little.
func run(ctx context.Context, dir string, args []string, watchMemory bool) (u usage, err error) {
	command := exec.CommandContext(ctx, args[0], args[1:]...)
	var messages bytes.Buffer
	command.Dir, command.Stderr = dir, &messages
	start := time.Now()
	if err = command.Start(); err == nil {
		if watchMemory {
			u.peakBytes = peakMemory(command.Process.Pid)
		}
		err = command.Wait()
	}
	if err != nil {
		first, _, _ := strings.Cut(strings.TrimSpace(messages.String()), "\n")
		return u, fmt.Errorf("%s: %w: %s", filepath.Base(args[0]), err, strings.TrimSpace(first))
	}
	u.cpu, u.elapsed = command.ProcessState.UserTime()+command.ProcessState.SystemTime(), time.Since(start)
	return u, nil
}

// peakMemory follows a child's peak resident size until it ends, on Linux. The
// figure that Wait gives will not do, since a child inherits its parent's peak.
func peakMemory(pid int) (peak int64) {
	for ; ; time.Sleep(time.Millisecond) {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)) // if this fails, so does the scan
		_, figure, _ := strings.Cut(string(status), "VmHWM:")
		var kibibytes int64
		if _, err := fmt.Sscan(figure, &kibibytes); err != nil {
			return peak
		}
		peak = kibibytes << 10
	}
}

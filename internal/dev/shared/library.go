package shared

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Compile builds a C program against an installed library, which is known by one of
// its headers, and returns the program's path.
func Compile(t testing.TB, source, header, library string) string {
	t.Helper()
	probe := exec.Command(Tool(t, "gcc"), "-E", "-x", "c", "-")
	probe.Stdin = strings.NewReader("#include <" + header + ">\n")
	if err := probe.Run(); err != nil {
		lacks(t, fmt.Errorf("%s is not installed: %w", header, err))
	}
	program := filepath.Join(t.TempDir(), "program")
	if said, err := exec.Command(Tool(t, "gcc"), "-o", program, source, "-l"+library).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	return program
}

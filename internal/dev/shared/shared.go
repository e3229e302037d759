// Package shared lets tests find what is not in the repository: the folder of
// recordings and conformance sequences, and other people's programs.
//
// A test that lacks one of them skips, so that `go test ./...` needs only Go.
// With NUTC_NO_SKIP set, as in CI, it fails instead.
package shared

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Path returns the path of a file or folder in the shared material, which is at
// $NUTC_SHARED or else in ../shared beside the repository.
func Path(t testing.TB, name string) string {
	t.Helper()
	root := os.Getenv("NUTC_SHARED")
	if root == "" {
		root = filepath.Join(Root(t), "..", "shared")
	}
	if _, err := os.Stat(root); err != nil {
		t.Skipf("no shared material: %v", err)
	}
	path := filepath.Join(root, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		lacks(t, err)
	}
	return path
}

// Glob returns the shared files in folder that match pattern, at least one.
func Glob(t testing.TB, folder, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(Path(t, folder), pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no %s in the shared folder %s", pattern, folder)
	}
	return paths
}

// Tool returns the path of a program on the PATH.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		lacks(t, err)
	}
	return path
}

// Root returns the repository's top folder.
func Root(t testing.TB) string {
	t.Helper()
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatalf("no go.mod above %q", startDir)
	return ""
}

// startDir is read before any test can change the working directory.
var startDir, _ = os.Getwd()

func lacks(t testing.TB, err error) {
	t.Helper()
	if os.Getenv("NUTC_NO_SKIP") != "" {
		t.Fatal(err)
	}
	t.Skip(err)
}

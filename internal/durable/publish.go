// Package durable writes files that outlast a crash or a power failure, for output
// whose only other copy is about to be dropped.
package durable

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// Publish creates a file that appears whole, and synced, or not at all.
//
// It may be repeated after a crash at any point, but not run twice at once for a
// path. It clears away what the last run left, and a file that is already there
// with the same bytes counts as done. Any other is [fs.ErrExist], unless replace is set.
func Publish(path string, replace bool, write func(*os.File) error) error {
	draft := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".tmp")
	// A leftover draft may be a second name of the published file, so it is not reused.
	if err := os.Remove(draft); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	file, err := os.OpenFile(draft, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(draft) //nolint:errcheck // it is gone if it was renamed
	if err = write(file); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = name(draft, path, replace)
	}
	if err != nil {
		return err
	}
	return syncNames(filepath.Dir(path))
}

// syncNames saves a folder's entries, which syncing their files does not.
func syncNames(dir string) error {
	if runtime.GOOS == "windows" { // it has no way to
		return nil
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer folder.Close() //nolint:errcheck // it is only read
	if err := folder.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

func name(draft, path string, replace bool) error {
	// Unlike a rename, a link fails if the name is taken. Not every file system has links.
	if !replace && os.Link(draft, path) == nil {
		return nil
	}
	existing, err := os.Lstat(path)
	switch {
	case replace || errors.Is(err, fs.ErrNotExist):
		return os.Rename(draft, path)
	case err != nil:
		return err
	case existing.Mode().IsRegular() && sameBytes(draft, path):
		return nil
	}
	return fmt.Errorf("%s: %w", filepath.Base(path), fs.ErrExist)
}

func sameBytes(a, b string) bool {
	sumA, errA := digest(a)
	sumB, errB := digest(b)
	return errA == nil && errB == nil && sumA == sumB
}

func digest(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return string(hash.Sum(nil)), errors.Join(err, file.Close())
}

package durable

import (
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Publish creates a synced file in one call, for output whose only other copy is
// about to be dropped.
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
	file, err := Create(path, Options{Replace: replace, Draft: draft, Sync: true})
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := write(file.File); err != nil {
		return err
	}
	if err = file.Commit(); errors.Is(err, fs.ErrExist) && isRegular(path) && sameBytes(draft, path) {
		return SyncFolder(filepath.Dir(path))
	}
	return err
}

func isRegular(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode().IsRegular()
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

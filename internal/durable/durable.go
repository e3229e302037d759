// Package durable makes files outlast a power failure. Syncing a file saves its
// contents, but its name belongs to its folder, which needs a sync of its own.
package durable

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// File syncs a file and its name.
func File(path string) error {
	if err := sync(path, os.O_RDWR); err != nil {
		return err
	}
	return Folder(filepath.Dir(path))
}

// Folder syncs the names in a folder, where the system has a way to.
func Folder(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	err := sync(path, os.O_RDONLY)
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}

func sync(path string, flag int) error {
	file, err := os.OpenFile(path, flag, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

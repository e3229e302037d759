// Package durable makes files that appear whole or not at all. Each is written as a
// draft in the same folder, and takes its name in one step.
//
// It imports nothing of this module, so every layer may use it.
package durable

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// Options adjust a [File]. The zero value is fine.
type Options struct {
	// Replace lets the file take a name that another has.
	Replace bool
	// Mode is the permissions, before the umask. The default is 0666.
	Mode fs.FileMode
	// Draft is the path until Commit, which must be free. The default is a hidden one.
	Draft string
	// Sync makes a committed file outlast a power failure. A file that replaces
	// another is synced anyway, or the failure could lose them both.
	Sync bool
}

// A File is a draft. Defer [File.Discard] on it.
type File struct {
	*os.File
	path    string
	options Options
	settled bool // the draft's name is no longer this file's to remove
	dirty   int  // bytes that the disk has not been set to work on
}

// Create starts the draft of a file.
func Create(path string, o Options) (*File, error) {
	if o.Draft == "" {
		o.Draft = filepath.Join(filepath.Dir(path), ".nutc-"+rand.Text()[:10]+".tmp")
	}
	file, err := os.OpenFile(o.Draft, os.O_RDWR|os.O_CREATE|os.O_EXCL, cmp.Or(o.Mode, 0o666))
	if err != nil {
		return nil, fmt.Errorf("cannot create %s: %w", path, errors.Unwrap(err))
	}
	return &File{File: file, path: path, options: o}, nil
}

// Write sets the disk to work as a file grows, if Commit would have to wait for it all.
func (f *File) Write(p []byte) (int, error) {
	const batch = 2 << 20
	n, err := f.File.Write(p)
	if f.dirty += n; f.dirty >= batch && f.syncs() {
		f.dirty = 0
		startWriteback(f.File)
	}
	return n, err
}

func (f *File) syncs() bool { return f.options.Sync || f.options.Replace }

// Commit closes the file and gives it its name. If that is taken and may not be
// replaced, the error is [fs.ErrExist].
func (f *File) Commit() (err error) {
	if f.syncs() {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = f.rename()
	}
	if f.settled = err == nil; f.settled && f.options.Sync {
		return SyncFolder(filepath.Dir(f.path))
	}
	return err
}

func (f *File) rename() error {
	if f.options.Replace {
		return os.Rename(f.Name(), f.path)
	}
	// Unlike a rename, a link fails if the name is taken. Not every file system has links.
	if os.Link(f.Name(), f.path) == nil {
		_ = os.Remove(f.Name()) // at worst the file keeps a second name
		return nil
	}
	switch _, err := os.Lstat(f.path); {
	case err == nil:
		return fmt.Errorf("%s: %w", filepath.Base(f.path), fs.ErrExist)
	case errors.Is(err, fs.ErrNotExist):
		return os.Rename(f.Name(), f.path)
	default:
		return err
	}
}

// Discard removes the draft, unless it has been committed.
func (f *File) Discard() {
	if !f.settled {
		f.settled = true
		_ = f.Close() // it may be closed already
		_ = os.Remove(f.Name())
	}
}

// SyncFolder saves a folder's entries, which syncing their files does not.
func SyncFolder(dir string) error {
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

//go:build unix

package cli

import (
	"io/fs"
	"syscall"
)

// umask can only be read by setting it, so that is done before any file is made.
var umask = func() fs.FileMode {
	mask := syscall.Umask(0)
	syscall.Umask(mask)
	return fs.FileMode(mask)
}()

func groupOf(file fs.FileInfo) int {
	if stat, ok := file.Sys().(*syscall.Stat_t); ok {
		return int(stat.Gid)
	}
	return -1
}

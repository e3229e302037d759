package durable

import (
	"os"

	"golang.org/x/sys/unix"
)

// startWriteback does not wait for the disk. Any failure shows when the file is synced.
func startWriteback(file *os.File) {
	_ = unix.SyncFileRange(int(file.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE)
}

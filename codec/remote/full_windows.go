package remote

import (
	"syscall"

	"golang.org/x/sys/windows"
)

// diskFull has the errors that say there is no room for a file. Windows itself never
// gives the last three, but a callback may.
var diskFull = []error{
	windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED, windows.ERROR_FILE_TOO_LARGE,
	syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG,
}

//go:build !windows

package remote

import "syscall"

// diskFull has the errors that say there is no room for a file.
var diskFull = []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG}

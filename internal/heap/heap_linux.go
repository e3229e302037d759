package heap

import "syscall"

const hasHugePages = true

// askForHugePages ignores a refusal, which only leaves the pages small. The advice
// lapses for any part of the range that the runtime has yet to map.
func askForHugePages(start, length uintptr) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, length, syscall.MADV_HUGEPAGE)
}

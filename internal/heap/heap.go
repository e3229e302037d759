// Package heap makes the first megabytes of the heap cheap, for programs that often
// end within milliseconds. Such a run otherwise spends a third of its time on a page
// fault for every 4 kB, and on one collection that it has no use for.
//
// The package must import next to nothing: that is what has it initialised before
// the libraries that fill the heap as they start.
package heap

import "unsafe"

// hugePage is the size of a transparent huge page on amd64, and on arm64 with 4 kB pages.
const hugePage = 2 << 20

// The runtime has used small pages where the heap starts, so no huge one can form
// there. An allocation that is never touched steps over the rest of that range.
func init() {
	const probe = 128 << 10 // large enough not to come from a thread's cache of pages
	if hasHugePages {
		end := allocate(probe) + probe
		boundary := (end + hugePage - 1) &^ (hugePage - 1)
		allocate(max(boundary-end+1, probe))
		askForHugePages(boundary, 2*hugePage)
	}
}

// Grow has the runtime map at least 4 MB more for the allocations to come, in huge
// pages where the system has them. It leaves 4 MB of garbage, which is never touched.
func Grow() {
	const chunk = 4 << 20 // the runtime maps whole ones
	if hasHugePages {
		askForHugePages(allocate(chunk+1)&^(hugePage-1), 4*chunk)
	}
}

// allocate returns the address of some new garbage.
func allocate(bytes uintptr) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(make([]byte, bytes))))
}

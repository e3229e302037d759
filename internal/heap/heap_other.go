//go:build !linux

package heap

const hasHugePages = false

func askForHugePages(_, _ uintptr) {}

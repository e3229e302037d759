package cli

import (
	"io/fs"
	"os"
)

// An access says who may use an output: nobody who is shut out of a file that it
// is made from, or that it replaces.
type access struct {
	mode  fs.FileMode
	group int // the one that mode's middle bits are meant for, or −1 if there is no one such
}

func accessLike(models []fs.FileInfo) access {
	a, first := access{mode: 0o666, group: -1}, true
	for _, model := range models {
		if !model.Mode().IsRegular() { // a pipe's permissions say nothing of its data
			continue
		}
		a.mode &= model.Mode().Perm() | 0o600
		if first {
			a.group, first = groupOf(model), false
		} else if a.group != groupOf(model) {
			a.group = -1
		}
	}
	return a
}

// initial returns permissions that are safe whichever group a new file is given:
// it may do no more than everybody.
func (a access) initial() fs.FileMode { return a.mode &^ (^a.mode & 0o007 << 3) }

// admitGroup gives a new file the group's rights too, if it can join that group.
func (a access) admitGroup(file *os.File) {
	if a.mode != a.initial() && a.group >= 0 && file.Chown(-1, a.group) == nil {
		_ = file.Chmod(a.mode &^ umask) // failing that, it is the more private
	}
}

package durable

import (
	"os"
	"sync"
)

// SyncAll syncs several files at the same time, so that the file system and the disk
// can merge their work. It returns an error or nil for each.
func SyncAll(files []*os.File) []error {
	errs := make([]error, len(files))
	done := syncInKernel(files, errs)
	var syncs sync.WaitGroup
	for i := done; i < len(files); i++ {
		syncs.Go(func() { errs[i] = files[i].Sync() })
	}
	syncs.Wait()
	return errs
}

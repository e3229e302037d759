package remote

import (
	"cmp"
	"os"
	"sync"
	"time"

	"github.com/nutc/nutc/internal/durable"
)

// A groupCommit makes the journals of a folder safe in batches. Files that are synced
// together share writes of their metadata, flushes of the disk's cache, and one turn
// at the folder's lock.
//
// No commit waits for company. A batch gathers only while an earlier one is running.
type groupCommit struct {
	// longestWait is when a batch starts beside the earlier ones, as a slow disk needs.
	longestWait time.Duration

	mu        sync.Mutex
	gathering *commitBatch // nil if no commit is waiting
	running   int          // batches
}

type commitBatch struct {
	journals   []*journal
	turn, done chan struct{}
}

// commit returns once what j is writing is safe, or j has failed. The caller holds
// j.committing.
func (g *groupCommit) commit(j *journal) {
	batch, leads := g.join(j)
	if !leads {
		<-batch.done
		return
	}
	select {
	case <-batch.turn:
	case <-time.After(g.longestWait):
	}
	g.update(func() { g.gathering, g.running = nil, g.running+1 })
	commitAll(j.folder, batch.journals)
	close(batch.done)
	g.update(func() { g.running-- })
}

// join adds a journal to the next batch, which the first to join is to run.
func (g *groupCommit) join(j *journal) (batch *commitBatch, leads bool) {
	g.update(func() {
		if leads = g.gathering == nil; leads {
			g.gathering = &commitBatch{turn: make(chan struct{}, 1), done: make(chan struct{})}
		}
		batch = g.gathering
		batch.journals = append(batch.journals, j)
	})
	return batch, leads
}

// update makes a change, and then gives the next batch its turn if none is running.
func (g *groupCommit) update(change func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if change(); g.gathering != nil && g.running == 0 {
		notify(g.gathering.turn)
	}
}

// commitAll writes, syncs and checks some journals. One that fails keeps the error and
// drops out.
func commitAll(f *folder, journals []*journal) {
	var written []*journal
	var files []*os.File
	for _, j := range journals {
		if j.err = j.write(); j.err == nil {
			written, files = append(written, j), append(files, j.file)
		}
	}
	for i, err := range durable.SyncAll(files) {
		written[i].synced(err)
	}
	// Under the lock, another receiver's trim either has the new records or is seen.
	err := f.withNames(func() error {
		for _, j := range written {
			j.err = cmp.Or(j.err, j.check())
		}
		return nil
	})
	for _, j := range written {
		j.err = cmp.Or(j.err, err)
	}
}

package remote

import "sync"

// A groupCommit makes the journals of a folder safe in batches. Files that are synced
// together share writes of their metadata, and one turn at the folder's lock. And few
// threads wait for the disk, each of which keeps a CPU from decoding until Go notices.
//
// No commit waits for company. A batch gathers only while an earlier one is running.
type groupCommit struct {
	mu        sync.Mutex
	gathering *commitBatch // nil if no commit is waiting
	running   int          // batches
}

type commitBatch struct {
	journals    []*journal
	start, done chan struct{}
}

// fullBatch is the size at which a batch starts beside the earlier ones, as a disk
// with a long delay needs.
const fullBatch = 64

// commit returns once what j is writing is safe, or j has failed. The caller holds
// j.committing.
func (g *groupCommit) commit(j *journal) {
	batch, leads := g.join(j)
	if !leads {
		<-batch.done
		return
	}
	<-batch.start
	commitAll(j.folder, batch.journals)
	close(batch.done)
	g.mu.Lock()
	defer g.mu.Unlock()
	g.running--
	g.startIfDue()
}

// join adds a journal to the next batch, which the first to join is to run.
func (g *groupCommit) join(j *journal) (batch *commitBatch, leads bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if leads = g.gathering == nil; leads {
		g.gathering = &commitBatch{start: make(chan struct{}), done: make(chan struct{})}
	}
	batch = g.gathering
	batch.journals = append(batch.journals, j)
	g.startIfDue()
	return batch, leads
}

func (g *groupCommit) startIfDue() {
	if batch := g.gathering; batch != nil && (g.running == 0 || len(batch.journals) == fullBatch) {
		g.gathering = nil
		g.running++
		close(batch.start)
	}
}

// commitAll takes some journals through each step of a commit. One that fails keeps
// the error and drops out.
func commitAll(f *folder, journals []*journal) {
	each := func(step func(*journal) error) {
		for _, j := range journals {
			if j.err == nil {
				j.err = step(j)
			}
		}
	}
	each((*journal).write)
	each((*journal).sync)
	// Under the lock, another receiver's trim either has the new records or is seen.
	err := f.withNames(func() error { each((*journal).check); return nil })
	each(func(*journal) error { return err })
}

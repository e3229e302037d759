package remote

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/nutc/nutc/codec/internal/streamname"
	"github.com/nutc/nutc/internal/durable"
)

// A folder is where receivers keep their streams. Any number of processes may
// share one, and any of them may die between two steps.
//
//	NAME.nutc            the journal
//	.nutc/NAME.owner     the id of the sender that may add to the journal
//	.nutc/NAME.times     its timeline
//	.nutc/NAME.progress  how much of it is in parts
//	.nutc/NAME.ID.lock   held while a part or the whole stream is handed over
//	.nutc/NAME.ID.done   a receipt, until the sender is known to have heard
//	.nutc/lock           held while a name is taken or given up, or a journal replaced
type folder struct {
	root  *os.Root // no name or link leads out of it
	mu    sync.Mutex
	names *flock.Flock // shuts out other processes, and mu other goroutines

	commits groupCommit
}

const (
	stateDir      = ".nutc"
	ownerSuffix   = ".owner"
	receiptSuffix = ".done"
	// receiptLife is far longer than any sender keeps trying.
	receiptLife = 30 * 24 * time.Hour
	lockPoll    = 5 * time.Millisecond
)

const idSize = 16

// A key tells one stream from all others, even those of the same name.
type key struct {
	name string
	id   [idSize]byte
}

func (k key) journalFile() string  { return k.name + ".nutc" }
func (k key) ownerFile() string    { return filepath.Join(stateDir, k.name+ownerSuffix) }
func (k key) timesFile() string    { return filepath.Join(stateDir, k.name+".times") }
func (k key) progressFile() string { return filepath.Join(stateDir, k.name+".progress") }
func (k key) draftFile() string    { return filepath.Join(stateDir, k.name+".draft") }
func (k key) scratchFile() string  { return filepath.Join(stateDir, k.name+".part") }
func (k key) receiptFile() string  { return k.stateFile(receiptSuffix) }
func (k key) stateFile(suffix string) string {
	return filepath.Join(stateDir, fmt.Sprintf("%s.%x%s", k.name, k.id, suffix))
}

func openFolder(dir string) (*folder, error) {
	if err := os.MkdirAll(filepath.Join(dir, stateDir), 0o777); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	f := &folder{root: root, commits: groupCommit{longestWait: commitPeriod / 10}}
	f.names = f.newLock(filepath.Join(stateDir, "lock"))
	if err := f.withNames(func() error { return nil }); err != nil { // fail now if it is read-only
		return nil, errors.Join(err, root.Close())
	}
	return f, nil
}

func (f *folder) path(file string) string { return filepath.Join(f.root.Name(), file) }

func (f *folder) newLock(file string) *flock.Flock {
	return flock.New(f.path(file), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

func (f *folder) withNames(do func() error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.names.Lock(); err != nil {
		return err
	}
	defer f.names.Unlock() //nolint:errcheck // a lock that is held can be released
	return do()
}

// sync makes a file outlast a power failure, and its name too.
func (f *folder) sync(file string) error {
	opened, err := f.root.OpenFile(file, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return errors.Join(opened.Sync(), opened.Close(), durable.SyncFolder(f.path(filepath.Dir(file))))
}

// replace changes a small file in one step.
func (f *folder) replace(file string, content []byte) error {
	return durable.Publish(f.path(file), true, func(draft *os.File) error {
		_, err := draft.Write(content)
		return err
	})
}

func (f *folder) has(file string) bool {
	_, err := f.root.Lstat(file)
	return err == nil
}

// owner returns the stream that holds a name.
func (f *folder) owner(name string) (k key, held bool) {
	k.name = name
	id, err := f.root.ReadFile(k.ownerFile())
	copy(k.id[:], id)
	return k, err == nil && len(id) == idSize
}

func (f *folder) owns(k key) bool {
	owner, held := f.owner(k.name)
	return held && owner == k
}

// forget removes a receipt. One that stays does no harm, and is swept up later.
func (f *folder) forget(k key) { _ = f.root.Remove(k.receiptFile()) }

// streams returns those that hold a name, sorted by it.
func (f *folder) streams() (streams []key) {
	entries, _ := fs.ReadDir(f.root.FS(), stateDir) // a folder that cannot be read shows in its health
	for _, entry := range entries {
		if name, isOwner := strings.CutSuffix(entry.Name(), ownerSuffix); isOwner {
			if k, held := f.owner(name); held && streamname.Check(name) == nil {
				streams = append(streams, k)
			}
		}
	}
	return streams
}

// sweep removes old receipts.
func (f *folder) sweep() error {
	entries, err := fs.ReadDir(f.root.FS(), stateDir)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && strings.HasSuffix(entry.Name(), receiptSuffix) && time.Since(info.ModTime()) > receiptLife {
			_ = f.root.Remove(filepath.Join(stateDir, entry.Name())) // another receiver may have been quicker
		}
	}
	return err
}

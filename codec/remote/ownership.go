package remote

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"google.golang.org/grpc/codes"

	"github.com/nutc/nutc/internal/durable"
)

// errDone is how claim says that a stream has arrived whole.
var errDone = errors.New("the stream is finished")

// claim opens a stream's journal. If there is none it takes the name and creates one,
// provided that admit agrees. That is told whether the stream had the name already.
func (f *folder) claim(k key, admit func(known bool) error) (file *os.File, isNew bool, err error) {
	err = f.withNames(func() (err error) {
		known := f.owns(k)
		p, _ := f.progress(k) // the session reports a failure
		switch exists := f.has(k.journalFile()); {
		case f.has(k.receiptFile()), known && p.Ended:
			return errDone
		case exists && known:
			file, err = f.root.OpenFile(k.journalFile(), os.O_RDWR, 0)
			return err
		case exists:
			return errTaken(k.name)
		}
		if err := admit(known); err != nil {
			return err
		}
		if !known {
			if err := errors.Join(f.clear(k), f.root.WriteFile(k.ownerFile(), k.id[:], 0o666)); err != nil {
				return err
			}
		}
		file, err = f.root.OpenFile(k.journalFile(), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
		isNew = true
		return err
	})
	if err != nil {
		return nil, false, err
	}
	if err := errors.Join(f.sync(k.ownerFile()), durable.SyncFolder(f.path("."))); err != nil {
		return nil, false, errors.Join(err, file.Close())
	}
	return file, isNew, nil
}

func errTaken(name string) error {
	return withCode(codes.AlreadyExists, fmt.Errorf("another stream has the name %q", name))
}

// restart gives a stream a new journal, and returns where what was left of the old
// one is, if anything was.
func (f *folder) restart(k key) (file *os.File, aside string, err error) {
	err = f.withNames(func() error {
		if !f.owns(k) {
			return errDisplaced
		}
		info, err := f.root.Lstat(k.journalFile())
		if err == nil && info.Size() > 0 {
			name := k.name + time.Now().UTC().Format("-"+timeInParts) + ".damaged.nutc"
			aside, err = f.path(name), f.root.Rename(k.journalFile(), name)
		} else {
			err = f.remove(k.journalFile())
		}
		if err == nil {
			file, err = f.root.OpenFile(k.journalFile(), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
		}
		return err
	})
	if err != nil {
		return nil, "", err
	}
	if err := durable.SyncFolder(f.path(".")); err != nil {
		return nil, "", errors.Join(err, file.Close())
	}
	return file, aside, nil
}

// withStream does something to a stream in one process at a time.
func (f *folder) withStream(ctx context.Context, k key, do func() error) error {
	lock := f.newLock(k.stateFile(".lock"))
	if _, err := lock.TryLockContext(ctx, lockPoll); err != nil {
		return err
	}
	defer func() {
		_ = lock.Unlock() // a lock that is held can be released
		if !f.owns(k) {   // nothing is left to guard, so a second lock of this name does no harm
			_ = f.root.Remove(k.stateFile(".lock"))
		}
	}()
	return do()
}

// finish passes a whole journal to handOver, until that has succeeded once. Then it
// writes the receipt and gives up the name.
func (f *folder) finish(ctx context.Context, k key, keep bool, handOver func() error) error {
	return f.withStream(ctx, k, func() error {
		if !f.has(k.receiptFile()) {
			if !f.owns(k) || !f.has(k.journalFile()) {
				return withCode(codes.DataLoss, errors.New("the stream's file has been removed"))
			}
			if err := handOver(); err != nil {
				return err
			}
			if err := f.root.WriteFile(k.receiptFile(), nil, 0o666); err != nil {
				return err
			}
		}
		if err := f.sync(k.receiptFile()); err != nil {
			return err
		}
		p, _ := f.progress(k) // if in doubt, the journal stays
		return f.release(k, keep && p.From == 0)
	})
}

// release gives up a name, and unless told to keep it, removes the journal.
func (f *folder) release(k key, keep bool) error {
	return f.withNames(func() error {
		if !f.owns(k) {
			return nil
		}
		if !keep {
			if err := f.remove(k.journalFile()); err != nil {
				return err
			}
		}
		if err := f.root.Remove(k.ownerFile()); err != nil {
			return err
		}
		return f.clear(k)
	})
}

// clear removes what a stream has kept beside its journal.
func (f *folder) clear(k key) error {
	return errors.Join(f.remove(k.progressFile()), f.remove(k.timesFile()), f.remove(k.draftFile()), f.remove(k.scratchFile()))
}

func (f *folder) remove(file string) error {
	if err := f.root.Remove(file); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

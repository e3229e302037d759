package remote

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"time"
)

// trim replaces the file with one that starts at the block which holds a frame. That
// holds up every stream's commits, so it waits for a time when little must be copied.
func (j *journal) trim(frame int64) error {
	const mostCopied = 16 << 20
	j.committing.Lock()
	defer j.committing.Unlock()
	old, err := newJournalReader(j.file)
	if err == nil {
		_, err = old.Find(min(frame, j.safe-1))
	}
	if err != nil || j.err != nil {
		return diskFailure(err)
	}
	dropped, kept := old.Offset()-old.headerSize, j.offset-old.Offset()
	if dropped == 0 || kept > min(4*dropped, mostCopied) {
		return nil
	}
	return j.folder.withNames(func() error {
		if j.check() != nil || !j.folder.owns(j.key) {
			return nil // the next commit finds that
		}
		shorter, err := j.folder.replaceJournal(j.key)
		if err != nil {
			return err
		}
		defer shorter.Discard()
		rest := io.NewSectionReader(j.file, old.Offset(), 1<<62)
		if _, err := io.Copy(shorter, io.MultiReader(io.NewSectionReader(j.file, 0, old.headerSize), rest)); err != nil {
			return err
		}
		_ = os.Chtimes(shorter.Name(), time.Time{}, old.info.ModTime()) // which stands for the last packet's time
		_ = j.file.Close()                                              // it is synced, and Windows replaces no open file
		err = shorter.Commit()
		return errors.Join(err, j.reopen(old.info, dropped, err))
	})
}

// reopen goes on with whichever file a trim has left under the name.
func (j *journal) reopen(old fs.FileInfo, dropped int64, trimErr error) error {
	file, err := j.folder.root.OpenFile(j.journalFile(), os.O_RDWR, 0)
	if err != nil {
		j.err = errDisplaced
		return err
	}
	j.file = file
	if info, err := file.Stat(); trimErr == nil {
		j.offset -= dropped
	} else if err != nil || !os.SameFile(old, info) {
		j.err = errDisplaced
	}
	return nil
}

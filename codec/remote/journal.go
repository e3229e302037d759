package remote

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"time"

	"google.golang.org/grpc/codes"

	"github.com/nutc/nutc/bitstream"
)

// A journal is a stream's .nutc file, with one record for each packet.
//
// Its bytes depend on the packets alone, and a sender repeats those exactly. So
// every receiver of a stream writes the same bytes at the same offsets. That is
// why writing needs no lock and the file is never cut: a receiver that has been
// replaced, but does not know it yet, can only write what its successor writes too,
// and a torn tail is simply written over. A journal that is to start at another
// frame is always a new file.
type journal struct {
	folder *folder
	key
	grown chan struct{} // signals a commit

	mu      sync.Mutex
	records *bitstream.Writer // into pending
	pending bytes.Buffer
	frames  int64 // up to the end of pending

	committing sync.Mutex // guards the rest
	file       *os.File
	writing    bytes.Buffer
	offset     int64
	safe       int64 // frames
	written    int64 // bytes, by this call
	err        error // a failed sync may have dropped data, so it is final
}

// errDisplaced makes the sender call again, and so find out what is left.
var errDisplaced = withCode(codes.Aborted, errors.New("the stream's file has been removed, replaced or cut short"))

// newJournal returns a journal that stands at the start of the stream. The file
// may hold some of that stream already, but nothing else.
func newJournal(f *folder, k key, file *os.File, header []byte) (j *journal, err error) {
	j = &journal{folder: f, key: k, file: file, grown: make(chan struct{}, 1)}
	notify(j.grown) // for what the file holds already
	if j.records, err = bitstream.NewWriter(&j.pending, header); err != nil {
		return nil, err
	}
	stored := make([]byte, j.pending.Len())
	n, err := file.ReadAt(stored, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if !bytes.HasPrefix(j.pending.Bytes(), stored[:n]) {
		return nil, withCode(codes.DataLoss, errors.New("the stream's file starts with another header"))
	}
	return j, nil
}

// recover moves past the intact records, and returns the frame of the first. It passes
// them to replay, from the start of the block that holds a frame which is known to have
// been synced. What lies before that block is not read, so the time does not grow with
// the stream.
//
// An End record is left to be appended again, as the sender will repeat it.
func (j *journal) recover(synced int64, replay func(packet []byte) (frames int, err error)) (first int64, err error) {
	stored, err := newJournalReader(j.file)
	if errors.Is(err, errEmpty) || err == nil && stored.first < 0 {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	if j.frames, err = stored.Find(synced); err != nil {
		return 0, err
	}
	for j.frames, j.pending = max(j.frames, stored.first), (bytes.Buffer{}); ; {
		j.offset, j.safe = stored.Offset(), j.frames
		record, err := stored.Next()
		if diskFailure(err) != nil {
			return 0, err
		}
		if err != nil || record.Kind == bitstream.End || record.Position != j.frames {
			return stored.first, j.file.Sync() // whoever wrote the records may not have lived to do so
		}
		frames, err := replay(record.Payload)
		if err != nil {
			return 0, withCode(codes.DataLoss, fmt.Errorf("in the stream's file, at frame %d: %w", j.frames, err))
		}
		j.frames += int64(frames)
	}
}

// append adds a record in memory, and returns how many bytes wait for a commit.
func (j *journal) append(kind bitstream.Kind, packet []byte, frames int) (waiting int, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if err := j.records.Write(bitstream.Record{Kind: kind, Position: j.frames, Payload: packet}); err != nil {
		return 0, err
	}
	j.frames += int64(frames)
	return j.pending.Len(), nil
}

// commit writes and syncs all that was appended, and returns the frames that are
// now safe. Appending goes on meanwhile.
func (j *journal) commit() (safe int64, err error) {
	j.committing.Lock()
	defer j.committing.Unlock()
	j.mu.Lock()
	j.writing.Reset()
	j.pending, j.writing, safe = j.writing, j.pending, j.frames
	j.mu.Unlock()

	if j.err == nil && j.writing.Len() > 0 {
		if j.folder.commits.commit(j); j.err == nil {
			j.safe = safe
			notify(j.grown)
		}
	}
	return safe, j.err
}

func (j *journal) write() error {
	if err := j.check(); err != nil {
		return err
	}
	_, err := j.file.WriteAt(j.writing.Bytes(), j.offset)
	return err
}

// synced takes the outcome of the sync that followed write.
func (j *journal) synced(err error) {
	if j.err = err; err == nil {
		n := int64(j.writing.Len())
		j.offset, j.written = j.offset+n, j.written+n
	}
}

// check succeeds only if all that was synced is in the file of the stream's name. An
// open file takes writes even after logrotate has removed or emptied it.
func (j *journal) check() error {
	open, err := j.file.Stat()
	if err != nil {
		return err
	}
	named, err := j.folder.root.Stat(j.journalFile())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	} else if err != nil || !os.SameFile(open, named) || named.Size() < j.offset {
		return errDisplaced
	}
	var first [1]byte // is 0 if a write has made a hole of a file that was emptied just before
	if _, err := j.file.ReadAt(first[:], 0); j.offset > 0 && (err != nil || first[0] == 0) {
		return cmp.Or(diskFailure(err), errDisplaced)
	}
	return nil
}

// awaitCommit returns once there has been a commit since it last did, or at a time.
func (j *journal) awaitCommit(ctx context.Context, until time.Time) error {
	select {
	case <-j.grown:
	case <-time.After(time.Until(until)):
	case <-ctx.Done():
	}
	return ctx.Err()
}

// committed returns the frames that are safe, and the bytes that this call has written.
func (j *journal) committed() (frames, bytes int64) {
	j.committing.Lock()
	defer j.committing.Unlock()
	return j.safe, j.written
}

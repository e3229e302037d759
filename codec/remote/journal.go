package remote

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"google.golang.org/grpc/codes"

	"github.com/nutc/nutc/bitstream"
)

// A journal is a stream's .nutc file, with one record for each packet.
//
// Its bytes depend on the packets alone, and a sender repeats those exactly. So
// every receiver of a stream writes the same bytes at the same offsets. That is
// why a journal needs no lock and is never cut: a receiver that has been replaced,
// but does not know it yet, can only write what its successor writes too, and a
// torn tail is simply written over.
type journal struct {
	file *os.File

	mu      sync.Mutex
	records *bitstream.Writer // into pending
	pending bytes.Buffer
	frames  int64 // up to the end of pending

	committing sync.Mutex // guards the rest
	writing    bytes.Buffer
	offset     int64
	err        error // a failed sync may have dropped data, so it is final
}

// newJournal returns a journal that stands at the start of the stream. The file
// may hold some of that stream already, but nothing else.
func newJournal(file *os.File, header []byte) (j *journal, err error) {
	j = &journal{file: file}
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

// recover moves past the intact records. It passes them to replay, from the start
// of the block that holds a frame which is known to have been synced. What lies
// before that block is not read, so the time does not grow with the stream.
//
// An End record is left to be appended again, as the sender will repeat it.
func (j *journal) recover(synced int64, replay func(packet []byte) (frames int, err error)) error {
	info, err := j.file.Stat()
	if err != nil || info.Size() <= j.records.Size() {
		return err
	}
	stored, err := bitstream.NewReader(io.NewSectionReader(j.file, 0, info.Size()))
	if err == nil {
		j.frames, err = stored.Find(synced)
	}
	if err != nil {
		return err
	}
	for j.pending = (bytes.Buffer{}); ; {
		j.offset = stored.Offset()
		record, err := stored.Next()
		if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
			return err
		}
		if err != nil || record.Kind == bitstream.End || record.Position != j.frames {
			return j.file.Sync() // whoever wrote the records may not have lived to do so
		}
		frames, err := replay(record.Payload)
		if err != nil {
			return withCode(codes.DataLoss, fmt.Errorf("in the stream's file, at frame %d: %w", j.frames, err))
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
		if _, j.err = j.file.WriteAt(j.writing.Bytes(), j.offset); j.err == nil {
			j.offset, j.err = j.offset+int64(j.writing.Len()), j.file.Sync()
		}
	}
	return safe, j.err
}

// Package stream hides the difference between a file and a pipe from the
// format packages. They read and write in order, and reach ahead or back only
// where this package says that they can.
package stream

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
)

// BufferSize is the most that an [Input] can Peek.
const BufferSize = 64 << 10

// fileBufferSize is for the bulk of a file, where fewer system calls save a fifth of their time.
const fileBufferSize = 256 << 10

// An Input is a buffered file or pipe.
type Input struct {
	*bufio.Reader
	src  io.Reader
	file io.ReadSeeker // nil for a pipe
	end  int64
}

// NewInput starts reading r where it stands.
func NewInput(r io.Reader) (*Input, error) {
	in := &Input{Reader: bufio.NewReaderSize(r, BufferSize), src: r}
	file, ok := r.(io.ReadSeeker)
	if !ok || isSpecial(r) {
		return in, nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return in, nil
	}
	if in.end, err = file.Seek(0, io.SeekEnd); err != nil {
		return in, nil
	}
	in.file = file
	_, err = file.Seek(start, io.SeekStart)
	return in, err
}

// isSpecial reports whether r is a device or the like. Those may accept a Seek
// and yet have no length.
func isSpecial(r io.Reader) bool {
	file, ok := r.(interface{ Stat() (os.FileInfo, error) })
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err != nil || !info.Mode().IsRegular()
}

// IsFile reports whether all of the input is there already, and can be read in
// any order.
func (in *Input) IsFile() bool { return in.file != nil }

// Remaining returns the number of unread bytes, or −1 for a pipe.
func (in *Input) Remaining() int64 {
	if in.file == nil {
		return -1
	}
	at, err := in.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return -1
	}
	return max(0, in.end-at+int64(in.Buffered()))
}

// Enlarge reads the rest of a long file in larger pieces.
func (in *Input) Enlarge() {
	if in.Remaining() < 4*fileBufferSize {
		return
	}
	if _, err := in.file.Seek(-int64(in.Buffered()), io.SeekCurrent); err == nil {
		in.Reader = bufio.NewReaderSize(in.src, fileBufferSize)
	}
}

// Ahead lets visit read a file from skip bytes further on, and then returns to
// where it was.
func (in *Input) Ahead(skip int64, visit func(*bufio.Reader) error) error {
	at, err := in.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	if _, err := in.file.Seek(at-int64(in.Buffered())+skip, io.SeekStart); err != nil {
		return err
	}
	visitErr := visit(bufio.NewReader(in.file))
	_, err = in.file.Seek(at, io.SeekStart)
	return errors.Join(visitErr, err)
}

// Skip passes over n bytes, or as many as are left.
func (in *Input) Skip(n int64) error {
	_, err := io.CopyN(io.Discard, in.Reader, n)
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// Spool turns a pipe into a file, by copying the rest of it to a temporary one.
// That file has no name, so the system frees it however the process ends.
func (in *Input) Spool() error {
	if in.file != nil {
		return nil
	}
	file, err := os.CreateTemp("", "nutc-spool-")
	if err != nil {
		return fmt.Errorf("spooling the pipe: %w", err)
	}
	_ = os.Remove(file.Name()) // Windows refuses, and leaves it to the cleaning of its temporary folder
	if in.end, err = io.Copy(file, in.Reader); err != nil {
		return fmt.Errorf("spooling the pipe: %w", err)
	}
	in.src, in.file = file, file
	in.Reset(file)
	_, err = file.Seek(0, io.SeekStart)
	return err
}

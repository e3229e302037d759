package stream

import (
	"bufio"
	"errors"
	"io"
)

// An Output is a buffered file or pipe. A file's header can be corrected once
// its length is known.
type Output struct {
	*bufio.Writer
	file  io.WriteSeeker // nil for a pipe
	start int64
	sent  counter
}

type counter struct {
	io.Writer
	bytes int64
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.Writer.Write(p)
	c.bytes += int64(n)
	return n, err
}

// NewOutput starts writing w where it stands.
func NewOutput(w io.Writer) *Output {
	out := &Output{sent: counter{Writer: w}}
	size := BufferSize
	if out.file, out.start = patchable(w); out.IsFile() {
		size = fileBufferSize
	}
	out.Writer = bufio.NewWriterSize(&out.sent, size)
	return out
}

// patchable returns w and where it stands, or nil if it cannot go back there.
func patchable(w io.Writer) (_ io.WriteSeeker, start int64) {
	file, ok := w.(io.WriteSeeker)
	if !ok {
		return nil, 0
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, 0
	}
	// A file opened by the shell's >> seeks, but writes only at its end.
	if at, ok := w.(io.WriterAt); ok {
		if _, err := at.WriteAt(nil, start); err != nil {
			return nil, 0
		}
	}
	return file, start
}

// Size returns the number of bytes that the output has so far.
func (out *Output) Size() int64 { return out.sent.bytes + int64(out.Buffered()) }

// IsFile reports whether Patch can be used.
func (out *Output) IsFile() bool { return out.file != nil }

// Patch overwrites the first bytes that were written.
func (out *Output) Patch(header []byte) error {
	if err := out.Flush(); err != nil {
		return err
	}
	end, err := out.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	if err := out.writeAt(header, out.start); err != nil {
		return err
	}
	_, err = out.file.Seek(end, io.SeekStart)
	return err
}

// MakeRoom moves all that was written n bytes along, so that a longer header
// fits. It returns [errors.ErrUnsupported], having changed nothing, if the
// output cannot be read back.
func (out *Output) MakeRoom(n int64) error {
	if err := out.Flush(); err != nil {
		return err
	}
	written, ok := out.file.(io.ReaderAt)
	if !ok {
		return errors.ErrUnsupported
	}
	buf := make([]byte, 1<<20)
	if _, err := written.ReadAt(buf[:1], out.start); err != nil {
		return errors.ErrUnsupported
	}
	end, err := out.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	for at := end; at > out.start; {
		piece := buf[:min(int64(len(buf)), at-out.start)]
		at -= int64(len(piece))
		if _, err := written.ReadAt(piece, at); err != nil {
			return err
		}
		if err := out.writeAt(piece, at+n); err != nil {
			return err
		}
	}
	out.sent.bytes += n
	_, err = out.file.Seek(end+n, io.SeekStart)
	return err
}

func (out *Output) writeAt(p []byte, at int64) error {
	if _, err := out.file.Seek(at, io.SeekStart); err != nil {
		return err
	}
	_, err := out.file.Write(p)
	return err
}

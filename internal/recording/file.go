package recording

import (
	"bytes"
	"io"
	"os"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
)

// A tailedFile takes an encoder's bytes, and can hold them back while a tail stands
// in for them. A pipe, or a file that is only appended to, can have no tail.
type tailedFile struct {
	file                *os.File
	regular, rewritable bool
	dirty               bool // something is not yet synced

	header  []byte // the encoder's first write
	started bool   // the file has that
	holding bool
	held    []byte
	tailAt  int64 // or −1 if there is no tail
}

func newTailedFile(file *os.File) *tailedFile {
	f := &tailedFile{file: file, tailAt: -1}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		_, err := file.WriteAt(nil, 0)
		f.regular, f.rewritable = true, err == nil
	}
	f.hold()
	return f
}

func (f *tailedFile) hold() { f.holding = f.rewritable }

func (f *tailedFile) Write(p []byte) (int, error) {
	if f.header == nil {
		f.header = bytes.Clone(p)
	}
	if f.holding {
		f.held = append(f.held, p...)
		return len(p), nil
	}
	f.started, f.dirty = true, true
	return f.file.Write(p)
}

// startTail returns where a tail goes, and the format that makes it a continuation.
// It first ends the stream that the file has so far, which is so many frames long.
func (f *tailedFile) startTail(format codec.Format, frames int64) (_ io.Writer, _ codec.Format, err error) {
	if f.tailAt, err = f.file.Seek(0, io.SeekCurrent); err != nil || !f.started {
		return f.file, format, err
	}
	decoder, err := codec.NewDecoder(bytes.NewReader(f.header), codec.DecoderOptions{})
	if err != nil {
		return nil, format, err
	}
	// The header has just been read, and a buffer takes any write.
	var ending bytes.Buffer
	parsed, _ := bitstream.NewReader(bytes.NewReader(f.header))
	records, _ := bitstream.NewWriter(&ending, parsed.Header())
	_ = records.Write(bitstream.Record{Kind: bitstream.End, Position: frames})
	_, err = f.file.Write(ending.Bytes()[len(f.header):])
	return f.file, decoder.Format(), err
}

// release stops holding, and writes what was held in place of any tail.
func (f *tailedFile) release() error {
	held, tailAt := f.held, f.tailAt
	f.holding, f.held, f.tailAt = false, nil, -1
	if tailAt >= 0 {
		return f.replaceTail(tailAt, held)
	}
	if len(held) == 0 {
		return nil
	}
	_, err := f.Write(held)
	return err
}

// replaceTail first puts a spare copy of the records after the tail, so that a crash
// at any step leaves them whole somewhere that salvage finds.
func (f *tailedFile) replaceTail(at int64, records []byte) error {
	tailEnd, err := f.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	end, spare := at+int64(len(records)), records
	if f.started {
		spare = slices.Concat(f.header, records)
	}
	if err := f.writeSynced(spare, max(tailEnd, end)); err != nil {
		return err
	}
	if err := f.writeSynced(records, at); err != nil {
		return err
	}
	if _, err := f.file.Seek(end, io.SeekStart); err != nil {
		return err
	}
	f.started, f.dirty = true, true
	return f.file.Truncate(end)
}

func (f *tailedFile) writeSynced(p []byte, at int64) error {
	if _, err := f.file.WriteAt(p, at); err != nil {
		return err
	}
	return f.file.Sync()
}

func (f *tailedFile) sync() error {
	if !f.dirty || !f.regular {
		return nil
	}
	f.dirty = false
	return f.file.Sync()
}

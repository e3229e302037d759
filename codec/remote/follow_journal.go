package remote

import (
	"bytes"
	"errors"
	"io"
	"os"
	"time"

	"github.com/nutc/nutc/bitstream"
)

// sendJournal sends a journal as it grows, until the stream ends or another file
// takes its name.
func (c *followCall) sendJournal(j *journalReader) error {
	if _, err := j.Find(c.next); err != nil {
		return err
	}
	growing := &growingFile{c, j, j.Offset(), false}
	records, err := bitstream.NewReader(io.MultiReader(io.NewSectionReader(j.file, 0, j.headerSize), growing))
	for first := true; err == nil; first = false {
		var record bitstream.Record
		if record, err = records.Next(); err != nil {
			break
		}
		if first {
			err = c.section(j.Header(), record.Position)
		}
		if c.response.End = record.Kind == bitstream.End; err != nil || c.response.GetEnd() {
			return err
		}
		c.next, err = max(c.next, record.Position), c.add(bytes.Clone(record.Payload))
	}
	if errors.As(err, new(statusError)) || diskFailure(err) != nil {
		return err
	}
	if !growing.displaced { // a crash has left damage, which the sender's next call mends
		_ = sleep(c.stream.Context(), time.Second) // pause reports a lost link
		return c.pause()
	}
	return nil
}

// A growingFile reads a journal, and at its end waits for more.
type growingFile struct {
	followCall *followCall
	journal    *journalReader
	offset     int64
	displaced  bool
}

func (g *growingFile) Read(p []byte) (int, error) {
	for {
		n, err := g.journal.file.ReadAt(p, g.offset)
		if g.offset += int64(n); n > 0 {
			return n, nil
		} else if g.displaced || !errors.Is(err, io.EOF) {
			return 0, err
		}
		named, err := g.followCall.folder.root.Stat(g.followCall.journalFile())
		if g.displaced = err != nil || !os.SameFile(named, g.journal.info) || named.Size() < g.offset; !g.displaced && named.Size() == g.offset {
			if err := g.followCall.pause(); err != nil {
				return 0, err
			}
		}
	}
}

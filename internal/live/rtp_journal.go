package live

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/codec/rtp"
)

// A journal keeps the packets of an RTP stream that arrived, each at its position,
// so a loss is a gap between two records. If the receiver dies, the next goes on
// from there. A nil journal keeps nothing.
//
//	NAME.nutc      the packets
//	.nutc/ID.rtp   the claim: which frame of the sender's is its first, and NAME
type journal struct {
	out       *Output
	stream    remote.Stream
	claimPath string
	file      *os.File
	records   *bitstream.Writer
	peeker    *codec.PacketDecoder // never decodes, and so knows only the starts of blocks

	resumed        bool
	origin, frames int64 // as the last receiver left them
}

const claimsFolder = ".nutc"

func openJournal(out *Output, s rtp.Stream) (j *journal, err error) {
	j = &journal{out: out, stream: remote.Stream{Format: s.Format}, claimPath: filepath.Join(out.Dir, claimsFolder, s.ID+".rtp")}
	if j.peeker, err = codec.NewPacketDecoder(s.Header); err != nil {
		return nil, err
	}
	var kept int64
	if kept, j.resumed = j.resume(s.Header); !j.resumed {
		if err := j.create(s.Name); err != nil {
			return nil, err
		}
	}
	// The header is written again as it was, and a torn record cut off.
	if j.records, err = bitstream.NewWriter(j.file, s.Header); err == nil && j.resumed {
		if err = j.file.Truncate(kept); err == nil {
			_, err = j.file.Seek(0, io.SeekEnd)
		}
	}
	if err != nil {
		return nil, errors.Join(err, j.close())
	}
	return j, nil
}

func (j *journal) name(name string) {
	j.stream.Name, j.stream.Path = name, filepath.Join(j.out.Dir, name+".nutc")
}

// create takes the first free one of NAME, NAME-2, NAME-3 and so on. To refuse the
// stream would lose it, since its sender cannot be told.
func (j *journal) create(name string) (err error) {
	const most = 100_000
	j.name(name)
	for n := 2; ; n++ {
		if !j.out.Encoded {
			err = j.out.Accept(j.stream)
		}
		if _, absent := os.Lstat(j.listPath()); absent == nil && err == nil {
			err = fs.ErrExist
		}
		if err == nil {
			j.file, err = os.OpenFile(j.stream.Path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
		}
		if !errors.Is(err, fs.ErrExist) || n > most {
			return err
		}
		j.name(fmt.Sprintf("%s-%d", name, n))
		err = nil
	}
}

// resume opens the journal that the stream's claim names, if there is one, and
// returns the size of its intact records.
func (j *journal) resume(header []byte) (kept int64, ok bool) {
	var name string
	claim, _ := os.ReadFile(j.claimPath) // no claim fails as a torn one does
	if _, err := fmt.Sscanf(string(claim), "%d %q\n", &j.origin, &name); err != nil || !filepath.IsLocal(name) {
		return 0, false
	}
	j.name(name)
	file, err := os.OpenFile(j.stream.Path, os.O_RDWR, 0)
	if err != nil {
		return 0, false
	}
	if j.frames, kept, err = measure(file, header); err == nil {
		_, err = file.Seek(0, io.SeekStart)
	}
	if err != nil {
		_ = file.Close() // it was only read
		j.origin, j.frames = 0, 0
		return 0, false
	}
	j.file = file
	return kept, true
}

// claim lets a later receiver find the journal.
func (j *journal) claim(origin int64) error {
	if j == nil {
		return nil
	}
	j.origin = origin
	return os.WriteFile(j.claimPath, fmt.Appendf(nil, "%d %q\n", origin, j.stream.Name), 0o666)
}

func (j *journal) append(frame int64, packet []byte) error {
	if j == nil {
		return nil
	}
	record := bitstream.Record{Kind: bitstream.Continuation, Position: frame, Payload: packet}
	if info, _ := j.peeker.Peek(packet); info.StartsBlock {
		record.Kind = bitstream.Block
	}
	return j.records.Write(record)
}

// finish makes the output file of a stream of so many frames, and reports whether it
// has gaps. If that fails, or the output is to stay encoded, the journal is kept.
func (j *journal) finish(frames int64, ended bool) (gaps bool, err error) {
	if ended {
		err = j.records.Write(bitstream.Record{Kind: bitstream.End, Position: frames})
	}
	switch err = errors.Join(err, j.file.Sync(), j.close()); {
	case err != nil, j.out.Encoded && !ended:
		return false, err
	case j.out.Encoded:
		return false, removeIfThere(j.claimPath)
	}
	if gaps, err = j.publish(frames); err != nil {
		return false, err
	}
	return gaps, j.remove()
}

func (j *journal) close() error {
	if j == nil {
		return nil
	}
	return j.file.Close()
}

func (j *journal) remove() error {
	if j == nil {
		return nil
	}
	return errors.Join(removeIfThere(j.claimPath), removeIfThere(j.stream.Path))
}

func removeIfThere(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

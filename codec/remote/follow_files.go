package remote

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
)

// sendJournal sends a journal as it grows, until the stream ends or another file
// takes its name.
func (t *tour) sendJournal(j *stored) error {
	if _, err := j.Find(t.next); err != nil {
		return err
	}
	growing := &growingFile{t, j, j.Offset(), false}
	records, err := bitstream.NewReader(io.MultiReader(io.NewSectionReader(j.file, 0, j.headerSize), growing))
	for first := true; err == nil; first = false {
		var record bitstream.Record
		if record, err = records.Next(); err != nil {
			break
		}
		if first {
			err = t.section(j.Header(), record.Position)
		}
		if t.response.End = record.Kind == bitstream.End; err != nil || t.response.GetEnd() {
			return err
		}
		t.next, err = max(t.next, record.Position), t.add(bytes.Clone(record.Payload))
	}
	if errors.As(err, new(statusError)) || diskFailure(err) != nil {
		return err
	}
	if !growing.displaced { // a crash has left damage, which the sender's next call mends
		_ = sleep(t.stream.Context(), time.Second) // pause reports a lost link
		return t.pause()
	}
	return nil
}

// A growingFile reads a journal, and at its end waits for more.
type growingFile struct {
	tour      *tour
	journal   *stored
	offset    int64
	displaced bool
}

func (g *growingFile) Read(p []byte) (int, error) {
	for {
		n, err := g.journal.file.ReadAt(p, g.offset)
		if g.offset += int64(n); n > 0 {
			return n, nil
		} else if g.displaced || !errors.Is(err, io.EOF) {
			return 0, err
		}
		named, err := g.tour.folder.root.Stat(g.tour.journalFile())
		if g.displaced = err != nil || !os.SameFile(named, g.journal.info) || named.Size() < g.offset; !g.displaced && named.Size() == g.offset {
			if err := g.tour.pause(); err != nil {
				return 0, err
			}
		}
	}
}

// parts returns those of the tour's stream, and not of an earlier one of its name.
func (t *tour) parts() []part {
	if p, _ := t.folder.progress(t.key); p.To == 0 && t.folder.owns(t.key) {
		return nil
	}
	return t.folder.parts(t.name)
}

// frameAt returns the frame that a steady stream had reached at some later time.
func (p part) frameAt(when time.Time, rate float64) int64 {
	return p.start + int64(min(when.Sub(p.began).Seconds()*rate, 1<<60))
}

// sendParts sends what the follower lacks before a frame, as far as parts still hold it.
func (t *tour) sendParts(before int64) error {
	if t.next >= before {
		return nil
	}
	parts := t.parts()
	for i, p := range parts {
		if p.start >= before || i+1 < len(parts) && parts[i+1].start <= t.next {
			continue
		}
		source, err := t.openPart(p)
		if err == nil {
			err = errors.Join(t.sendPart(p, source), source.Close())
		}
		if errors.Is(err, errLinkLost) {
			return errLinkLost
		} else if err != nil { // which leaves a gap, as a part that has been moved away does
			t.options.Logger.Warn("cannot show a follower a part", "file", p.file, "cause", err)
		}
	}
	return nil
}

// sendPart codes a part's samples again, exactly.
func (t *tour) sendPart(p part, source Source) error {
	f := source.Format()
	if t.format.Channels == 0 {
		t.format = f
	}
	if f.Channels != t.format.Channels || f.Encoding != t.format.Encoding || f.Bits != t.format.Bits ||
		f.Encoding == codec.Table && !bytes.Equal(f.Metadata, t.format.Metadata) {
		return errors.New("it does not have the stream's format")
	}
	f.Rate, f.Metadata = t.format.Rate, t.format.Metadata
	encoder, err := codec.NewPacketEncoder(f, codec.Options{Target: codec.Lossless()})
	if err != nil {
		return err
	}
	samples, started := make([]float64, max(1, 4096/f.Channels)*f.Channels), false
	for frame := p.start; ; {
		n, err := source.Read(samples)
		// Channels of different rates can be coded only from the start of their cycle.
		if end := frame + int64(n/f.Channels); n > 0 && (end > t.next || f.Rates != nil) {
			if !started {
				if started = true; t.section(encoder.Header(), frame) != nil {
					return errLinkLost
				}
			}
			encoder.Annotate(source.Notes())
			packet, err := encoder.Encode(nil, samples[:n])
			if err == nil {
				t.next, err = max(t.next, end), t.add(packet)
			}
			if err != nil {
				return err
			}
		}
		if frame += int64(n / f.Channels); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := t.keepAlive(); err != nil {
			return err
		}
	}
}

func (t *tour) openPart(p part) (Source, error) {
	if filepath.Ext(p.file) != ".nutc" && t.options.Reread != nil {
		return t.options.Reread(Stream{Name: t.name, Format: t.format, Path: t.folder.path(p.file), Part: p.name(t.name), Start: p.start})
	}
	file, err := t.folder.root.Open(p.file)
	if err != nil {
		return nil, err
	}
	decoder, err := codec.NewDecoder(file, codec.DecoderOptions{Threads: 1})
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return struct {
		*codec.Decoder
		io.Closer
	}{decoder, file}, nil
}

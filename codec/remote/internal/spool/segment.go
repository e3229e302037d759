package spool

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/nutc/nutc/bitstream"
)

// A Packet is a codec's packet, with what a sender must know of it.
type Packet struct {
	Data        []byte
	Frames      int
	StartsBlock bool
	Made        int64 // in Unix seconds
}

// A segment is a bitstream container whose header is the stream's id. A record's
// payload is four varints (frames, time, and the input's [Mark]) and then the packet.
type segment struct {
	path         string
	start        int64 // its first frame
	size, synced int64
	sealed       bool
}

const segmentName = "%06d-%016d.packets"

func (s *Spool) segmentPath(stream int, start int64) string {
	return filepath.Join(s.dir, fmt.Sprintf(segmentName, stream, start))
}

// Kind returns the kind of record that holds p.
func (p Packet) Kind() bitstream.Kind {
	if p.StartsBlock {
		return bitstream.Block
	}
	return bitstream.Continuation
}

func (p Packet) record(position int64, input Mark, payload []byte) bitstream.Record {
	for _, field := range [...]uint64{uint64(p.Frames), uint64(p.Made), uint64(input.Frames), input.Hash} {
		payload = binary.AppendUvarint(payload, field)
	}
	return bitstream.Record{Kind: p.Kind(), Position: position, Payload: append(payload, p.Data...)}
}

// readSegment passes on a segment's packets, and returns the size of what it has
// passed on.
func readSegment(in io.Reader, position int64, each func(Packet, Mark) error) (size int64, err error) {
	records, err := bitstream.NewReader(in)
	for err == nil {
		var record bitstream.Record
		if record, err = records.Next(); err != nil {
			break
		}
		var fields [4]uint64
		for i := range fields {
			field, n := binary.Uvarint(record.Payload)
			if n <= 0 || record.Position != position {
				return size, bitstream.ErrDamaged
			}
			fields[i], record.Payload = field, record.Payload[n:]
		}
		p := Packet{Data: bytes.Clone(record.Payload), Frames: int(fields[0]), Made: int64(fields[1]), StartsBlock: record.Kind == bitstream.Block}
		err = each(p, Mark{int64(fields[2]), fields[3]})
		size, position = records.Offset(), position+int64(p.Frames)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return size, err
}

// recover finds the streams' segments, and mends what a crash left.
func (s *Spool) recover() error {
	entries, err := os.ReadDir(s.dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		g, number := &segment{path: filepath.Join(s.dir, entry.Name()), sealed: true}, 0
		if _, err := fmt.Sscanf(entry.Name(), segmentName, &number, &g.start); err != nil {
			continue
		}
		info, err := entry.Info()
		if i := slices.IndexFunc(s.state.Streams, func(st *Stream) bool { return st.Number == number }); i >= 0 && err == nil {
			g.size, g.synced = info.Size(), info.Size()
			s.state.Streams[i].segments = append(s.state.Streams[i].segments, g)
		} else if number >= s.state.Begun {
			err = fmt.Errorf("%s belongs to no stream in %s", entry.Name(), stateFile)
		} else if err == nil {
			err = os.Remove(g.path)
		}
		if err != nil {
			return err
		}
	}
	if n := len(s.state.Streams); n > 0 && !s.state.Streams[n-1].Ended {
		return s.recoverEnd(s.state.Streams[n-1])
	}
	return nil
}

// recoverEnd cuts an open stream back to its last intact packet. What follows was
// never synced, so no receiver has it.
func (s *Spool) recoverEnd(st *Stream) error {
	for len(st.segments) > 0 {
		g := st.segments[len(st.segments)-1]
		file, err := os.OpenFile(g.path, os.O_RDWR, 0)
		if err != nil {
			return err
		}
		st.Frames = g.start
		g.size, err = readSegment(file, g.start, func(p Packet, input Mark) error {
			st.Frames, s.mark = st.Frames+int64(p.Frames), input
			return nil
		})
		s.Torn += g.synced - g.size
		if g.synced = g.size; !errors.As(err, new(*fs.PathError)) {
			err = errors.Join(file.Truncate(g.size), file.Sync())
		}
		if err = errors.Join(err, file.Close()); err != nil || g.size > 0 {
			return err
		}
		if err := os.Remove(g.path); err != nil {
			return err
		}
		st.segments = st.segments[:len(st.segments)-1]
	}
	return nil
}

// Load passes on a stream's packets from a frame at which a segment starts. It waits
// for each to be synced, so a receiver never has what a power cut could take from
// here. It returns nil after the last, once the stream has ended or the spool is paused.
func (s *Spool) Load(ctx context.Context, st *Stream, frame int64, each func(Packet) error) error {
	for {
		g, err := s.segmentAt(ctx, st, frame)
		if g == nil {
			return err
		}
		file, err := os.Open(g.path)
		if err != nil {
			return err
		}
		_, err = readSegment(&syncedPart{s, g, ctx, file, 0}, frame, func(p Packet, _ Mark) error {
			frame += int64(p.Frames)
			return each(p)
		})
		if err = errors.Join(err, file.Close()); err == nil && frame == g.start {
			err = bitstream.ErrTruncated
		}
		if err != nil {
			return fmt.Errorf("%s, at frame %d: %w", g.path, frame, err)
		}
	}
}

// segmentAt waits for the segment that starts at a frame. There is none at the end
// of a stream that has ended, or of a spool that has been paused.
func (s *Spool) segmentAt(ctx context.Context, st *Stream, frame int64) (*segment, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.await(ctx, func() bool { return frame < st.Frames || st.Ended || s.paused }); err != nil || frame == st.Frames {
		return nil, err
	}
	if i := slices.IndexFunc(st.segments, func(g *segment) bool { return g.start == frame }); i >= 0 {
		return st.segments[i], nil
	}
	return nil, fmt.Errorf("%s is missing", s.segmentPath(st.Number, frame))
}

// A syncedPart reads a segment as it is synced.
type syncedPart struct {
	spool *Spool
	*segment
	ctx    context.Context
	file   *os.File
	offset int64
}

func (r *syncedPart) Read(p []byte) (int, error) {
	r.spool.mu.Lock()
	err := r.spool.await(r.ctx, func() bool { return r.offset < r.synced || r.sealed })
	ready := r.synced - r.offset
	r.spool.mu.Unlock()
	if err != nil {
		return 0, err
	} else if ready == 0 {
		return 0, io.EOF
	}
	n, err := r.file.Read(p[:min(int64(len(p)), ready)])
	r.offset += int64(n)
	return n, err
}

package spool

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/internal/durable"
)

// A tail is the segment that is being written.
type tail struct {
	*segment
	file    *os.File
	records *bitstream.Writer
	payload []byte
}

// segmentSize is small beside the limit, since room is made a segment at a time.
func (s *Spool) segmentSize() int64 { return min(s.limit/8, 1<<20) }

// NeedsBlock reports whether the next packet should start a block, and so a segment.
func (s *Spool) NeedsBlock() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.tail == nil || s.tail.size >= s.segmentSize()
}

// Full reports whether a packet of some size would have to wait.
func (s *Spool) Full(packetSize int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.full(packetSize)
}

func (s *Spool) full(packetSize int) bool {
	const framing = 64
	size, count := int64(packetSize+framing), 0
	for _, st := range s.state.Streams {
		for _, g := range st.segments {
			size, count = size+g.size, count+1
		}
	}
	return size > s.limit && count > 1 // the last segment is never released
}

// Append adds a packet to the last stream, once there is room. It then outlasts the
// process at once, and the power when it has been synced. input is the fingerprint
// of the input up to the packet's end.
func (s *Spool) Append(st *Stream, p Packet, input Fingerprint) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.full(len(p.Data)) {
		_ = s.await(context.Background(), func() bool { return !s.full(len(p.Data)) }) // a packet in hand is kept, even after a failure
	}
	if !errors.Is(s.err, errUnwritable) {
		if err := s.write(st, p, input); err != nil {
			s.err = nil
			s.fail(unwritable(err))
		}
	}
	return s.err
}

func (s *Spool) write(st *Stream, p Packet, input Fingerprint) error {
	if !slices.Equal(input.Earlier, s.state.Input.Earlier) {
		s.state.Input.Earlier = input.Earlier
		if err := s.save(); err != nil {
			return err
		}
	}
	if s.tail == nil || p.StartsBlock && s.tail.size >= s.segmentSize() {
		if err := s.startSegment(st); err != nil {
			return err
		}
	}
	t := s.tail
	record := p.record(st.Frames, input.Mark, t.payload[:0])
	if err := t.records.Write(record); err != nil {
		return err
	}
	t.payload, t.size, st.Frames, s.mark = record.Payload, t.records.Size(), st.Frames+int64(p.Frames), input.Mark
	s.changed.Broadcast()
	return nil
}

func (s *Spool) startSegment(st *Stream) (err error) {
	if err := s.seal(); err != nil {
		return err
	}
	t := &tail{segment: &segment{path: s.segmentPath(st.Number, st.Frames), start: st.Frames}}
	if t.file, err = os.OpenFile(t.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err != nil {
		return err
	}
	if t.records, err = bitstream.NewWriter(t.file, st.ID[:]); err == nil {
		err = durable.SyncFolder(s.dir)
	}
	if err != nil {
		return errors.Join(err, t.file.Close())
	}
	s.tail, st.segments = t, append(st.segments, t.segment)
	return nil
}

// seal syncs and closes the tail, if there is one.
func (s *Spool) seal() error {
	t := s.tail
	if s.tail = nil; t == nil {
		return nil
	}
	err := errors.Join(t.file.Sync(), t.file.Close())
	if err == nil {
		t.synced, t.sealed = t.size, true
	}
	return err
}

// keepSynced syncs the tail whenever it has grown. Appending goes on meanwhile.
func (s *Spool) keepSynced() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.await(context.Background(), func() bool { return s.tail != nil && s.tail.synced < s.tail.size }) == nil {
		t, size := s.tail, s.tail.size
		s.mu.Unlock()
		err := t.file.Sync()
		s.mu.Lock()
		if err == nil {
			t.synced = max(t.synced, size)
		} else if !errors.Is(err, os.ErrClosed) { // else it was sealed
			s.fail(unwritable(err))
		}
		s.changed.Broadcast()
		s.mu.Unlock()
		time.Sleep(syncPeriod)
		s.mu.Lock()
	}
}

var errUnwritable = errors.New("cannot write to the spool")

func unwritable(err error) error { return fmt.Errorf("%w: %w", errUnwritable, err) }

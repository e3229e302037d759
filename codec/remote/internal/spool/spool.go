// Package spool keeps a sender's packets on disk until a receiver has them, so that
// they outlast the sender's process and its computer's power.
//
// A spool is a folder that one process holds at a time:
//
//	lock
//	state.json            its streams, oldest first, and what is known of the input
//	STREAM-FRAME.packets  a segment of a stream, which starts with a block
//
// Only the last stream can be added to. There are others if the input ended or
// changed its format while the link was down.
package spool

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/nutc/nutc/internal/durable"
)

const (
	stateFile    = "state.json"
	stateVersion = 1
	// syncPeriod is the least time between two syncs, which wear flash memory.
	syncPeriod = 100 * time.Millisecond
)

// A Spool may be used by one goroutine that adds to it and others that deliver it.
type Spool struct {
	// Torn is how many bytes Open has cut from the end, as they were no whole packet.
	Torn int64

	dir    string
	limit  int64
	lock   *flock.Flock
	syncer sync.WaitGroup

	mu      sync.Mutex
	changed sync.Cond
	state   state
	mark    Mark  // of the last packet
	tail    *tail // of the last stream, if that is open
	paused  bool  // this process will add nothing more
	err     error // why nothing more can be added or loaded
}

type state struct {
	Version int
	Streams []*Stream
	Begun   int // how many streams there have ever been
	// Input has the mark at the end of the last stream that has ended. An open stream's
	// is in its packets, and so is never ahead of them.
	Input Fingerprint
}

// A Stream is a signal that has yet to be delivered whole.
type Stream struct {
	Number   int // 0 for the spool's first
	ID       [16]byte
	Name     string
	Header   []byte
	Accepted bool // by a receiver
	Ended    bool // no packet will be added
	Frames   int64

	segments []*segment
}

var errClosed = errors.New("the spool is closed")

// Open opens or creates a spool that holds up to limit bytes of packets.
func Open(dir string, limit int64) (*Spool, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	s := &Spool{dir: dir, limit: limit, lock: flock.New(filepath.Join(dir, "lock"))}
	s.changed.L = &s.mu
	if locked, err := s.lock.TryLock(); err != nil {
		return nil, err
	} else if !locked {
		return nil, errors.New("another sender is using it")
	}
	var err error
	if s.state, err = readState(dir); err == nil {
		s.mark = s.state.Input.Mark
		err = errors.Join(s.recover(), durable.SyncFolder(filepath.Dir(dir)))
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.syncer.Go(s.keepSynced)
	return s, nil
}

func readState(dir string) (state, error) {
	st := state{Version: stateVersion}
	text, err := os.ReadFile(filepath.Join(dir, stateFile))
	if errors.Is(err, fs.ErrNotExist) {
		return st, nil
	} else if err != nil {
		return st, err
	}
	if err := json.Unmarshal(text, &st); err != nil || st.Version != stateVersion || slices.Contains(st.Streams, nil) {
		return state{}, fmt.Errorf("%s is damaged, or a later version's", stateFile)
	}
	return st, nil
}

// LastHeader returns the header of the newest stream in a spool that need not be
// open, or nil if it has none.
func LastHeader(dir string) []byte {
	if st, _ := readState(dir); len(st.Streams) > 0 { // Open reports what is wrong
		return st.Streams[len(st.Streams)-1].Header
	}
	return nil
}

func (s *Spool) save() error {
	return durable.Publish(filepath.Join(s.dir, stateFile), true, func(file *os.File) error {
		return json.NewEncoder(file).Encode(s.state)
	})
}

// Update changes a stream's Name or Accepted, for good.
func (s *Spool) Update(change func()) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	return s.save()
}

// Streams returns the streams, oldest first.
func (s *Spool) Streams() []*Stream {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.state.Streams)
}

// Input describes the input from which the last packet came.
func (s *Spool) Input() Fingerprint {
	s.mu.Lock()
	defer s.mu.Unlock()
	return Fingerprint{s.mark, s.state.Input.Earlier}
}

// Extent returns the frames of a stream that are here, and whether it has ended.
func (s *Spool) Extent(st *Stream) (from, to int64, ended bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(st.segments) == 0 {
		return st.Frames, st.Frames, st.Ended
	}
	return st.segments[0].start, st.Frames, st.Ended
}

// Begin adds a stream. The one before it must have ended.
func (s *Spool) Begin(name string, header []byte) (*Stream, error) {
	st := &Stream{Name: name, Header: bytes.Clone(header)}
	rand.Read(st.ID[:])
	return st, s.Update(func() {
		st.Number = s.state.Begun
		s.state.Streams, s.state.Begun = append(s.state.Streams, st), st.Number+1
	})
}

// End says that no packet will be added to a stream.
func (s *Spool) End(st *Stream) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.changed.Broadcast()
	if err := s.seal(); err != nil {
		return err
	}
	st.Ended, s.state.Input.Mark = true, s.mark
	return s.save()
}

// Pause says that this process will add nothing more, though a later one may.
func (s *Spool) Pause() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.changed.Broadcast()
	s.paused = true
	return s.seal()
}

// Release removes a stream's segments that lie wholly before a frame.
func (s *Spool) Release(st *Stream, frame int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(st.segments) > 1 && st.segments[1].start <= frame && os.Remove(st.segments[0].path) == nil {
		st.segments = st.segments[1:]
		s.changed.Broadcast()
	}
}

// Remove forgets a stream that has been delivered.
func (s *Spool) Remove(st *Stream) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.changed.Broadcast()
	s.state.Streams = slices.DeleteFunc(s.state.Streams, func(other *Stream) bool { return other == st })
	if err := s.save(); err != nil {
		return err
	}
	for _, g := range st.segments {
		_ = os.Remove(g.path) // or else the next Open does
	}
	return nil
}

// Fail makes whatever waits on the spool return an error.
func (s *Spool) Fail(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fail(err)
}

func (s *Spool) fail(err error) {
	if s.err == nil {
		s.err = err
	}
	s.changed.Broadcast()
}

// await waits, with the mutex held, until something is so.
func (s *Spool) await(ctx context.Context, so func() bool) error {
	defer context.AfterFunc(ctx, func() { s.Fail(nil) })() // which only wakes
	for !so() && s.err == nil && ctx.Err() == nil {
		s.changed.Wait()
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return s.err
}

// Close syncs the spool and lets go of it.
func (s *Spool) Close() error {
	s.Fail(errClosed)
	s.syncer.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	return errors.Join(s.seal(), s.lock.Unlock())
}
